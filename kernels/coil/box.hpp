// A rectangle of the (r, z) plane, in metres.
#pragma once

#include <algorithm>
#include <cmath>

namespace spurcast {

struct Box {
  double radius_from;
  double radius_to;
  double axial_from;
  double axial_to;

  double height() const { return radius_to - radius_from; }
  double length() const { return axial_to - axial_from; }
  double longer_side() const { return std::max(height(), length()); }
  double squared_gap_to(const Box& other) const {
    const double radial = std::max(0.0, std::max(radius_from - other.radius_to, other.radius_from - radius_to));
    const double axial = std::max(0.0, std::max(axial_from - other.axial_to, other.axial_from - axial_to));
    return radial * radial + axial * axial;
  }
  double gap_to(const Box& other) const { return std::sqrt(squared_gap_to(other)); }
};

}  // namespace spurcast
