// How near a posed ring comes to a fixed one, in metres. Method: docs/methods/coupling.md, "Clearance".
#pragma once

#include <map>
#include <vector>

#include "kernels/coupling/pose.hpp"

namespace spurcast {

// Whether the axes are parallel or opposed, but for rounding.
inline bool is_parallel(const Pose& pose) {
  constexpr double rounding = 1e-15;
  return std::abs(pose.axis.x) < rounding && std::abs(pose.axis.y) < rounding;
}

// The widest gap across the fixed axis and along it that is sure to lie between the two; negative where none is. Both
// are exact for parallel axes.
struct BoxGaps {
  double radial;
  double axial;

  double distance() const { return length({std::max(radial, 0.0), std::max(axial, 0.0), 0}); }
};
BoxGaps gaps_between(const Ring& fixed, const Ring& posed, const Pose& pose);

// Evenly spaced angles, at the middles of their steps. Their count is a multiple of lane_padding.
struct Angles {
  std::vector<double> cosines;
  std::vector<double> sines;
};

class AngleSets {
 public:
  // At least so many to a whole turn. With `half`, only those from 0 to pi.
  const Angles& at_least(double count, bool half);

 private:
  std::map<int, Angles> whole_;
  std::map<int, Angles> half_;
};

// Whether the pose is its own mirror image in the plane y = 0, so that half of each circle stands for the whole.
inline bool is_mirrored(const Pose& pose) { return pose.centre.y == 0 && pose.axis.y == 0; }

// The distance between the two, or up to a fifth less. Below `least` it may be any smaller number.
double clearance(const Ring& fixed, const Ring& posed, const Pose& pose, double least, AngleSets& angles);

}  // namespace spurcast
