// Resonance curves through their folds: of a link, and of Duffing's oscillator.
// See "Resonance curves" in docs/methods/link.md.
#pragma once

#include "kernels/circuit/resonance_curve.hpp"
#include "models/outcome.hpp"

namespace spurcast {

enum class Varied { frequency, mutual, amplitude };

// The secondary's voltage as one value runs from `from` up to `to`, with the other parts held.
Outcome<ResonanceCurve> link_resonance(const LinkParts& parts, const LoadRef& load, double mutual, Varied varied,
                                       double from, double to);

// x'' + damping x' + stiffness x + cubic x^3 = force cos(w t), equation (103) of Oleszek (2021).
struct Duffing {
  double damping = 0;
  double stiffness = 1;
  double cubic = 0;
  double force = 0;
  double harmonics = HUGE_VAL;  // the highest that takes part
};

// Over w.
Outcome<ResonanceCurve> duffing_resonance(const Duffing& oscillator, double from, double to);

}  // namespace spurcast
