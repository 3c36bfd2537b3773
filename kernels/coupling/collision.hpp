// Whether two coils take the same space. A winding is the hollow cylinder around its turns; touching is no collision.
// Method: docs/methods/coupling.md, "Collisions".
#pragma once

#include <vector>

#include "kernels/coupling/pose.hpp"

namespace spurcast {

// The space that a coil takes, in its own frame.
struct Body {
  explicit Body(const CoilSources& coil);

  std::vector<Ring> parts;  // the winding, then any core
  double radius = 0;        // of a sphere around them all
};

bool collide(const Body& fixed, const Body& posed, const Pose& pose);

}  // namespace spurcast
