// Quick estimates, on the high side, of what one coil's parts do to another coil's inductance. In SI.
// See docs/methods/bodies.md, "What is skipped, and what is flagged".
#pragma once

#include <optional>

#include "kernels/bodies/conductors.hpp"
#include "kernels/bodies/pattern_field.hpp"

namespace spurcast {

// Whether its eddy currents are too weak to count below some megahertz.
bool is_ferrite(const RingBody& body);

// As shares of the other coil's inductance.
struct Influence {
  double ferrite = 0;
  double metal = 0;
  double wire = 0;

  double total() const { return ferrite + metal + wire; }
};

class Neighbour {
 public:
  // `bodies` includes the core. `wire` is null where the coil has none.
  Neighbour(const CoilSources& sources, std::span<const RingBody> bodies, const WoundWire* wire, double inductance);

  // Of this coil's parts on `other`, which stands at `pose` in this one's frame; `inverse` is that pose's inverse.
  // `field` is the other's. It sharpens any estimate that is above `negligible`.
  Influence on(const Neighbour& other, PatternField& field, const Pose& pose, const Pose& inverse,
               double negligible) const;

 private:
  struct Part {
    Ring shape;
    double Influence::*kind;
    double polarisability;  // its dipole moment in a field of 1 A/m
  };

  std::vector<Part> parts_;
  Ring source_;    // round the winding and all that is permeable
  double moment_;  // with its bodies or without, whichever is more
  double inductance_;
};

// Between a ring of the fixed coil and the nearest of the posed one's, from some points of their edges.
double sampled_gap(const Ring& fixed, std::span<const Ring> posed, const Pose& pose);

}  // namespace spurcast
