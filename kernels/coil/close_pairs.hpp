// The planar multipoles of turns so close that they need high orders: one pair at a time, and eight orders in a vector.
// Sources and potentials are laid out as in WireField. See docs/methods/coils.md, "Multipoles", equation (M3).
#pragma once

#include <span>
#include <vector>

#include "kernels/numerics/constants.hpp"
#include "kernels/numerics/eights.hpp"

namespace spurcast {

inline constexpr int most_multipole_order = 96;

class ClosePairs {
 public:
  struct Pair {
    std::size_t turns[2];
    Complex ratios[2];  // each turn's size over the other's position from it
    int total;          // terms with n + m up to this are kept, and those that fill their vectors
  };
  // A pair's ratios to the powers 0 to 7.
  struct Powers {
    ComplexLanes of[2];
  };

  ClosePairs() = default;
  // The order is at least 4. Pairs that lie together should come together, for the cache's sake.
  ClosePairs(int order, std::vector<Pair> pairs);

  // Adds to the potentials.
  void apply(std::span<const double> sources, std::span<double> potentials) const;

 private:
  int order_ = 0;
  std::vector<Pair> pairs_;
  std::vector<Powers> powers_;
  mutable std::vector<ComplexLanes> sources_;  // these two are scratch
  mutable std::vector<ComplexLanes> potentials_;
};

}  // namespace spurcast
