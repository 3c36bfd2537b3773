// The `region` job: the poses that meet several conditions, and the share of production that does.
#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "jobs/outcome.hpp"
#include "jobs/planning.hpp"
#include "jobs/statistics/variable.hpp"
#include "jobs/summaries.hpp"
#include "kernels/statistics/depth.hpp"
#include "pipeline/run/console.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

constexpr std::uint64_t most_depth_poses = 30'000'000;
constexpr std::array<const char*, 3> extent_names = {"length", "area", "volume"};

using Conditions = std::vector<Variable>;

// Bit c is set at the points that fail condition c. A result without an answer fails.
std::vector<std::uint32_t> failures(const Stage& stage, const Block& block) {
  std::vector<std::uint32_t> failed(block.size());
  const Conditions& conditions = *stage.kept<Conditions>();
  for (std::size_t c = 0; c < conditions.size(); ++c) {
    const Variable& v = conditions[c];
    const auto bound = [&](const char* name, double absent) {
      const std::string path = fmt::format("require.{}.{}", c, name);
      return stage.has(path) ? block.values(stage.number(path)) : std::vector<double>(block.size(), absent);
    };
    const std::vector<double> min = bound("min", -HUGE_VAL), max = bound("max", HUGE_VAL);
    const Rows rows = block.read(*v.source.stage, v.source.result->name);
    for (std::size_t i = 0; i < block.size(); ++i) {
      bool answered = false, outside = false;
      for (std::size_t column = 0; column < v.width; ++column) {
        const double value = v.value(rows.row(i).data(), column);
        answered = answered || !std::isnan(value), outside = outside || value < min[i] || value > max[i];
      }
      if (outside || !answered) failed[i] |= 1U << c;
    }
    // A whole number cannot be NaN, so its status must tell.
    const Axes& judged = v.source.stage->result("status").point_axes;
    if (v.source.result->type != Type::byte || !v.source.result->point_axes.contains(judged)) continue;
    const Rows statuses = block.read(*v.source.stage, "status");
    for (std::size_t i = 0; i < block.size(); ++i) failed[i] |= statuses[i] != 0 ? 1U << c : 0;
  }
  return failed;
}

// A stage cannot read its own results, so its later tasks judge the points again: visit(offset, failures).
template <class Visit>
void judge_range(const Stage& stage, std::uint64_t first, std::uint64_t count, Visit visit) {
  constexpr std::uint64_t piece = 2048;
  for (std::uint64_t done = 0; done < count; done += piece) {
    const std::vector<std::uint32_t> failed =
        failures(stage, Block(stage, stage.tasks().front(), first + done, std::min(piece, count - done), {}));
    for (std::size_t i = 0; i < failed.size(); ++i) visit(done + i, failed[i]);
  }
}

class InsideWorker : public Worker {
 public:
  explicit InsideWorker(const Stage& stage) : stage_(stage) {}
  void compute(Block& block) override {
    std::ranges::transform(failures(stage_, block), block.byte("inside").begin(), std::logical_not());
  }

 private:
  const Stage& stage_;
};

class ProbabilityWorker : public Worker {
 public:
  explicit ProbabilityWorker(const Stage& stage) : stage_(stage) {}

  void compute(Block& block) override {
    const std::span<double> probability = block.real("probability");
    const std::uint64_t samples = stage_.axes()[0]->size();
    std::ranges::fill(probability, 0);
    for (std::uint64_t sample = 0; sample < samples; ++sample) {
      judge_range(stage_, sample * (stage_.axes().points() / samples) + block.first(), block.size(),
                  [&](std::uint64_t i, std::uint32_t failed) { probability[i] += failed == 0 ? 1 : 0; });
    }
    for (double& count : probability) count /= static_cast<double>(samples);
  }

 private:
  const Stage& stage_;
};

bool is_length(const AxisRef& axis) { return axis->unit == "m" && axis->size() > 1; }

std::size_t dimensions(const Axes& poses) { return std::min<std::size_t>(std::ranges::count_if(poses, is_length), 3); }

// In the grid of the length axes, where a place counts as inside if it is so at every angle.
void store_deepest(const Axes& poses, const Axes& places, std::vector<float>& depth, Block& block, std::size_t i) {
  std::vector<std::vector<double>> grid;
  for (const AxisRef& axis : places) grid.push_back(axis->values);
  std::vector<std::uint8_t> inside(depth.size());
  std::ranges::transform(depth, inside.begin(), [](float value) { return value > 0; });
  squared_depth(grid, depth);
  for (std::size_t k = 0; k < depth.size(); ++k) depth[k] = inside[k] != 0 ? depth[k] : -1;
  const auto deepest = std::ranges::max_element(depth);
  if (*deepest < 0) return;
  block.real("depth")[i] = std::sqrt(*deepest);
  const Point point = places.point(deepest - depth.begin());
  for (std::size_t k = 0; k < poses.size(); ++k) {
    if (is_length(poses[k])) block.real("deepest")[i * poses.size() + k] = poses[k]->value(point.index[poses[k]->id]);
  }
}

void store_extent(const Stage& stage, Block& block, std::size_t i, const Point& point) {
  const Axes poses = pose_axes(stage);
  Axes places;
  std::vector<std::vector<double>> widths;
  for (const AxisRef& axis : poses) {
    if (is_length(axis)) places.add(axis), widths.push_back(cell_widths(axis->values));
  }
  const auto count = static_cast<double>(poses.points());
  std::vector<float> depth(places.points() <= most_depth_poses ? places.points() : 0, HUGE_VALF);
  const std::size_t conditions = stage.kept<Conditions>()->size();
  const std::span<double> failing = block.real("failing_share").subspan(i * conditions, conditions);
  std::ranges::fill(failing, 0);
  double inside = 0, extent = 0;
  judge_range(stage, stage.axes().flat(point), poses.points(), [&](std::uint64_t pose, std::uint32_t failed) {
    for (std::size_t c = 0; c < conditions; ++c) failing[c] += (failed >> c) & 1U;
    const Point at = poses.point(pose);
    if (failed != 0) {
      if (!depth.empty()) depth[places.flat(at)] = 0;
      return;
    }
    double cell = 1;
    for (std::size_t k = 0; k < places.size(); ++k) cell *= widths[k][at.index[places[k]->id]];
    inside += 1, extent += cell;
  });
  for (double& share : failing) share /= count;
  block.real("inside_share")[i] = inside / count;
  if (places.empty()) return;
  block.real(extent_names[dimensions(poses) - 1])[i] = extent * static_cast<double>(places.points()) / count;
  if (!depth.empty()) store_deepest(poses, places, depth, block, i);
}

void store_yield(const Stage& stage, Block& block, std::size_t i, Point point) {
  const Axis& samples = *stage.axes()[0];
  const std::uint64_t poses = pose_axes(stage).points();
  const std::uint64_t needed = stage.word("yield") == "every_pose" ? poses : 1;
  std::uint64_t passed = 0;
  for (std::uint32_t& sample = point.index[samples.id]; sample < samples.size(); ++sample) {
    std::uint64_t inside = 0;
    judge_range(stage, stage.axes().flat(point), poses,
                [&](std::uint64_t /*pose*/, std::uint32_t failed) { inside += failed == 0 ? 1 : 0; });
    passed += inside >= needed ? 1 : 0;
  }
  block.real("yield")[i] = static_cast<double>(passed) / static_cast<double>(samples.size());
  std::ranges::copy(binomial_interval(passed, samples.size(), stage.constant("confidence")),
                    &block.real("yield_interval")[2 * i]);
}

void plan(Stage& stage) {
  if (stage.count("require") > 32) stage.refuse("require", "more than the limit of 32 conditions");
  Conditions conditions;
  Axis condition{"condition", "1", "Entry of require"}, coordinate{"coordinate", "1", "Pose axis"};
  for (std::size_t c = 0; c < stage.count("require"); ++c) {
    const std::string item = fmt::format("require.{}", c), min = item + ".min", max = item + ".max";
    if (!stage.has(min) && !stage.has(max)) stage.refuse(item, "expected min, max or both");
    if (stage.has(min) && stage.has(max) && stage.number(min).lowest > stage.number(max).highest)
      stage.refuse(min, "this is above max");
    condition.labels.push_back(conditions.emplace_back(read_variable(stage, item)).name);
  }
  stage.keep(std::move(conditions));
  const Axes poses = pose_axes(stage);
  for (const AxisRef& axis : poses) coordinate.labels.push_back(axis->name);
  stage.define_axis(std::move(condition));
  stage.define_axis(std::move(coordinate));
  stage.define_axis({"bound", "1", "End of an interval", {}, {"low", "high"}});

  constexpr double cost = 2e-7;
  stage.add_task<InsideWorker>(stage.axes(), cost);
  stage.add_result("inside");
  add_point_task(stage, stage.axes().without(poses), 1e-5 + cost * static_cast<double>(poses.points()), store_extent);
  stage.add_results({"inside_share", "failing_share"});
  if (dimensions(poses) > 0) stage.add_results({extent_names[dimensions(poses) - 1], "deepest", "depth"});
  if (!stage.axes().find("sample")) return;
  Axes samples;
  samples.add(stage.axes()[0]);
  const auto count = static_cast<double>(samples.points());
  stage.add_task<ProbabilityWorker>(stage.axes().without(samples), cost * count);
  stage.add_result("probability");
  add_point_task(stage, stage.axes().without(samples).without(poses),
                 count * (1e-5 + cost * static_cast<double>(poses.points())), store_yield);
  stage.add_results({"yield", "yield_interval"});
}

void summarize(const Stage& stage, Summary& summary) {
  const Axes poses = pose_axes(stage);
  const auto percent = [&](const char* result, std::size_t index) {
    const Extremes found = find_extremes(stage, result, index);
    return found.lowest == found.highest ? fmt::format("{:.1f} %", 100 * found.lowest)
                                         : fmt::format("{:.1f} % to {:.1f} %", 100 * found.lowest, 100 * found.highest);
  };
  if (stage.axes().empty())
    summary.line(stage.read_value("inside", {}) != 0 ? "All conditions are met" : "Not all conditions are met");
  if (!poses.empty())
    summary.line(fmt::format("Inside: {} of {}", percent("inside_share", 0), format_count(poses.points(), "pose")));
  if (dimensions(poses) > 0)
    summary.line(fmt::format("Its {} is {}", extent_names[dimensions(poses) - 1],
                             range_of(stage, extent_names[dimensions(poses) - 1])));
  if (dimensions(poses) > 0 && poses.size() == stage.axes().size() && !std::isnan(stage.read_value("depth", {}))) {
    std::vector<std::string> place;
    for (std::size_t k = 0; k < poses.size(); ++k) {
      if (is_length(poses[k]))
        place.push_back(poses[k]->name + " = " + format_quantity(stage.read("deepest", {})[k], "m"));
    }
    summary.line(fmt::format("Deepest at {}, {} from its edge", fmt::join(place, ", "), range_of(stage, "depth")));
  }
  if (stage.find_result("yield") != nullptr) {
    summary.line(fmt::format("Yield {} ({:g} % confidence: {:.1f} % to {:.1f} %){}", percent("yield", 0),
                             100 * stage.constant("confidence"), 100 * find_extremes(stage, "yield_interval", 0).lowest,
                             100 * find_extremes(stage, "yield_interval", 1).highest,
                             poses.empty()                         ? ""
                             : stage.word("yield") == "every_pose" ? ": the samples that are inside at every pose"
                                                                   : ": the samples that are inside at some pose"));
  }
  bool incomplete = false;
  if (std::ranges::count(stage.inputs(), "statistics", [](const Stage* input) { return input->job().name; }) > 0)
    stage.scan("flags", [&](std::uint64_t /*first*/, std::span<const double> masks) {
      for (const double mask : masks)
        incomplete = incomplete || (static_cast<std::uint32_t>(mask) & flag::incomplete) != 0;
    });
  if (incomplete) summary.line("This rests on statistics that leave out points without an answer");
  const Conditions& conditions = *stage.kept<Conditions>();
  std::vector<double> failing(conditions.size());
  stage.scan("failing_share", [&](std::uint64_t /*first*/, std::span<const double> values) {
    for (std::size_t k = 0; k < values.size(); ++k) failing[k % failing.size()] += values[k];
  });
  for (std::size_t c = 0; c < conditions.size(); ++c) {
    if (failing[c] > 0)
      summary.line(fmt::format("{} fails at {:.1f} % of the points", conditions[c].name,
                               100 * failing[c] / static_cast<double>(stage.axes().without(poses).points())));
  }
}

}  // namespace

Job region_job() {
  using namespace key;
  return {
      "region",
      "The poses that meet several conditions and, over samples, the yield",
      1,
      {group("require[]", "A condition; a point without an answer meets none, nor does a margin where no band applies")
           .required(),
       result("require[].result", "STAGE.RESULT; of a phasor, its magnitude").required(),
       integer("require[].harmonic", 0, 127, "Only this one; else every value that the result has").fixed(),
       quantity("require[].min", "", -HUGE_VAL, HUGE_VAL, "In the result's unit").unit_of("result"),
       quantity("require[].max", "", -HUGE_VAL, HUGE_VAL, "In the result's unit").unit_of("result"),
       word("yield", {"every_pose", "any_pose"}, "Where a sample must be inside to pass").by_default("every_pose"),
       quantity("confidence", "1", 0.5, 0.999999, "Of the yield's interval").by_default("0.95").fixed()},
      {{"inside", "1", "1 where every condition is met", {}, Type::byte},
       {"inside_share", "1", "Share of the poses that are inside"},
       {"failing_share", "1", "Share of the poses that fail each condition", {"condition"}},
       {"length", "m", "Of the region, with one swept coordinate; the mean over any swept angles"},
       {"area", "m2", "Likewise, with two"},
       {"volume", "m3", "Likewise, with three"},
       {"deepest",
        "m",
        "The place, inside at every angle, that is furthest from the region's edge and the map's",
        {"coordinate"}},
       {"depth", "m", "Its distance from there; NaN beyond 30 million places"},
       {"probability", "1", "Share of the samples that are inside, at each pose"},
       {"yield", "1", "Share of the samples that pass"},
       {"yield_interval", "1", "Its binomial interval, by Clopper and Pearson", {"bound"}}},
      plan,
      summarize};
}

}  // namespace spurcast
