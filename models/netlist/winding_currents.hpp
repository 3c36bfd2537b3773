// The currents of two windings from their voltages, at the lines of a telegram. In SI and peak phasors.
// See docs/methods/combined.md.
#pragma once

#include <span>
#include <vector>

#include "kernels/circuit/windings.hpp"
#include "models/link/spectrum.hpp"

namespace spurcast {

// A transient's own currents have its noise at every frequency. These have the voltages' noise over the windings'
// impedance, and that impedance is the true one, in place of a ladder's.
class WindingCurrents {
 public:
  // For `count` lines at multiples of `spacing`.
  WindingCurrents(const LinkParts& parts, double spacing, std::size_t count);

  // From line 1 on. `posed` is as in LinkParts.
  void complete(double mutual, const Windings& posed, std::span<LinkSignals> lines) const;

 private:
  struct Knot {
    std::size_t line = 0;
    TwoPort alone;
  };

  double spacing_;
  std::vector<Knot> knots_;
};

}  // namespace spurcast
