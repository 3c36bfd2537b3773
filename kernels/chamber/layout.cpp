#include "kernels/chamber/layout.hpp"

namespace spurcast {
namespace {

// Walks along a wire in steps of its clearance, which cannot step over anything. The least step ends a walk that
// grazes.
template <class Clearance>
bool touches(Vector3 start, Vector3 end, double radius, Clearance clearance) {
  const double size = length(end - start);
  const double least_step = radius / 20;
  for (double along = 0;;) {
    const double gap = clearance(start + (along / size) * (end - start)) - radius;
    if (gap <= 0 || along == size) return gap <= 0;
    along = std::min(size, along + std::max(gap, least_step));
  }
}

// Of the stretch that ends at this corner.
const char* stretch_problem(const ChamberLayout& layout, std::size_t corner) {
  const std::vector<Vector3>& path = layout.harness.path;
  const double radius = layout.harness.radius;
  if (length(path[corner] - path[corner - 1]) < 2 * radius)
    return "a stretch of the harness is shorter than its diameter";
  const auto meets = [&](Vector3 start, Vector3 end, double other_radius) {
    return touches(path[corner - 1], path[corner], radius + other_radius,
                   [&](Vector3 point) { return distance_to_segment(point, start, end); });
  };
  if (meets({}, layout.antenna_top, layout.antenna_radius)) return "the harness touches the rod";
  for (std::size_t earlier = 1; earlier + 1 < corner; ++earlier) {
    // A little thinner, so that the shortest stretch allowed does not make its two neighbours touch.
    if (meets(path[earlier - 1], path[earlier], 0.99 * radius)) return "the harness touches itself";
  }
  return nullptr;
}

// Whether a point lies within `reach` of the box between two corners, on every axis. Most poses are far from it.
bool is_near_box(Vector3 point, Vector3 corner, Vector3 opposite, double reach) {
  const auto is_near = [&](double place, double a, double b) {
    return place >= std::min(a, b) - reach && place <= std::max(a, b) + reach;
  };
  return is_near(point.y, corner.y, opposite.y) && is_near(point.x, corner.x, opposite.x) &&
         is_near(point.z, corner.z, opposite.z);
}

bool touches_ground(const Body& body, const Pose& pose) {
  if (pose.centre.z > body.radius) return false;
  return std::ranges::any_of(body.parts, [&](const Ring& part) {
    const double depth =
        std::abs(pose.axis.z) * part.length / 2 + meridian(pose.axis).real() * (part.radius + part.height / 2);
    return pose.centre.z + part.axial * pose.axis.z <= depth;
  });
}

}  // namespace

const char* ChamberLayout::problem() const {
  if (length(antenna_top) < 20 * antenna_radius) return "the rod must be at least 20 times as long as its radius";
  for (std::size_t corner = 0; corner < harness.path.size(); ++corner) {
    if (harness.path[corner].z <= harness.radius) {
      return test_table ? "the harness touches the table's plane, or lies below it; it must stay above that plane, "
                          "also beyond the table's edge"
                        : "the harness touches the ground plane, or lies below it";
    }
    if (corner == 0) continue;
    if (const char* found = stretch_problem(*this, corner)) return found;
  }
  if (test_table && std::ranges::min(harness.path, {}, &Vector3::y).y - test_table->setback <= 10 * antenna_radius)
    return "the table reaches the rod: the harness must lie at a greater y than the table's setback";
  return nullptr;
}

const char* ChamberLayout::obstacle(const Body& body, const Pose& pose) const {
  if (touches_ground(body, pose)) return "the ground plane, or lies below it";
  const auto clearance = [&](Vector3 point) {
    const double axial = dot(point - pose.centre, pose.axis);
    const Complex in_meridian(length(point - pose.centre - axial * pose.axis), axial);
    double least = HUGE_VAL;
    for (const Ring& part : body.parts) least = std::min(least, signed_distance(part, in_meridian));
    return least;
  };
  const auto meets = [&](Vector3 start, Vector3 end, double radius) {
    return is_near_box(pose.centre, start, end, body.radius + radius) &&
           distance_to_segment(pose.centre, start, end) <= body.radius + radius &&
           touches(start, end, radius, clearance);
  };
  if (meets({}, antenna_top, antenna_radius)) return "the rod";
  for (std::size_t i = 1; i < harness.path.size(); ++i) {
    if (meets(harness.path[i - 1], harness.path[i], harness.radius)) return "the harness";
  }
  return nullptr;
}

Placement::Placement(Vector3 position, Orientation orientation)
    : origin_(position), z_(direction(90 - orientation.elevation, orientation.rotation + 90)) {
  const Vector3 up = direction(-orientation.elevation, orientation.rotation + 90);
  const Complex roll = unit_phasor(orientation.roll);
  y_ = roll.real() * up - roll.imag() * cross(up, z_);
  x_ = cross(y_, z_);
}

Pose Placement::place(const Pose& pose) const {
  const auto turned = [&](Vector3 v) { return v.x * x_ + v.y * y_ + v.z * z_; };
  return {origin_ + turned(pose.centre), turned(pose.axis)};
}

}  // namespace spurcast
