// The parts that are not linear, at the three stages of a step. In SI. See "The parts" in docs/methods/netlists.md.
#pragma once

#include "kernels/nodal/equations.hpp"
#include "kernels/nodal/stages.hpp"

namespace spurcast::nodal {

// A device's tangent.
struct Tangent {
  Stages voltage;
  Stages control;
  Stages current;
  Stages conductance;
  Stages transconductance;
  Stages charge;
  Stages capacitance;
};

// Fills the tangent at its voltage and control; a timed conductance must stand in it already. `room` is working memory
// for a built-in load.
void evaluate(const Device& device, Tangent& tangent, LoadSamples& room);

// Where to take the next tangent, when Newton's method asks for `wanted`. On an exponential it is the voltage that
// gives the current of the last tangent. With `boldly` that holds for a falling current too, which is quicker but may
// cycle. Returns whether it lies close to `wanted`.
bool approach(const Device& device, const Stages& wanted, bool boldly, Stages& voltage);

}  // namespace spurcast::nodal
