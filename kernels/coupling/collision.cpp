#include "kernels/coupling/collision.hpp"

#include <queue>

#include "kernels/coil/winding.hpp"
#include "kernels/coupling/clearance.hpp"

namespace spurcast {
namespace {

// An overlap counts from this share of the smaller part's size on, so that rounding does not make touching a collision.
constexpr double hair_share = 1e-7;
// Halvings after which a search that has found no overlap ends: along an edge, and through a whole ring.
constexpr int most_edge_steps = 400;
constexpr int most_ring_steps = 4000;
// On the square of a body's radius, against rounding.
constexpr double sphere_margin = 1.001;

// A piece of the posed ring: a rectangle, swept over an arc.
struct Piece {
  Ring ring;
  double angle;
  double half_arc;
  double least = 0;  // bounds its signed distance from below

  // The queue gives its greatest first, which is to be the nearest.
  bool operator<(const Piece& other) const { return least > other.least; }
};

// Cut across its longest way; `side` is -1 or 1.
Piece halved(Piece piece, double side, double speed) {
  Ring& ring = piece.ring;
  if (2 * speed * piece.half_arc >= std::max(ring.height, ring.length)) {
    piece.half_arc /= 2;
    piece.angle += side * piece.half_arc;
  } else if (ring.height > ring.length) {
    ring.height /= 2;
    ring.radius += side * ring.height / 2;
  } else {
    ring.length /= 2;
    ring.axial += side * ring.length / 2;
  }
  return piece;
}

// Branch and bound: does some point of the posed ring come closer to the fixed one than `threshold`?
bool enters(const Ring& fixed, const Ring& posed, const PosedCircles& circles, double threshold, int most_steps) {
  const double speed = circles.speed(posed);
  const double deepest = -std::min(fixed.height, fixed.length) / 2;
  std::priority_queue<Piece> open;
  // Tries a piece's centre, and queues the piece if any other point of it could enter.
  const auto centre_enters = [&](Piece piece) {
    const double distance = signed_distance(fixed, meridian(circles.at(piece.ring, piece.angle)));
    piece.least = std::max(distance - half_diagonal(piece.ring) - speed * piece.half_arc, deepest);
    if (piece.least < threshold) open.push(piece);
    return distance < threshold;
  };
  if (centre_enters({posed, 0, pi})) return true;
  for (int step = 0; step < most_steps && !open.empty(); ++step) {
    const Piece piece = open.top();
    open.pop();
    for (const double side : {-1.0, 1.0}) {
      if (centre_enters(halved(piece, side, speed))) return true;
    }
  }
  return false;
}

bool is_solid(const Ring& ring) { return ring.height > 0 && ring.length > 0; }

// The depth from which two rings collide. A filament or sheet has no inside, so there coming within a hair counts.
double threshold_of(const Ring& a, const Ring& b) {
  const double hair = hair_share * std::min(reach(a), reach(b));
  return is_solid(a) || is_solid(b) ? -hair : hair;
}

// Whether a plane across the fixed axis or a cylinder around it parts the two, as it does flat, stacked or nested
// coils.
bool is_parted(const Ring& fixed, const Ring& posed, const Pose& pose) {
  const BoxGaps gaps = gaps_between(fixed, posed, pose);
  return std::max(gaps.radial, gaps.axial) >= threshold_of(fixed, posed);
}

bool overlaps(const Ring& fixed, const Ring& posed, const Pose& pose) {
  // The search the other way round covers this case.
  if (!is_solid(fixed) && is_solid(posed)) return false;
  const double threshold = threshold_of(fixed, posed);
  const PosedCircles circles(pose);
  // Shallow overlaps are at an edge, where a search in one dimension finds them.
  for (const double radial : {-0.5, 0.5}) {
    for (const double axial : {-0.5, 0.5}) {
      const Ring edge{.radius = posed.radius + radial * posed.height, .axial = posed.axial + axial * posed.length};
      if (enters(fixed, edge, circles, threshold, most_edge_steps)) return true;
    }
  }
  return enters(fixed, posed, circles, threshold, most_ring_steps);
}

// Whether a sphere around the posed ring, or else a row of six along its axis, clears the fixed ring: quick, and true
// of nearly all poses.
bool clear_of(const Ring& fixed, const Ring& posed, const Pose& pose) {
  const double outer = posed.radius + posed.height / 2;
  for (const int spheres : {1, 6}) {
    const double half = posed.length / (2 * spheres);
    bool clear = true;
    for (int k = 0; k < spheres && clear; ++k) {
      const Vector3 centre = pose.centre + (posed.axial + (2 * k + 1 - spheres) * half) * pose.axis;
      const double distance = signed_distance(fixed, meridian(centre));
      clear = distance > 0 && distance * distance > outer * outer + half * half;
    }
    if (clear) return true;
  }
  return false;
}

}  // namespace

Body::Body(const CoilSources& coil) : parts{coil.section ? *coil.section : outline(coil.turns)} {
  if (coil.core) parts.push_back({coil.core->radius / 2, coil.core->axial, coil.core->radius, coil.core->length});
  for (const RingBody& body : coil.bodies) parts.push_back(body.shape());
  for (const Ring& part : parts) radius = std::max(radius, reach(part));
}

bool collide(const Body& fixed, const Body& posed, const Pose& pose) {
  const Complex centre = meridian(pose.centre);
  for (const Ring& a : fixed.parts) {
    if (squared_distance(a, centre) > sphere_margin * posed.radius * posed.radius) continue;
    for (const Ring& b : posed.parts) {
      if (clear_of(a, b, pose) || is_parted(a, b, pose)) continue;
      if (clear_of(b, a, pose.inverse()) || is_parted(b, a, pose.inverse())) continue;
      if (overlaps(a, b, pose) || overlaps(b, a, pose.inverse())) return true;
    }
  }
  return false;
}

}  // namespace spurcast
