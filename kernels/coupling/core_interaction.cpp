#include "kernels/coupling/core_interaction.hpp"

namespace spurcast {
namespace {

// An estimate needs the coil's field no better than this, and at so many points along the core.
constexpr double field_tolerance = 0.05;
constexpr int core_points = 16;
// Where a core's magnetisation is taken to sit, in shares of its length from its centre.
constexpr std::array<double, 3> pole_places = {-0.25, 0.0, 0.25};

// With its ends' share of the flux.
double needle_length(const Core& core) { return core.length + 2 * core.radius; }

// Its dipole moment in a uniform H: a slender spheroid's volume over its demagnetising factor.
double polarisability(const Core& core) {
  const double size = needle_length(core);
  return pi / 6 * size * size * size / std::max(1.0, std::log(size / core.radius) - 1);
}

}  // namespace

// On its axis a dipole m makes H = m / (2 pi d^3), which is the most in any direction.
double core_interaction(const Core& fixed, const Core& posed, const Pose& pose) {
  double nearest = HUGE_VAL;
  for (const double on_fixed : pole_places) {
    for (const double on_posed : pole_places) {
      const Vector3 posed_pole = pose.centre + on_posed * posed.length * pose.axis;
      nearest = std::min(nearest, length(posed_pole - Vector3{0, 0, on_fixed * fixed.length}));
    }
  }
  return polarisability(fixed) * polarisability(posed) / std::pow(2 * pi * std::pow(nearest, 3), 2);
}

CoreNeighbour::CoreNeighbour(const CoilSources& coil, const Core& core, double negligible)
    : needle_length_(needle_length(core)),
      negligible_(negligible),
      uniform_rise_(mu0 * polarisability(core)),
      field_(coil.rings(), FieldTable::Of::flux_density, field_tolerance) {
  double turns = 0;
  for (const Ring& ring : coil.rings()) turns += std::abs(ring.turns);
  // H is at most (1 + (pi - 1) gap / radius) times a straight wire's, and never more than pi times.
  const double straight_gap = turns / (2 * pi) * std::sqrt(uniform_rise_ / negligible);
  const double bend = (pi - 1) * straight_gap / field_.box().radius;
  safe_distance_ = needle_length_ / 2 + straight_gap / std::max(1 - bend, 1 / pi);
}

// The core is a line of magnetic charge that evens out the coil's scalar potential along it, so its energy goes with
// that potential's variance.
bool CoreNeighbour::matters(const Pose& pose) {
  if (signed_distance(field_.box(), meridian(pose.centre)) > safe_distance_) return false;
  std::array<Vector3, core_points> points;
  std::array<double, core_points> rho{};
  std::array<double, core_points> z{};
  for (int k = 0; k < core_points; ++k) {
    points[k] = pose.centre + needle_length_ * ((k + 0.5) / core_points - 0.5) * pose.axis;
    rho[k] = meridian(points[k]).real();
    z[k] = points[k].z;
  }
  std::array<double, core_points> radial{};
  std::array<double, core_points> axial{};
  if (!field_.add_directly(core_points, rho.data(), z.data(), radial.data(), axial.data())) return true;

  double potential = 0;  // over the needle's length
  double sum = 0;
  double squares = 0;
  for (int k = 0; k < core_points; ++k) {
    const Vector3 flux_density{radial[k] * points[k].x, radial[k] * points[k].y, axial[k]};
    const double half_step = dot(flux_density, pose.axis) / (2 * mu0 * core_points);
    potential += half_step;
    sum += potential;
    squares += potential * potential;
    potential += half_step;
  }
  // In a uniform field the variance is H^2 / 12.
  const double variance = squares / core_points - sum * sum / (core_points * core_points);
  return 12 * uniform_rise_ * variance > negligible_;
}

}  // namespace spurcast
