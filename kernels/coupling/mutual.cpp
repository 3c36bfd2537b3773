#include "kernels/coupling/mutual.hpp"

#include "kernels/coil/winding.hpp"
#include "kernels/coupling/moment_rule.hpp"
#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

// Each part's tolerance is the accuracy over its margin. Tolerances are relative to the flux with the best orientation,
// so a flux below `null_share` of that needs a finer rule.
constexpr double rule_margin = 3;
constexpr double null_rule_margin = 50;
constexpr double table_margin = 50;
constexpr double null_share = 0.2;

// A rule's weights may amplify the table's errors by this much. The fine table allows so many times more, but for
// accuracies below the last constant rounding keeps it from being finer.
constexpr double most_amplification = 3;
constexpr double finer_table = 30;
constexpr double finest_table_accuracy = 1e-8;

// A rule's nodes in the large coil's meridian plane, with the weights of B_rho / rho and B_z there.
struct Nodes {
  double rho[most_rule_nodes];
  double z[most_rule_nodes];
  double radial_weight[most_rule_nodes];
  double axial_weight[most_rule_nodes];
};

SPURCAST_VECTORISED void place_nodes(const AxisRule& rule, const Pose pose, Nodes& __restrict out) {
  const double* positions = rule.positions.data();
  const double* weights = rule.weights.data();
  for (std::size_t first = 0; first < rule.positions.size(); first += lane_padding) {
#pragma GCC unroll 1
    for (std::size_t k = first; k < first + lane_padding; ++k) {
      const Vector3 point = pose.centre + positions[k] * pose.axis;
      out.rho[k] = std::sqrt(point.x * point.x + point.y * point.y);
      out.z[k] = point.z;
      out.radial_weight[k] = weights[k] * (point.x * pose.axis.x + point.y * pose.axis.y);
      out.axial_weight[k] = weights[k] * pose.axis.z;
    }
  }
}

double magnitude(MeridianField field, double rho) {
  return std::sqrt(std::norm(Complex(field.radial * rho, field.axial)));
}

// Halving helps a long coil only: a rule's nodes span at least the coil's diameter.
bool is_long(const Ring& box) { return box.length >= box.radius + box.height / 2 && box.length > box.height; }

}  // namespace

MutualSolver::MutualSolver(const CoilSources& primary, const CoilSources& secondary, double accuracy)
    : swapped_(reach(bounding_ring(primary.rings())) < reach(bounding_ring(secondary.rings()))),
      are_sections_(primary.section && secondary.section),
      large_((swapped_ ? secondary : primary).rings()),
      small_{(swapped_ ? primary : secondary).rings()},
      accuracy_(accuracy),
      table_(large_, FieldTable::Of::flux_density, accuracy / table_margin),
      fine_table_(large_, FieldTable::Of::flux_density, accuracy / (table_margin * finer_table)) {}

inline const AxisRules& MutualSolver::rules_of(Part& part, Grade grade) const {
  const bool ordinary = grade == Grade::ordinary;
  std::optional<AxisRules>& rules = ordinary ? part.ordinary : part.near_null;
  if (!rules) rules = make_axis_rules(part.rings, accuracy_ / (ordinary ? rule_margin : null_rule_margin));
  return *rules;
}

const AxisRule* MutualSolver::rule_for(const AxisRules& small, const Pose& pose) const {
  const auto distance = [&](double along) {
    return signed_distance(table_.box(), meridian(pose.centre + (small.centre + along) * pose.axis));
  };
  // Two lower bounds on a source's distances to the foci. The first is cheaper, and mostly enough.
  double focal_sum = 2 * distance(0);
  if (focal_sum < small.rules.front().least_focal_sum)
    focal_sum = std::max(focal_sum, distance(-small.half_length) + distance(small.half_length));
  const auto rule =
      std::ranges::find_if(small.rules, [&](const AxisRule& r) { return r.least_focal_sum <= focal_sum; });
  return rule == small.rules.end() ? nullptr : &*rule;
}

inline bool MutualSolver::apply(const AxisRule& rule, double area, const Pose& pose, Flux& flux) {
  const std::size_t count = rule.positions.size();
  const std::size_t middle = count / 2;
  Nodes nodes;
  place_nodes(rule, pose, nodes);

  FieldTable& table = rule.amplification <= most_amplification ? table_ : fine_table_;
  const double tolerable = most_amplification * (accuracy_ >= finest_table_accuracy ? finer_table : 1);
  PatchPoint points[most_rule_nodes];
  if (rule.amplification <= tolerable && table.locate(count, nodes.rho, nodes.z, points)) {
    flux.value += weighted_field(count, points, nodes.radial_weight, nodes.axial_weight);
    // A patch's constant terms are the field at its centre, which is near enough for a scale.
    const Patch& patch = *points[middle].patch;
    flux.scale += magnitude({patch.radial[0], patch.axial[0]}, nodes.rho[middle]) * area;
    return true;
  }

  double radial[most_rule_nodes] = {};
  double axial[most_rule_nodes] = {};
  if (!table_.add_directly(count, nodes.rho, nodes.z, radial, axial)) return false;
  for (std::size_t k = 0; k < count; ++k)
    flux.value += nodes.radial_weight[k] * radial[k] + nodes.axial_weight[k] * axial[k];
  flux.scale += magnitude({radial[middle], axial[middle]}, nodes.rho[middle]) * area;
  return true;
}

bool MutualSolver::add_flux(Part& part, Grade grade, const Pose& pose, Flux& flux) {
  const AxisRules& rules = rules_of(part, grade);
  if (const AxisRule* rule = rule_for(rules, pose)) return apply(*rule, rules.area, pose, flux);
  if (part.halves.empty()) {
    if (!is_long(bounding_ring(part.rings))) return false;
    part.halves = {{half_of(part.rings, 0)}, {half_of(part.rings, 1)}};
  }
  return add_flux(part.halves[0], grade, pose, flux) && add_flux(part.halves[1], grade, pose, flux);
}

Mutual MutualSolver::operator()(const Pose& given) {
  const Pose pose = swapped_ ? given.inverse() : given;
  Flux flux;
  bool found = add_flux(small_, Grade::ordinary, pose, flux);
  if (found && std::abs(flux.value) < null_share * flux.scale) {
    const AxisRule* finer = rule_for(rules_of(small_, Grade::near_null), pose);
    // Where the shortest rule holds the finer tolerance too, it has been applied already.
    if (finer == nullptr || finer->positions.size() > lane_padding) {
      flux = {};
      found = add_flux(small_, Grade::near_null, pose, flux);
    }
  }
  if (found) return {flux.value};
  if (!close_) close_.emplace(large_, small_.rings, are_sections_, accuracy_);
  return (*close_)(pose);
}

CoilSources midpoint_filaments(CoilSources coil, int cells) {
  const Ring whole = coil.section ? *coil.section : outline(coil.turns);
  coil.turns.clear();
  coil.section.reset();
  const auto offset = [&](int cell) { return (cell + 0.5) / cells - 0.5; };
  for (int across = 0; across < cells; ++across) {
    for (int along = 0; along < cells; ++along) {
      // They join the core's rings, which alone may carry a share of a turn.
      coil.core_rings.push_back({.radius = whole.radius + whole.height * offset(across),
                                 .axial = whole.axial + whole.length * offset(along),
                                 .turns = coil.ferrite_factor * whole.turns / (cells * cells)});
    }
  }
  return coil;
}

}  // namespace spurcast
