// The flux through all of a coil's patterns, from the field at a few points of its axis. It is the rule of
// kernels/coupling/axis_rule.hpp, with weights for each pattern. In metres, in the coil's frame.
// See docs/methods/bodies.md, "M at any frequency".
#pragma once

#include "kernels/bodies/pattern_values.hpp"

namespace spurcast {

// The flux is the sum of `weights` times the axial field at `positions` along the axis.
struct PatternAxisRule {
  std::vector<double> positions;
  std::vector<PatternValues> weights;
  double least_focal_sum = 0;  // the rule holds where every source's distances to the two foci add up to this
};

// The foci lie this far either side of the middle of the filaments' box.
double focal_distance(const Ring& box);
// The cheapest first. There are none where the currents all but cancel.
std::vector<PatternAxisRule> make_pattern_axis_rules(const PatternFilaments& filaments, const Ring& box);

}  // namespace spurcast
