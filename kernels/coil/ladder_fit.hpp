// Fits a ladder to a coil's series impedance, for transients and SPICE. In SI. See docs/methods/coils.md, "Ladders".
#pragma once

#include <span>
#include <vector>

#include "kernels/coil/ladder.hpp"

namespace spurcast {

// Each corner frequency of the tanks from which a fit chooses is this much above the last.
inline constexpr double corner_ratio = 1.25;

// Adds the tanks of 1 ohm with this corner: R across L, and where `resonant` also those with a C.
void add_unit_tanks(double corner, bool resonant, std::vector<Tank>& tanks);

// The frequencies ascend.
Ladder fit_ladder(std::span<const double> frequencies, std::span<const Complex> impedances);

}  // namespace spurcast
