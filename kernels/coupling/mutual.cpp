#include "kernels/coupling/mutual.hpp"

#include "kernels/coil/winding.hpp"
#include "kernels/coupling/moment_rule.hpp"
#include "kernels/numerics/vectorised.hpp"

namespace spurcast {

namespace {

// Of the table's errors, by a rule's weights.
constexpr double most_amplification = 3;
constexpr double finer_table = 30;

// A rule's nodes in the large coil's meridian plane, with the weights of B_rho / rho and B_z there.
struct Nodes {
  double rho[most_rule_nodes], z[most_rule_nodes], radial[most_rule_nodes], axial[most_rule_nodes];
};

SPURCAST_VECTORISED void place_nodes(const AxisRule& rule, const Pose pose, Nodes& __restrict out) {
  const double *positions = rule.positions.data(), *weights = rule.weights.data();
  for (std::size_t first = 0; first < rule.positions.size(); first += lane_padding) {
#pragma GCC unroll 1
    for (std::size_t k = first; k < first + lane_padding; ++k) {
      const Vector3 point = pose.centre + positions[k] * pose.axis;
      out.rho[k] = std::sqrt(point.x * point.x + point.y * point.y), out.z[k] = point.z;
      out.radial[k] = weights[k] * (point.x * pose.axis.x + point.y * pose.axis.y);
      out.axial[k] = weights[k] * pose.axis.z;
    }
  }
}

}  // namespace

MutualSolver::MutualSolver(const CoilSources& primary, const CoilSources& secondary, double accuracy)
    : swapped_(reach(bounding_ring(primary.rings())) < reach(bounding_ring(secondary.rings()))),
      large_((swapped_ ? secondary : primary).rings()),
      small_{(swapped_ ? primary : secondary).rings()},
      accuracy_(accuracy),
      table_(large_, FieldTable::Of::flux_density, accuracy / 50),
      fine_table_(large_, FieldTable::Of::flux_density, accuracy / (50 * finer_table)) {}

const AxisRule* MutualSolver::rule_for(Part& part, bool near_null, const Pose& pose) const {
  std::optional<AxisRules>& made = part.rules[near_null ? 1 : 0];
  if (!made) made = make_axis_rules(part.rings, accuracy_ / (near_null ? 50 : 3));
  const AxisRules& small = *made;
  const auto distance = [&](double along) {
    return signed_distance(table_.box(), meridian(pose.centre + (small.centre + along) * pose.axis));
  };
  double focal_sum = 2 * distance(0);
  if (focal_sum < small.rules[0].least_focal_sum)
    focal_sum = std::max(focal_sum, distance(-small.half_length) + distance(small.half_length));
  const auto rule =
      std::ranges::find_if(small.rules, [&](const AxisRule& r) { return r.least_focal_sum <= focal_sum; });
  return rule == small.rules.end() ? nullptr : &*rule;
}

bool MutualSolver::add_flux(Part& part, bool near_null, const Pose& pose, Flux& flux) {
  const AxisRule* rule = rule_for(part, near_null, pose);
  if (rule == nullptr) {
    if (part.halves.empty()) {
      const Ring box = bounding_ring(part.rings);
      if (box.length < box.radius + box.height / 2 || box.length <= box.height) return false;
      part.halves = {{half_of(part.rings, 0)}, {half_of(part.rings, 1)}};
    }
    return add_flux(part.halves[0], near_null, pose, flux) && add_flux(part.halves[1], near_null, pose, flux);
  }
  const std::size_t count = rule->positions.size();
  Nodes nodes;
  place_nodes(*rule, pose, nodes);
  const auto& [rho, z, radial, axial] = nodes;
  PatchPoint points[most_rule_nodes];
  const double area = part.rules[near_null ? 1 : 0]->area;
  FieldTable& table = rule->amplification <= most_amplification ? table_ : fine_table_;
  // For the finest accuracies, rounding keeps the fine table from being finer.
  if (rule->amplification <= most_amplification * (accuracy_ >= 1e-8 ? finer_table : 1) &&
      table.locate(count, rho, z, points)) {
    const Patch& middle = *points[count / 2].patch;
    flux.value += weighted_field(count, points, radial, axial);
    flux.scale += std::sqrt(std::norm(Complex(middle.radial[0] * rho[count / 2], middle.axial[0]))) * area;
    return true;
  }
  double field[2][most_rule_nodes] = {};
  if (!table_.add_directly(count, rho, z, field[0], field[1])) return false;
  for (std::size_t k = 0; k < count; ++k) flux.value += radial[k] * field[0][k] + axial[k] * field[1][k];
  flux.scale += std::sqrt(std::norm(Complex(field[0][count / 2] * rho[count / 2], field[1][count / 2]))) * area;
  return true;
}

Mutual MutualSolver::operator()(const Pose& given) {
  const Pose pose = swapped_ ? given.inverse() : given;
  Flux flux;
  bool found = add_flux(small_, false, pose, flux);
  // Errors are relative to the flux with the best orientation, so a pose near a null may need a finer rule.
  if (found && std::abs(flux.value) < 0.2 * flux.scale) {
    const AxisRule* finer = rule_for(small_, true, pose);
    if (finer == nullptr || finer->positions.size() > lane_padding) found = add_flux(small_, true, pose, flux = {});
  }
  if (found) return {flux.value};
  if (!near_) near_.emplace(large_, small_.rings, accuracy_);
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

}  // namespace spurcast
