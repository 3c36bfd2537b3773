// The flux through an axisymmetric coil, from the field along its axis alone. In metres, in the coil's frame.
//
// In a field without sources, the flux through a ring of radius a at s is 2 a^2 times the integral of
// B(s + j a cos t) sin^2 t over 0..pi, where B is the axial field on the axis. A polynomial through a few values of B
// therefore gives the flux through all turns and core rings at once, as a weighted sum.
// Equations: docs/methods/coupling.md, "The axis rule".
#pragma once

#include <vector>

#include "kernels/coil/geometry.hpp"

namespace spurcast {

// The flux is the sum of `weights` times the axial field at `positions` along the axis.
struct AxisRule {
  std::vector<double> positions;
  std::vector<double> weights;
  double amplification = 0;    // of errors that differ from point to point
  double least_focal_sum = 0;  // the rule holds where every source's distances to the two foci add up to this
};

// Rules with ever more nodes, on one stretch of the axis.
struct AxisRules {
  double centre = 0;
  double half_length = 0;       // the foci are at its ends
  double area = 0;              // turns times area
  std::vector<AxisRule> rules;  // the cheapest first
};

// `tolerance` is relative to the field's magnitude times `area`.
AxisRules make_axis_rules(const std::vector<Ring>& rings, double tolerance);

}  // namespace spurcast
