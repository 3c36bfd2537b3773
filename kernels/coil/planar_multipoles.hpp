// How neighbouring turns' multipoles act on each other through -ln d, beyond the monopoles and dipoles. Sources and
// potentials are laid out as in WireField. See docs/methods/coils.md, "Multipoles", equation (M3).
#pragma once

#include <array>
#include <vector>

#include "kernels/numerics/constants.hpp"

namespace spurcast {

inline constexpr int most_multipole_order = 96;

class PlanarMultipoles {
 public:
  explicit PlanarMultipoles(int order);

  // Terms with n + m up to `total` are kept. Each ratio is that turn's size over the other's position from it.
  void add(std::size_t first, std::size_t second, int total, Complex first_ratio, Complex second_ratio);
  void apply(const double* sources, double* potentials) const;

  struct Pair {
    std::size_t first;  // where each turn's coefficients begin
    std::size_t second;
    Complex first_ratio;
    Complex second_ratio;
    int total;
    std::size_t powers;  // where a near pair's powers of its ratios begin
  };

 private:
  static constexpr int most_unrolled = 6;

  int order_;
  std::array<std::vector<Pair>, most_unrolled + 1> far_;  // by total; most pairs have a small one
  std::vector<Pair> near_;
  std::vector<double> powers_;
  std::vector<double> binomials_;
};

}  // namespace spurcast
