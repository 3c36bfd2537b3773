#include "kernels/coupling/mutual.hpp"

#include "kernels/coil/winding.hpp"
#include "kernels/coupling/moment_rule.hpp"

namespace spurcast {
namespace {

struct AxisPoints {
  double rho[most_rule_nodes];
  double z[most_rule_nodes];
  double lever[most_rule_nodes];
  double radial[most_rule_nodes];
  double axial[most_rule_nodes];
  std::size_t count;
};

// Adds up the tree's field at the points. Returns false where a source is too near them.
bool add_flux(SourceTree& tree, AxisPoints& points, const AxisRule& rule, double axis_z, int depth, double& flux,
              Complex& field) {
  double distance = HUGE_VAL;
  for (std::size_t k = 0; k < points.count; ++k) {
    const double radial = std::max(0.0, std::abs(points.rho[k] - tree.box().radius) - tree.box().height / 2);
    const double axial = std::max(0.0, std::abs(points.z[k] - tree.box().axial) - tree.box().length / 2);
    distance = std::min(distance, radial * radial + axial * axial);
  }
  const Filaments* rings = tree.filaments(std::sqrt(distance));
  if (rings == nullptr) {
    return depth < 12 && add_flux(tree.child(0), points, rule, axis_z, depth + 1, flux, field) &&
           add_flux(tree.child(1), points, rule, axis_z, depth + 1, flux, field);
  }
  filament_field(*rings, points.count, points.rho, points.z, points.radial, points.axial);
  for (std::size_t k = 0; k < points.count; ++k)
    flux += rule.weights[k] * (points.radial[k] * points.lever[k] + points.axial[k] * axis_z);
  const std::size_t middle = points.count / 2;
  field += Complex(points.radial[middle] * points.rho[middle], points.axial[middle]);
  return true;
}

}  // namespace

MutualSolver::MutualSolver(const CoilSources& primary, const CoilSources& secondary, double accuracy)
    : large_(primary.rings()),
      small_(secondary.rings()),
      swapped_(reach(bounding_ring(large_)) < reach(bounding_ring(small_))),
      accuracy_(accuracy) {
  if (swapped_) std::swap(large_, small_);
}

MutualSolver::Level MutualSolver::make_level(double tolerance) const {
  return {{large_, {tolerance, 1, 2}}, make_axis_rules(small_, tolerance)};
}

std::optional<MutualSolver::Flux> MutualSolver::along_axis(Level& level, const Pose& pose) {
  const AxisRules& small = level.small;
  const auto distance = [&](double along) {
    return signed_distance(level.large.box(), meridian(pose.centre + (small.centre + along) * pose.axis));
  };
  double focal_sum = 2 * distance(0);
  if (focal_sum < small.rules[0].least_focal_sum)
    focal_sum = std::max(focal_sum, distance(-small.half_length) + distance(small.half_length));
  const auto rule =
      std::ranges::find_if(small.rules, [&](const AxisRule& r) { return r.least_focal_sum <= focal_sum; });
  if (rule == small.rules.end()) return {};

  AxisPoints points;
  points.count = rule->positions.size();
  for (std::size_t k = 0; k < points.count; ++k) {
    const Vector3 point = pose.centre + rule->positions[k] * pose.axis;
    points.rho[k] = meridian(point).real();
    points.z[k] = point.z;
    points.lever[k] = point.x * pose.axis.x + point.y * pose.axis.y;
  }
  double flux = 0;
  Complex field = 0;
  if (!add_flux(level.large, points, *rule, pose.axis.z, 0, flux, field)) return {};
  return Flux{flux, std::sqrt(std::norm(field)) * small.area};
}

Mutual MutualSolver::operator()(const Pose& given) {
  const Pose pose = swapped_ ? given.inverse() : given;
  // Errors are relative to the flux with the best orientation, so a pose near a null needs a finer level.
  if (!ordinary_) ordinary_.emplace(make_level(accuracy_ / 3));
  std::optional<Flux> flux = along_axis(*ordinary_, pose);
  if (flux && std::abs(flux->value) < 0.2 * flux->scale) {
    if (!near_null_) near_null_.emplace(make_level(accuracy_ / 50));
    flux = along_axis(*near_null_, pose);
  }
  if (flux) return {flux->value};
  if (!near_) near_.emplace(large_, small_, accuracy_);
  return (*near_)(pose);
}

CoilSources midpoint_filaments(CoilSources coil, int cells) {
  const Ring whole = coil.section ? *coil.section : outline(coil.turns);
  coil.turns.clear();
  coil.section.reset();
  const auto offset = [&](int cell) { return (cell + 0.5) / cells - 0.5; };
  for (int k = 0; k < cells * cells; ++k) {
    coil.core_rings.push_back({whole.radius + whole.height * offset(k / cells),
                               whole.axial + whole.length * offset(k % cells), 0, 0,
                               coil.ferrite_factor * whole.turns / (cells * cells)});
  }
  return coil;
}

double core_interaction(const Rod& fixed, const Rod& posed, const Pose& pose) {
  // Each rod as an ideal ferrite's polarisability, at the distance between their nearest poles.
  const auto polarisability = [](const Rod& rod) {
    const double size = rod.length + 2 * rod.radius;
    return pi / 6 * size * size * size / std::max(1.0, std::log(size / rod.radius) - 1);
  };
  double nearest = HUGE_VAL;
  for (const double mine : {-0.25, 0.0, 0.25}) {
    for (const double other : {-0.25, 0.0, 0.25}) {
      nearest = std::min(nearest,
                         length(pose.centre + other * posed.length * pose.axis - Vector3{0, 0, mine * fixed.length}));
    }
  }
  return polarisability(fixed) * polarisability(posed) / std::pow(2 * pi * std::pow(nearest, 3), 2);
}

}  // namespace spurcast
