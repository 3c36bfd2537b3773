// The parts that are not linear, junctions aside, at the three stages of a step. In SI. See "The parts" in
// docs/methods/netlists.md.
#pragma once

#include "kernels/nodal/equations.hpp"
#include "kernels/nodal/stages.hpp"

namespace spurcast::nodal {

inline constexpr double least_conductance = 1e-12;  // SPICE's GMIN, across each junction and load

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

// How far a current may depart from its tangent, for a voltage that is right to `tolerance` volts.
inline Stages allowed_departure(double tolerance, const Stages& admittance, const Stages& current) {
  constexpr double negligible_current = 1e-15;
  constexpr double per_volt = 1e-3;  // of the current itself
  return {tolerance * (admittance.v + per_volt * current.v) + negligible_current};
}

}  // namespace spurcast::nodal
