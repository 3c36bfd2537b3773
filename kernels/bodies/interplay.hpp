// What two coils' ferrite and wire do to each other's fields, in any pose and at low frequency. In SI.
// See docs/methods/bodies.md, "Ferrite in any pose".
#pragma once

#include <array>

#include "kernels/bodies/scatterer.hpp"
#include "kernels/bodies/wire_exposure.hpp"

namespace spurcast {

struct InterplaySide {
  const FieldPatterns& patterns;
  PatternField& field;
  const Scatterer* scatterer;  // null where nothing of this coil disturbs the other
  WireExposure* bare_wire;     // for a wire that the scatterer leaves out; or null
  Pose pose;                   // both in one frame, in which the first is at the origin along z
};

// Each matrix is among all patterns, the primary's first.
struct Interplay {
  Matrix inductance;                 // what the ferrite adds
  std::array<Matrix, 2> wire_field;  // the integral of H1 . H2 along each coil's wire, of what comes from outside it
  bool converged = true;
};

// A small ferrite's answer is too weak on a large winding for its square to count. Both sizes are radii.
bool reaches_winding(double ferrite_size, double winding_size);

Interplay solve_interplay(const std::array<InterplaySide, 2>& sides);

}  // namespace spurcast
