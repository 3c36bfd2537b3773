#include "jobs/causes/effort.hpp"

#include <algorithm>

#include "jobs/receiver/receiver.hpp"
#include "pipeline/plan/alterations.hpp"

namespace spurcast {
namespace {

// By default the sensitivities get about a tenth of the run: of its start, and of its stages. The stages' own estimates
// are several times too high where a point takes microseconds, so less of those counts.
constexpr double seconds_for_any_study = 0.035;
constexpr double share_of_slow_points = 0.08;
constexpr double share_of_quick_points = 0.015;
constexpr double quick_point = 1e-4;
// A keyed carrier, a netlist or a mounted coil is so dear that a tenth of a small run pays for no input. Its drive and
// tuning are still tried at the worst point, in up to this many times the run.
constexpr double runs_for_drive = 1.5;

// One input runs on one rank, and all others may be waiting for it.
struct Bounds {
  double seconds;
  double bytes;  // of a whole rerun, which is held in memory
  std::uint64_t searched_points;
};
constexpr Bounds by_default{.seconds = 0.5, .bytes = 16e6, .searched_points = 48};
constexpr Bounds for_all{.seconds = 120, .bytes = HUGE_VAL, .searched_points = 2000};
// With fewer, a figure says little of a map. Only the link's inputs are worth having at the worst point alone.
constexpr std::uint64_t fewest_searched_points = 8;
// Of the time that is left, a group leaves the rest to later ones if it can.
constexpr double fair_share = 0.6;

constexpr double seconds_to_start = 0.15;
constexpr double seconds_to_plan = 2e-4;
constexpr double seconds_per_lone_block = 4e-5;
constexpr double seconds_per_harmonic = 2e-7;
constexpr double seconds_per_telegram = 0.2;
constexpr double seconds_per_pair = 3e-3;
constexpr double seconds_per_mounted_pair = 0.03;
constexpr double seconds_per_plane = 3e-3;
constexpr double seconds_per_test_table = 0.5;
constexpr double seconds_per_full_wave = 0.05;
// A map solves a grid of M: about so many nodes for all its poses, and so many for a few neighbours.
constexpr double nodes_of_map = 30;
constexpr double nodes_of_few_poses = 8;

// Of computing one stage again.
struct Cost {
  double once = 0;
  double setup = 0;  // for each point on `setup_axes`
  Axes setup_axes;
  double point = 0;
  double grids = 0;  // what a map takes besides its points
};

Cost map_cost(double alone, double mapped, const Axes& circuits) {
  return {.setup = nodes_of_few_poses * alone,
          .setup_axes = circuits,
          .point = mapped,
          .grids = nodes_of_map * alone * static_cast<double>(circuits.points())};
}

double layout_seconds(const ChamberStage& chamber) {
  if (chamber.has_given_couplings()) return 0;
  return chamber.description({}).test_table ? seconds_per_test_table : seconds_per_plane;
}

Cost link_cost(const LinkStage& link, double stated) {
  const double alone = link.seconds_alone();
  Cost cost = stated < quick_point ? map_cost(alone, stated, link.circuit_axes()) : Cost{.point = alone};
  cost.once = link.seconds_to_prepare();
  if (link.coupling() != nullptr && link.coupling()->is_two_port()) {
    cost.once += seconds_per_mounted_pair;
    cost.point += link.coupling()->stage().tasks().front().seconds_per_point;
  }
  return cost;
}

Cost emission_cost(const EmissionStage& emission, double stated) {
  const PlannedReceiver* receiver = emission.receiver();
  if (emission.link() == nullptr || !emission.link()->is_keyed())
    return {.point = std::max(stated, seconds_per_harmonic * emission.harmonics())};
  return receiver->is_mapped() ? map_cost(seconds_per_telegram, stated, receiver->axes())
                               : Cost{.point = seconds_per_telegram};
}

Cost cost_of(const Stage& stage, const EmissionStage& emission) {
  const Handle* handle = &stage.handle();
  const double stated = stage.tasks().front().seconds_per_point;
  if (handle == &emission) return emission_cost(emission, stated);
  if (handle == emission.link()) return link_cost(*emission.link(), stated);
  // A link solves a coil once more, to check itself.
  if (dynamic_cast<const CoilStage*>(handle) != nullptr) return {.once = stated, .point = stated};
  // These two have spread their setups over their points.
  const auto with_setups = [&](double setup, const Axes& axes) {
    const double all = setup * static_cast<double>(axes.points());
    const double point = std::max(0.0, stated - all / static_cast<double>(stage.axes().points()));
    return Cost{.setup = setup, .setup_axes = axes, .point = point, .grids = all};
  };
  if (const auto* coupling = dynamic_cast<const CouplingStage*>(handle))
    return with_setups(coupling->is_two_port() ? seconds_per_mounted_pair : seconds_per_pair, coupling->setup_axes());
  const ChamberStage& chamber = emission.chamber();
  if (handle == &chamber) {
    Cost cost = with_setups(layout_seconds(chamber), chamber.layout_axes());
    if (chamber.is_full_wave() || chamber.has_site()) cost.once = seconds_per_full_wave;
    return cost;
  }
  if (Alterations::reaches(emission.stage().study_name(), stage)) {
    // An orientation.
    const bool is_keyed = emission.link() != nullptr && emission.link()->is_keyed();
    return {.point = is_keyed ? seconds_per_telegram : stated};
  }
  // A bench or a measurement, which is read whole.
  return {.once = stated * static_cast<double>(stage.axes().points())};
}

double at_most(std::uint64_t count, const Axes& axes) { return static_cast<double>(std::min(count, axes.points())); }

// Inputs of one stage, which are tried or left out together.
class Group {
 public:
  Group(const RaisedInput& first, const Stage& judged, const EmissionStage& emission) : name_(first.group) {
    for (const Stage* stage : judged.chain()) {
      if (Alterations::reaches(first.stage->study_name(), *stage))
        reached_.push_back({stage, cost_of(*stage, emission)});
    }
    all_points_ = judged.axes().points();
  }

  const std::string& name() const { return name_; }

  // For one input.
  double seconds(std::uint64_t points) const {
    double sum = 0;
    for (const auto& [stage, cost] : reached_) {
      sum += seconds_to_plan + cost.once;
      sum += points == all_points_ ? cost.grids + cost.point * at_most(UINT64_MAX, stage->axes())
                                   : cost.setup * at_most(points, cost.setup_axes) +
                                         (cost.point + seconds_per_lone_block) * at_most(points, stage->axes());
    }
    return sum;
  }

  // The most that one input can have in this time; 0 where that is below `fewest`.
  std::uint64_t points_within(double allowed, const Bounds& bounds, std::uint64_t fewest) const {
    allowed = std::min(allowed, bounds.seconds);
    if (seconds(all_points_) <= allowed && bytes() <= bounds.bytes) return all_points_;
    for (std::uint64_t points = std::min(bounds.searched_points, all_points_ - 1); points >= fewest; --points) {
      if (seconds(points) <= allowed) return points;
    }
    return 0;
  }

 private:
  struct Reached {
    const Stage* stage;
    Cost cost;
  };

  double bytes() const {
    double sum = 0;
    for (const Reached& each : reached_) {
      const Task& task = each.stage->tasks().front();
      sum += static_cast<double>(task.point_bytes()) * static_cast<double>(task.axes.points());
    }
    return sum;
  }

  std::string name_;
  std::vector<Reached> reached_;
  std::uint64_t all_points_ = 0;
};

// The emission's verdict has the share of all stages up to it, and a later verdict that of its own stage.
double default_seconds(const Stage& judged, const EmissionStage& emission) {
  double seconds = seconds_for_any_study;
  for (const Stage* stage : &judged == &emission.stage() ? judged.chain() : std::vector{&judged}) {
    const Cost cost = cost_of(*stage, emission);
    const double share = cost.point < quick_point ? share_of_quick_points : share_of_slow_points;
    seconds += share_of_slow_points * cost.grids + share * cost.point * static_cast<double>(stage->axes().points());
  }
  return seconds;
}

double seconds_for_drive(const Stage& judged, const EmissionStage& emission) {
  const LinkStage& link = *emission.link();
  const bool is_mounted = link.coupling() != nullptr && link.coupling()->is_two_port();
  if (&judged != &emission.stage() || !(link.is_keyed() || link.has_netlist() || is_mounted)) return 0;
  double seconds = seconds_to_start;
  for (const Stage* stage : judged.chain()) {
    const Cost cost = cost_of(*stage, emission);
    seconds += cost.once + cost.grids + cost.point * static_cast<double>(stage->axes().points());
  }
  return runs_for_drive * seconds;
}

}  // namespace

std::vector<std::uint64_t> points_to_try(const Stage& judged, const EmissionStage& emission,
                                         const std::vector<RaisedInput>& inputs) {
  std::vector<Group> groups;
  for (const RaisedInput& input : inputs) {
    if (std::ranges::count(groups, input.group, &Group::name) == 0) groups.emplace_back(input, judged, emission);
  }
  const auto is_link = [&](const Group& group) {
    return emission.link() != nullptr && group.name() == emission.link()->stage().study_name();
  };
  const auto count_of = [&](const Group& group) {
    return static_cast<double>(std::ranges::count(inputs, group.name(), &RaisedInput::group));
  };
  // The drive and the tuning are what a designer changes first. Then come the cheapest.
  std::ranges::stable_sort(groups, {},
                           [&](const Group& group) { return is_link(group) ? 0 : count_of(group) * group.seconds(1); });

  std::vector<std::uint64_t> tried(inputs.size());
  double left = default_seconds(judged, emission);
  for (const Group& group : groups) {
    std::uint64_t points = 0;
    if (emission.sensitivities() == SensitivityScope::all) {
      points = std::max<std::uint64_t>(group.points_within(HUGE_VAL, for_all, 1), 1);
    } else {
      const double allowed = left / count_of(group);
      points = group.points_within(fair_share * allowed, by_default, fewest_searched_points);
      if (points == 0) points = group.points_within(allowed, by_default, is_link(group) ? 1 : fewest_searched_points);
      if (points > 0) left -= count_of(group) * group.seconds(points);
      if (points == 0 && is_link(group) && count_of(group) * group.seconds(1) <= seconds_for_drive(judged, emission))
        points = 1;
    }
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      if (inputs[i].group == group.name()) tried[i] = points;
    }
  }
  return tried;
}

}  // namespace spurcast
