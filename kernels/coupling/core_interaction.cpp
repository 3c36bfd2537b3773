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

RodNeighbour::RodNeighbour(const CoilSources& coil, const Rod& rod)
    : rod_(rod), field_(coil.rings(), FieldTable::Of::flux_density, 1e-2), volume_(polarisability(rod)) {
  for (const Ring& ring : coil.rings()) turns_ += std::abs(ring.turns);
}

// The rod is a line of magnetic charge that evens out the coil's scalar potential along it, so its energy goes with
// that potential's variance.
double RodNeighbour::added_inductance(const Pose& pose, double negligible) {
  const double size = needle_length(rod_);
  // A straight wire's H close by, and at most pi times that from a ring.
  const double gap = signed_distance(field_.box(), meridian(pose.centre)) - size / 2;
  const double most = turns_ / (2 * pi * gap) * std::min(pi, 1 + (pi - 1) * gap / field_.box().radius);
  if (gap > 0 && mu0 * volume_ * most * most < negligible) return 0;

  constexpr int count = 16;
  std::array<Vector3, count> points;
  std::array<double, count> rho{}, z{}, radial{}, axial{};
  for (int k = 0; k < count; ++k) {
    points[k] = pose.centre + size * ((k + 0.5) / count - 0.5) * pose.axis;
    rho[k] = meridian(points[k]).real(), z[k] = points[k].z;
  }
  if (!field_.add_directly(count, rho.data(), z.data(), radial.data(), axial.data())) return HUGE_VAL;
  double potential = 0, sum = 0, squares = 0;
  for (int k = 0; k < count; ++k) {
    const double half =
        dot({radial[k] * points[k].x, radial[k] * points[k].y, axial[k]}, pose.axis) / (2 * mu0 * count);
    potential += half;
    sum += potential, squares += potential * potential;
    potential += half;
  }
  return 12 * mu0 * volume_ * (squares / count - sum * sum / (count * count));
}

}  // namespace spurcast
