#include "kernels/coupling/collision.hpp"

#include <queue>

#include "kernels/coil/winding.hpp"

namespace spurcast {
namespace {

struct Cell {
  Ring ring;
  double angle;
  double half_arc;
  double least = 0;  // bounds its signed distance from below

  bool operator<(const Cell& other) const { return least > other.least; }
};

// Branch and bound: does some point of the posed ring come closer to the fixed one than `threshold`?
bool enters(const Ring& fixed, const Ring& posed, const PosedCircles& circles, double threshold, int budget) {
  const double speed = circles.speed(posed);
  std::priority_queue<Cell> open;
  const auto inside = [&](Cell cell) {
    const double distance = signed_distance(fixed, meridian(circles.at(cell.ring, cell.angle)));
    cell.least = std::max(distance - half_diagonal(cell.ring) - speed * cell.half_arc,
                          -std::min(fixed.height, fixed.length) / 2);
    if (cell.least < threshold) open.push(cell);
    return distance < threshold;
  };
  if (inside({posed, 0, pi})) return true;
  for (; budget > 0 && !open.empty(); --budget) {
    const Cell cell = open.top();
    open.pop();
    for (const double side : {-1.0, 1.0}) {
      Cell half = cell;
      if (2 * speed * cell.half_arc >= std::max(cell.ring.height, cell.ring.length)) {
        half.angle += side * (half.half_arc /= 2);
      } else if (cell.ring.height > cell.ring.length) {
        half.ring.radius += side * (half.ring.height /= 2) / 2;
      } else {
        half.ring.axial += side * (half.ring.length /= 2) / 2;
      }
      if (inside(half)) return true;
    }
  }
  return false;
}

bool overlaps(const Ring& fixed, const Ring& posed, const Pose& pose) {
  const double hair = 1e-7 * std::min(reach(fixed), reach(posed));
  // A filament or sheet has no inside, so there coming within a hair counts.
  const bool solid = fixed.height > 0 && fixed.length > 0;
  if (!solid && posed.height > 0 && posed.length > 0) return false;
  const double threshold = solid ? -hair : hair;
  const PosedCircles circles(pose);
  // Shallow overlaps are at an edge, where a search in one dimension finds them.
  for (const double radial : {-0.5, 0.5}) {
    for (const double axial : {-0.5, 0.5}) {
      if (enters(fixed, {posed.radius + radial * posed.height, posed.axial + axial * posed.length}, circles, threshold,
                 400))
        return true;
    }
  }
  return enters(fixed, posed, circles, threshold, 4000);
}

// Whether a sausage around the posed ring's axis clears the fixed ring: quick, and true of nearly all poses.
bool clear_of(const Ring& fixed, const Ring& posed, const Pose& pose) {
  const double outer = posed.radius + posed.height / 2;
  for (const int pieces : {1, 6}) {
    const double half = posed.length / (2 * pieces);
    bool clear = true;
    for (int k = 0; k < pieces && clear; ++k) {
      const double distance =
          signed_distance(fixed, meridian(pose.centre + (posed.axial + (2 * k + 1 - pieces) * half) * pose.axis));
      clear = distance > 0 && distance * distance > outer * outer + half * half;
    }
    if (clear) return true;
  }
  return false;
}

}  // namespace

Body::Body(const CoilSources& coil) : parts{coil.section ? *coil.section : outline(coil.turns)} {
  if (coil.rod) parts.push_back({coil.rod->radius / 2, 0, coil.rod->radius, coil.rod->length});
  for (const Ring& part : parts) radius = std::max(radius, reach(part));
}

bool collide(const Body& fixed, const Body& posed, const Pose& pose) {
  const Complex centre = meridian(pose.centre);
  for (const Ring& a : fixed.parts) {
    const double radial = std::max(0.0, std::abs(centre.real() - a.radius) - a.height / 2);
    const double axial = std::max(0.0, std::abs(centre.imag() - a.axial) - a.length / 2);
    if (radial * radial + axial * axial > 1.001 * posed.radius * posed.radius) continue;
    for (const Ring& b : posed.parts) {
      if (clear_of(a, b, pose) || clear_of(b, a, pose.inverse())) continue;
      if (overlaps(a, b, pose) || overlaps(b, a, pose.inverse())) return true;
    }
  }
  return false;
}

}  // namespace spurcast
