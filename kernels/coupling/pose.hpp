// Where one coil stands in another's frame, in metres.
#pragma once

#include <algorithm>

#include "kernels/coil/geometry.hpp"
#include "kernels/numerics/vector3.hpp"

namespace spurcast {

struct Pose {
  Vector3 centre;
  Vector3 axis{0, 0, 1};  // of unit length

  // The other coil in this one's frame, up to a turn about the axis and a mirror image, which change no coupling.
  Pose inverse() const {
    const double axial = -dot(centre, axis);
    const Vector3 aside = -1 * centre - axial * axis;
    const double distance = length(aside);
    // On the axis `aside` is mere rounding, and any direction across will do.
    const Vector3 x = distance > 1e-9 * std::abs(axial) ? (1 / distance) * aside : perpendicular(axis);
    return {{distance, 0, axial}, {x.z, cross(axis, x).z, axis.z}};
  }
};

// A point as (distance from the z axis, z).
inline Complex meridian(Vector3 point) { return {std::sqrt(point.x * point.x + point.y * point.y), point.z}; }

// From a ring's rectangle, in the meridian plane; negative inside it.
inline double signed_distance(const Ring& ring, Complex point) {
  const double radial = std::abs(point.real() - ring.radius) - ring.height / 2;
  const double axial = std::abs(point.imag() - ring.axial) - ring.length / 2;
  return radial > 0 && axial > 0 ? std::sqrt(radial * radial + axial * axial) : std::max(radial, axial);
}

// Its square, but 0 inside, which needs no root.
inline double squared_distance(const Ring& ring, Complex point) {
  const double radial = std::max(0.0, std::abs(point.real() - ring.radius) - ring.height / 2);
  const double axial = std::max(0.0, std::abs(point.imag() - ring.axial) - ring.length / 2);
  return radial * radial + axial * axial;
}

inline double half_diagonal(const Ring& ring) {
  return std::sqrt(ring.height * ring.height + ring.length * ring.length) / 2;
}

// From the coil's origin to the furthest corner.
inline double reach(const Ring& ring) {
  return std::hypot(ring.radius + ring.height / 2, std::abs(ring.axial) + ring.length / 2);
}

// The points of a posed coil's circles.
class PosedCircles {
 public:
  explicit PosedCircles(const Pose& pose)
      : pose_(pose), first_(perpendicular(pose.axis)), second_(cross(pose.axis, first_)) {}

  Vector3 centre(double axial) const { return pose_.centre + axial * pose_.axis; }
  Vector3 outward(Complex phasor) const { return phasor.real() * first_ + phasor.imag() * second_; }
  Vector3 at(const Ring& ring, double angle) const {
    return centre(ring.axial) + ring.radius * outward(std::polar(1.0, angle));
  }

  // Bounds how far a ring's points move in the meridian plane for each radian. Coaxial rings do not move at all.
  double speed(const Ring& ring) const {
    const double outer = ring.radius + ring.height / 2;
    const double lean = meridian(pose_.axis).real();
    return std::min(outer, 2 * (meridian(centre(ring.axial)).real() + lean * (outer + ring.length / 2)));
  }

 private:
  Pose pose_;
  Vector3 first_;  // with second_, it spans the circles' plane
  Vector3 second_;
};

}  // namespace spurcast
