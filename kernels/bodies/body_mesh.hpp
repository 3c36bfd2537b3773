// Cuts a body's outline into panels. A point of the meridian plane is r + j z, in metres. See docs/methods/bodies.md,
// "Panels".
#pragma once

#include <span>
#include <vector>

#include "kernels/coil/geometry.hpp"
#include "kernels/numerics/constants.hpp"

namespace spurcast {

// Opposite sides are cut alike.
struct BodyMesh {
  std::vector<double> radial;
  std::vector<double> axial;
  bool resolved = true;  // false where there are too many separate turns close to it
};

// For the field of `turns`, beside all of `bodies`, of which it is one. No panel is longer than `longest`.
BodyMesh mesh_body(const RingBody& body, std::span<const RingBody> bodies, std::span<const Turn> turns,
                   double longest = HUGE_VAL);

}  // namespace spurcast
