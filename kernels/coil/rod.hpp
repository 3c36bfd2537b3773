// A linear rod core as bound currents on its surface, by boundary elements, in SI.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "kernels/coil/geometry.hpp"
#include "kernels/coil/wire_field.hpp"
#include "kernels/numerics/dense.hpp"

namespace spurcast {

inline constexpr std::size_t most_core_rings = 128;

struct RodSystem;

class RodField {
 public:
  RodField(const Rod& rod, double permeability, const std::vector<Circle>& circles);

  // The panels' currents, for sources as in WireField.
  std::vector<double> bound_currents(std::span<const double> sources, std::size_t stride) const;
  void add_potentials(std::span<const double> currents, std::span<double> potentials, std::size_t stride) const;

  // The currents' derivative with respect to 1 / (permeability - 1).
  std::vector<double> derivative(std::span<const double> currents) const;
  double dipole_moment(std::span<const double> currents) const;
  // The highest mean flux density over a cross-section.
  double peak_flux_density(std::span<const double> currents) const;
  std::vector<Ring> rings(std::span<const double> currents) const;
  // False where the rod is too slender for the most panels.
  bool resolved() const;

 private:
  std::shared_ptr<const RodSystem> system_;
  std::vector<std::pair<std::size_t, std::size_t>> columns_;  // each source's turn and term
  Matrix tangential_;                                         // panel by source
  Matrix potential_;
};

}  // namespace spurcast
