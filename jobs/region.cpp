// The `region` job: the poses that meet several conditions, and the share of production that does.
#include <fmt/format.h>

#include "jobs/region/judged_points.hpp"
#include "jobs/region/range.hpp"
#include "pipeline/plan/design_columns.hpp"
#include "pipeline/plan/handle.hpp"

namespace spurcast {
namespace {

// Rough costs: of judging one point, of surveying it in its map, of counting it, and of starting on a run of them.
constexpr double seconds_per_point = 2e-7;
constexpr double seconds_per_surveyed_point = 5e-8;
constexpr double seconds_per_counted_point = 1e-8;
constexpr double seconds_per_run = 1e-5;

Condition read_condition(const Settings& settings, const std::string& item) {
  const auto bound = [&](const char* name) {
    return settings.has(item + name) ? &settings.number(item + name) : nullptr;
  };
  const Number* min = bound(".min");
  const Number* max = bound(".max");
  if (min == nullptr && max == nullptr) settings.refuse(item, "expected min, max or both");
  if (min != nullptr && max != nullptr && min->lowest > max->highest)
    settings.refuse(item + ".min", "this is above max");
  return {read_variable(settings, item), min, max};
}

Region read_region(const Stage& stage, const Settings& settings) {
  if (settings.count("require") > Judge::most_conditions)
    settings.refuse("require", fmt::format("more than the limit of {} conditions", Judge::most_conditions));
  Region region{.stage = stage,
                .samples = stage.axes().of_kind(AxisKind::sample),
                .poses = stage.axes().of_kind(AxisKind::pose),
                .every_pose = settings.word("yield") == "every_pose",
                .confidence = settings.constant("confidence")};
  for (std::size_t c = 0; c < settings.count("require"); ++c)
    region.conditions.push_back(read_condition(settings, fmt::format("require.{}", c)));
  return region;
}

// Adds figures to the latest task, and the result that holds the flags of the points behind them.
void add_figures(StagePlan& plan, const std::vector<std::string_view>& figures, const char* flags) {
  for (const std::string_view figure : figures) {
    Result& result = plan.add_result(figure);
    result.attributes[attribute::flags_in] = flags;
    if (figure == "yield") result.attributes[attribute::design_column] = "yield";
  }
  plan.add_result(flags);
}

class RegionStage : public Handle {
 public:
  explicit RegionStage(StagePlan& plan) : Handle(plan), region_(read_region(stage(), settings())) {
    region_.paths = find_pose_paths(plan, "require");
    lines_ = read_range_lines(region_, settings());
    define_axes(plan);
    // The judge gathers the statuses itself, since a condition may name a figure that stands for many points.
    Task& judging = plan.add_task(stage().axes(), seconds_per_point, [this] { return inside_worker(region_); });
    judging.inherits_from.clear();
    for (const Condition& condition : region_.conditions) {
      if (!is_in_first_task(condition.variable.source))
        judging.needs_stored.push_back(condition.variable.source.result);
    }
    plan.add_result("inside").attributes[attribute::unanswered_fails] = "true";
    plan.add_result("failed_conditions").is_essential = true;
    add_shares(plan);
    if (lines_) add_range_task(plan, region_, *lines_);
    if (region_.samples.empty()) return;
    add_yield(plan);
    if (lines_) add_least_range_task(plan, region_, *lines_);
  }

  Findings conclude() const override { return lines_ ? Findings{range_findings(region_, *lines_)} : Findings{}; }

  void summarize(Summary& summary) const override { summarize_region(region_, summary); }

 private:
  double seconds_per_map() const {
    return seconds_per_run + seconds_per_surveyed_point * static_cast<double>(region_.poses.points());
  }

  void define_axes(StagePlan& plan) const {
    Axis conditions{"condition", "1", "Entry of require"};
    for (const Condition& condition : region_.conditions) conditions.labels.push_back(condition.variable.name);
    Axis coordinates{"coordinate", "1", "Pose axis"};
    for (const AxisRef& axis : region_.poses) coordinates.labels.push_back(axis->name);
    const std::size_t groups = (region_.conditions.size() + conditions_per_group - 1) / conditions_per_group;
    plan.define_axis({"condition_group", "1", "Eight entries of require", {}, {}, groups});
    plan.define_axis(std::move(conditions));
    plan.define_axis(std::move(coordinates));
    plan.define_axis({"bound", "1", "End of an interval", {}, {"low", "high"}});
  }

  void add_shares(StagePlan& plan) const {
    Task& shares = plan.add_task(stage().axes().without(region_.poses), seconds_per_map(),
                                 [this] { return share_worker(region_); });
    shares.follows_own_results = true;
    shares.shares_points = region_.poses.points() >= Stretches::least_shared_size;
    std::vector<std::string_view> figures = {"inside_share", "failing_share"};
    if (region_.dimensions() > 0) {
      figures.insert(figures.end(), {region_.extent_name(), "deepest", "deepest_step", "depth"});
      if (!region_.has_extent()) {
        plan.warn("require", fmt::format("these results sweep {} coordinates of several maps, so the region has no "
                                         "volume. Sweeps that move together take the same 'axis: NAME'",
                                         region_.dimensions()));
      }
    }
    add_figures(plan, figures, "share_flags");
  }

  void add_yield(StagePlan& plan) const {
    const auto samples = static_cast<double>(region_.samples.points());
    const Axes unsampled = stage().axes().without(region_.samples);
    Task& probability =
        plan.add_task(unsampled, samples * seconds_per_counted_point, [this] { return probability_worker(region_); });
    probability.shares_points = region_.samples.points() * std::min(probability.block_points(), unsampled.points()) >=
                                Stretches::least_shared_size;
    add_figures(plan, {"probability"}, "probability_flags");
    Task& yield = plan.add_task(unsampled.without(region_.poses), seconds_per_run + samples * seconds_per_counted_point,
                                [this] { return yield_worker(region_); });
    yield.follows_own_results = true;
    yield.shares_points = region_.samples.points() >= Stretches::least_shared_size;
    add_figures(plan, {"yield", "yield_interval"}, "yield_flags");
  }

  Region region_;
  std::optional<RangeLines> lines_;
};

}  // namespace

Job region_job() {
  using namespace key;
  Job job = {
      "region",
      "The poses that meet several conditions, the read range and, over samples, the yield",
      4,
      {group("require[]", "A condition; a point without an answer meets none, nor does a margin where no band applies")
           .required(),
       result("require[].result", "The result to test, as STAGE.RESULT; of a phasor, its magnitude counts").required(),
       integer("require[].harmonic", 0, 511,
               "Test only this harmonic; left out, every value that the result has must hold")
           .fixed(),
       quantity("require[].min", "", -HUGE_VAL, HUGE_VAL,
                "The least value that meets the condition, in the result's unit")
           .unit_of("result"),
       quantity("require[].max", "", -HUGE_VAL, HUGE_VAL,
                "The greatest value that meets the condition, in the result's unit")
           .unit_of("result"),
       word("yield", {"every_pose", "any_pose"},
            "Whether a sample must meet the conditions at every pose to count as good, or at any one")
           .by_default("every_pose"),
       quantity("confidence", "1", 0.5, 0.999999, "The confidence level of yield_interval, such as 95 %")
           .by_default("0.95")
           .fixed()},
      {{"inside", "1", "1 where every condition is met", {}, Type::byte},
       {"failed_conditions",
        "1",
        "A bit for each condition that is not met; bit 0 of group 0 is the first",
        {"condition_group"},
        Type::byte},
       {"inside_share", "1", "Share of the poses that are inside"},
       {"failing_share", "1", "Share of the poses that fail each condition", {"condition"}},
       {"length", "m", "The region's length, where one coordinate is swept; the mean over any swept angles"},
       {"area", "m2", "The region's area, where two coordinates are swept"},
       {"volume", "m3", "The region's volume, where three coordinates are swept"},
       {"deepest",
        "m",
        "The place, inside at every angle, that is furthest from the region's edge and the map's",
        {"coordinate"}},
       {"deepest_step",
        "1",
        "That place's index on each axis, for looking up the sweeps that share one",
        {"coordinate"}},
       {"depth", "m", "That place's distance from the nearest edge; NaN beyond 30 million places"},
       {"share_flags", "1", "The flags of all poses behind the shares, the size and the depth", {}, Type::mask},
       {"probability", "1", "Share of the samples that are inside, at each pose"},
       {"probability_flags", "1", "The flags of all samples behind probability", {}, Type::mask},
       {"yield", "1", "Share of the samples that pass"},
       {"yield_interval", "1", "The confidence interval of the yield, by Clopper and Pearson", {"bound"}},
       {"yield_flags", "1", "The flags of all samples and poses behind the yield", {}, Type::mask}},
      plan_with<RegionStage>};
  for (Key& added : range_keys()) job.keys.push_back(std::move(added));
  for (ResultDeclaration& added : range_results()) job.results.push_back(std::move(added));
  return job;
}

}  // namespace spurcast
