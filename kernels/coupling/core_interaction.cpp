#include "kernels/coupling/core_interaction.hpp"

namespace spurcast {
namespace {

// With its ends' share of the flux.
double needle_length(const Rod& rod) { return rod.length + 2 * rod.radius; }

// Its dipole moment in a uniform H.
double polarisability(const Rod& rod) {
  const double size = needle_length(rod);
  return pi / 6 * size * size * size / std::max(1.0, std::log(size / rod.radius) - 1);
}

}  // namespace

double core_interaction(const Rod& fixed, const Rod& posed, const Pose& pose) {
  // At the distance between their nearest poles.
  double nearest = HUGE_VAL;
  for (const double mine : {-0.25, 0.0, 0.25}) {
    for (const double other : {-0.25, 0.0, 0.25}) {
      nearest = std::min(nearest,
                         length(pose.centre + other * posed.length * pose.axis - Vector3{0, 0, mine * fixed.length}));
    }
  }
  return polarisability(fixed) * polarisability(posed) / std::pow(2 * pi * std::pow(nearest, 3), 2);
}

RodNeighbour::RodNeighbour(const CoilSources& coil, const Rod& rod, double negligible)
    : size_(needle_length(rod)),
      negligible_(negligible),
      henries_(mu0 * polarisability(rod)),
      field_(coil.rings(), FieldTable::Of::flux_density, 0.05) {
  double turns = 0;
  for (const Ring& ring : coil.rings()) turns += std::abs(ring.turns);
  // H is at most (1 + (pi - 1) gap / radius) times a straight wire's, and never more than pi times.
  const double wire = turns / (2 * pi) * std::sqrt(henries_ / negligible);
  const double bend = (pi - 1) * wire / field_.box().radius;
  safe_distance_ = size_ / 2 + wire / std::max(1 - bend, 1 / pi);
}

// The rod is a line of magnetic charge that evens out the coil's scalar potential along it, so its energy goes with
// that potential's variance.
bool RodNeighbour::matters(const Pose& pose) {
  if (signed_distance(field_.box(), meridian(pose.centre)) > safe_distance_) return false;
  constexpr int count = 16;
  std::array<Vector3, count> points;
  std::array<double, count> rho{}, z{}, radial{}, axial{};
  for (int k = 0; k < count; ++k) {
    points[k] = pose.centre + size_ * ((k + 0.5) / count - 0.5) * pose.axis;
    rho[k] = meridian(points[k]).real(), z[k] = points[k].z;
  }
  if (!field_.add_directly(count, rho.data(), z.data(), radial.data(), axial.data())) return true;
  double potential = 0, sum = 0, squares = 0;
  for (int k = 0; k < count; ++k) {
    const double half =
        dot({radial[k] * points[k].x, radial[k] * points[k].y, axial[k]}, pose.axis) / (2 * mu0 * count);
    potential += half;
    sum += potential, squares += potential * potential;
    potential += half;
  }
  return 12 * henries_ * (squares / count - sum * sum / (count * count)) > negligible_;
}

}  // namespace spurcast
