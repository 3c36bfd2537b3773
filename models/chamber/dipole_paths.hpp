// How the coils' electric dipoles couple to the rod antenna, in SI. See "Grounding" in docs/methods/chamber.md.
#pragma once

#include "kernels/chamber/chamber.hpp"
#include "models/chamber/paths.hpp"

namespace spurcast {

// A winding as one conductor.
struct Conductor {
  double centre = 0;  // along its axis
  double free_capacitance = 0;
};
Conductor conductor_of(const CoilSources& coil);
Conductor conductor_of(const Radiator& coil);

struct DipolePaths {
  Vector3 antenna_top;
  Placement placement;
  Conductor primary;
  Conductor secondary;

  // Fills in the dipoles' couplings, from the capacitances. `pose` is the secondary's in the primary's frame.
  void complete(const Pose& pose, PathValues& couplings) const;
};

}  // namespace spurcast
