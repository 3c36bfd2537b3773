// Where a coil's closed forms, or the fit to its measured sweep, cannot be trusted. See docs/methods/coils.md.
#pragma once

#include <string>
#include <vector>

#include "models/coil/description.hpp"

namespace spurcast {

// Why the analytic method's L, C or ferrite factor may be more than about 20 % off. Values that the description gives
// in their place raise no doubt, and nor does the field method.
std::vector<std::string> analytic_doubts(const CoilDescription& coil, const CoilSources& shape);

// Where the series branch rests on a measurement, or on a method that holds.
FrequencyRange trusted_range(const CoilDescription& coil, const CoilSources& shape);

// The errors of a fit that are flagged: 0.4 dB in a tuned circuit's current, and half a per cent in its tuning.
inline constexpr double most_resistance_error = 0.05;
inline constexpr double most_reactance_error = 0.01;

// Whether the fit misses R, or X, and no given value takes that one's place.
bool misses_resistance(const CoilDescription& coil);
bool misses_reactance(const CoilDescription& coil);

}  // namespace spurcast
