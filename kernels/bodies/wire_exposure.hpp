// The field of another coil along a winding's wire, where no ferrite bends it on the way. In SI, for one ampere.
// See docs/methods/bodies.md, "Ferrite in any pose".
#pragma once

#include "kernels/bodies/pattern_field.hpp"

namespace spurcast {

class WireExposure {
 public:
  explicit WireExposure(std::span<const Turn> turns);

  // The integral of H1 . H2 along the wire, with half of the part that runs with it, among the source's patterns.
  // `pose` is the winding's, in the source's frame.
  PatternField::Mutuals products(PatternField& source, const Pose& pose);

 private:
  RingTree turns_;  // each one's first moment is its radius
};

}  // namespace spurcast
