#include "kernels/coupling/core_interaction.hpp"

namespace spurcast {
namespace {

// An estimate needs the coil's field no better than this, and at so many points along the rod.
constexpr double field_tolerance = 0.05;
constexpr int rod_points = 16;
// Where a rod's magnetisation is taken to sit, in shares of its length from its centre.
constexpr std::array<double, 3> pole_places = {-0.25, 0.0, 0.25};

// With its ends' share of the flux.
double needle_length(const Rod& rod) { return rod.length + 2 * rod.radius; }

// Its dipole moment in a uniform H: a slender spheroid's volume over its demagnetising factor.
double polarisability(const Rod& rod) {
  const double size = needle_length(rod);
  return pi / 6 * size * size * size / std::max(1.0, std::log(size / rod.radius) - 1);
}

}  // namespace

// On its axis a dipole m makes H = m / (2 pi d^3), which is the most in any direction.
double core_interaction(const Rod& fixed, const Rod& posed, const Pose& pose) {
  double nearest = HUGE_VAL;
  for (const double on_fixed : pole_places) {
    for (const double on_posed : pole_places) {
      const Vector3 posed_pole = pose.centre + on_posed * posed.length * pose.axis;
      nearest = std::min(nearest, length(posed_pole - Vector3{0, 0, on_fixed * fixed.length}));
    }
  }
  return polarisability(fixed) * polarisability(posed) / std::pow(2 * pi * std::pow(nearest, 3), 2);
}

RodNeighbour::RodNeighbour(const CoilSources& coil, const Rod& rod, double negligible)
    : needle_length_(needle_length(rod)),
      negligible_(negligible),
      uniform_rise_(mu0 * polarisability(rod)),
      field_(coil.rings(), FieldTable::Of::flux_density, field_tolerance) {
  double turns = 0;
  for (const Ring& ring : coil.rings()) turns += std::abs(ring.turns);
  // H is at most (1 + (pi - 1) gap / radius) times a straight wire's, and never more than pi times.
  const double straight_gap = turns / (2 * pi) * std::sqrt(uniform_rise_ / negligible);
  const double bend = (pi - 1) * straight_gap / field_.box().radius;
  safe_distance_ = needle_length_ / 2 + straight_gap / std::max(1 - bend, 1 / pi);
}

// The rod is a line of magnetic charge that evens out the coil's scalar potential along it, so its energy goes with
// that potential's variance.
bool RodNeighbour::matters(const Pose& pose) {
  if (signed_distance(field_.box(), meridian(pose.centre)) > safe_distance_) return false;
  std::array<Vector3, rod_points> points;
  std::array<double, rod_points> rho{};
  std::array<double, rod_points> z{};
  for (int k = 0; k < rod_points; ++k) {
    points[k] = pose.centre + needle_length_ * ((k + 0.5) / rod_points - 0.5) * pose.axis;
    rho[k] = meridian(points[k]).real();
    z[k] = points[k].z;
  }
  std::array<double, rod_points> radial{};
  std::array<double, rod_points> axial{};
  if (!field_.add_directly(rod_points, rho.data(), z.data(), radial.data(), axial.data())) return true;

  double potential = 0;  // over the needle's length
  double sum = 0;
  double squares = 0;
  for (int k = 0; k < rod_points; ++k) {
    const Vector3 flux_density{radial[k] * points[k].x, radial[k] * points[k].y, axial[k]};
    const double half_step = dot(flux_density, pose.axis) / (2 * mu0 * rod_points);
    potential += half_step;
    sum += potential;
    squares += potential * potential;
    potential += half_step;
  }
  // In a uniform field the variance is H^2 / 12.
  const double variance = squares / rod_points - sum * sum / (rod_points * rod_points);
  return 12 * uniform_rise_ * variance > negligible_;
}

}  // namespace spurcast
