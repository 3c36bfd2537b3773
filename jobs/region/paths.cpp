#include "jobs/region/paths.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "models/region/survey.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

// Two paths are equally long within this share of their length.
constexpr double same_length = 1e-6;

using Sweeps = std::vector<AxisRef>;

// Each sweep has an Axis of its own, with its key's kind and unit, although several may share an id.
bool is_coordinate(const Axis& sweep) { return sweep.kind == AxisKind::pose && sweep.unit == "m" && sweep.size() > 1; }

// "coupling.pose" and "x"
std::string group_of(const Axis& sweep) { return sweep.description.substr(0, sweep.description.rfind('.')); }
std::string key_of(const Axis& sweep) { return sweep.description.substr(sweep.description.rfind('.') + 1); }

// The coordinates on an axis, by what they move.
std::map<std::string, Sweeps> coordinates_on(const AxisRef& axis, const Stage& stage) {
  std::map<std::string, Sweeps> groups = {{group_of(*axis), {axis}}};
  for (const Number* number : stage.varied_numbers()) {
    const AxisRef& sweep = number->axis;
    if (sweep->id != axis->id || !is_coordinate(*sweep)) continue;
    Sweeps& group = groups[group_of(*sweep)];
    // The axis's own sweep comes again, and so does each one of a stage that is replayed.
    if (std::ranges::count(group, sweep->description, &Axis::description) == 0) group.push_back(sweep);
  }
  return groups;
}

std::vector<double> distances_of(const Sweeps& sweeps) {
  std::vector<std::vector<double>> coordinates;
  coordinates.reserve(sweeps.size());
  for (const AxisRef& sweep : sweeps) coordinates.push_back(sweep->values);
  return path_distances(coordinates);
}

bool have_equal_steps(const std::vector<double>& a, const std::vector<double>& b) {
  const double allowed = same_length * (std::ranges::max(a) - std::ranges::min(a));
  for (std::size_t i = 1; i < a.size(); ++i) {
    if (std::abs(std::abs(a[i] - a[i - 1]) - std::abs(b[i] - b[i - 1])) > allowed) return false;
  }
  return true;
}

}  // namespace

std::string PosePath::place_text(std::size_t step) const {
  std::vector<std::string> parts;
  for (const AxisRef& sweep : coordinates) {
    const std::string name = coordinates.size() == 1 ? axis->name : key_of(*sweep);
    parts.push_back(name + " = " + format_quantity(sweep->values[step], "m"));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::vector<PosePath> find_pose_paths(StagePlan& plan, std::string_view path) {
  std::vector<PosePath> paths;
  for (const AxisRef& axis : plan.stage().axes().of_kind(AxisKind::pose)) {
    PosePath& found = paths.emplace_back(PosePath{axis});
    if (!is_coordinate(*axis)) continue;
    const std::map<std::string, Sweeps> groups = coordinates_on(axis, plan.stage());
    found.coordinates = groups.at(group_of(*axis));
    found.distances = distances_of(found.coordinates);
    for (const auto& [group, sweeps] : groups) {
      if (have_equal_steps(found.distances, distances_of(sweeps))) continue;
      plan.warn(path, fmt::format("the axis {0} moves {1} and {2} by different distances; the region's size and depth "
                                  "are those of {1}",
                                  axis->name, group_of(*axis), group));
    }
  }
  return paths;
}

}  // namespace spurcast
