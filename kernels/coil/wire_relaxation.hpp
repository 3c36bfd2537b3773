// Roughly (1 + rate T)^-1, with T of equation (L1): each wire as if it were alone. In SI. See
// docs/methods/resonances.md, "Eddy currents of the patterns".
#pragma once

#include "kernels/coil/turn_currents.hpp"
#include "kernels/numerics/eights.hpp"

namespace spurcast {

class WireRelaxation {
 public:
  // `currents` must outlive it.
  WireRelaxation(const TurnCurrents& currents, double rate);

  // What it gives has no net currents.
  std::vector<double> of(std::span<const double> x) const;

 private:
  const TurnCurrents* currents_;
  std::vector<std::vector<Lanes>> inverses_;  // one for each size of wire
  std::vector<std::size_t> sizes_;            // each turn's, as an index of those
};

}  // namespace spurcast
