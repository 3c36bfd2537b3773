// The resonance curve of a link with netlists, through its folds. See "Resonance curves" in docs/methods/netlists.md.
#pragma once

#include "models/link/resonance.hpp"
#include "models/netlist/description.hpp"

namespace spurcast {

// As link_resonance. Over frequency, the netlists' sources keep their shapes and are stretched in time. Only a built-in
// source has an amplitude to vary.
Outcome<ResonanceCurve> netlist_resonance(const NetlistLink& link, double mutual, Varied varied, double from,
                                          double to);

}  // namespace spurcast
