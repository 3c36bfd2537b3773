// Whether a periodic solution gives way to a beat, a subharmonic or even harmonics, which no fold shows.
// See "Stability" in docs/methods/link.md.
#pragma once

#include "kernels/circuit/balance.hpp"
#include "kernels/circuit/state_equations.hpp"

namespace spurcast {

// By Floquet's multipliers. `linear` holds all but the load's nonlinear part, and `balance` has just evaluated
// the solution, with slopes. The one multiplier that a fold moves is left to the balance's own Jacobian.
bool oscillates(const StateEquations& linear, const Balance& balance);

}  // namespace spurcast
