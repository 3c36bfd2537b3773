#include "jobs/circuit/curve_results.hpp"

#include <fmt/format.h>

#include "jobs/planning.hpp"
#include "jobs/summaries.hpp"

namespace spurcast {
namespace {

constexpr std::size_t most_folds = 32;

void store_curve(Block& block, std::size_t i, const ResonanceCurve& curve) {
  fill_row(block.real("parameter"), block.size(), i, curve.points, &ResonancePoint::parameter);
  fill_row(block.real("response"), block.size(), i, curve.points, &ResonancePoint::amplitude);
  fill_row(block.real("response_phase"), block.size(), i, curve.points, &ResonancePoint::phase);
  fill_row(block.byte("stable"), block.size(), i, curve.points, &ResonancePoint::stable);
  std::vector<ResonancePoint> folds = curve.points;
  std::erase_if(folds, [](const ResonancePoint& point) { return !point.is_fold; });
  folds.resize(most_folds);
  fill_row(block.real("fold_parameter"), block.size(), i, folds, &ResonancePoint::parameter);
  fill_row(block.real("fold_response"), block.size(), i, folds, &ResonancePoint::amplitude);
  block.real("peak_parameter")[i] = curve.peak.parameter;
  block.real("peak_response")[i] = curve.peak.amplitude;
  if (!block.has("bandwidth")) return;
  block.real("peak_shift")[i] = curve.peak.parameter - curve.linear_peak;
  block.real("bandwidth")[i] = curve.bandwidth;
  block.real("quality")[i] = curve.peak.parameter / curve.bandwidth;
}

}  // namespace

std::vector<ResultDeclaration> curve_results() {
  return {{"parameter", "", "The varied value at each point along the curve; padded with NaN", {"step"}},
          {"response", "", "The fundamental's peak magnitude: of the secondary's voltage, or of Duffing's x", {"step"}},
          {"response_phase", "deg", "The phase of that fundamental against the drive", {"step"}},
          {"stable", "1", "1 where the solution is stable", {"step"}, Type::byte},
          {"fold_parameter",
           "",
           "The first 32 places where the curve turns back, so that the response jumps; padded with NaN",
           {"fold"}},
          {"fold_response", "", "The response at each of those places", {"fold"}},
          {"peak_parameter", "", "The varied value at the highest response; NaN where that is at an end"},
          {"peak_response", "", "The highest response along the curve"},
          {"peak_shift", "", "The peak's frequency less that under a small drive"},
          {"bandwidth", "", "The curve's width 3 dB below its peak; NaN where the range does not hold it"},
          {"quality", "1", "Q: the peak's frequency over the bandwidth"}};
}

Task& add_curve_task(StagePlan& plan, const CurvePlan& curve) {
  const Number& from = plan.settings().number("from");
  const Number& to = plan.settings().number("to");
  check_points(plan.settings(), "to", plan.settings().axes_of({"from", "to"}), [&](const Point& point) {
    return from.at(point) < to.at(point) ? Standing{} : impossible("expected more than 'from'");
  });
  const auto work = [&from, &to, trace = curve.trace](Block& block, std::size_t i, const Point& point) {
    if (!(from.at(point) < to.at(point))) return impossible("the range ends before it begins");
    const Outcome<ResonanceCurve> found = trace(point, from.at(point), to.at(point));
    if (found.ok()) store_curve(block, i, found.value);
    return found.standing();
  };
  Task& task = add_point_task(plan, plan.stage().axes(), curve.seconds_per_curve, work);
  plan.define_axis({"step", "1", "Point along the curve", {}, {}, most_curve_points});
  plan.define_axis({"fold", "1", "Fold, in the curve's order", {}, {}, most_folds});
  for (const char* name : {"parameter", "response", "response_phase", "stable", "fold_parameter", "fold_response",
                           "peak_parameter", "peak_response"}) {
    Result& result = plan.add_result(name);
    if (result.name.ends_with("parameter")) result.unit = curve.parameter_unit;
    if (result.name.ends_with("response")) result.unit = curve.response_unit;
    result.is_essential = result.name == "fold_parameter";                         // the summary lists the folds
    if (result.name == "stable") result.attributes["missing_with"] = "parameter";  // a whole number has no NaN
  }
  if (curve.over_frequency) {
    plan.add_result("peak_shift").unit = curve.parameter_unit;
    plan.add_result("bandwidth").unit = curve.parameter_unit;
    plan.add_result("quality");
  }
  return task;
}

void summarize_curve(const Stage& stage, Summary& summary) {
  const bool has_peak = !find_range(stage, "peak_response").value_or(ValueRange()).empty();
  summary.line(has_peak
                   ? fmt::format("Peak {} at {}", range_of(stage, "peak_response"), range_of(stage, "peak_parameter"))
                   : "No peak within the range");
  if (has_peak && stage.find_result("quality") != nullptr)
    summary.line(fmt::format("Shift {}, Q {}", range_of(stage, "peak_shift"), range_of(stage, "quality")));
  std::vector<std::string> folds;
  for (std::size_t k = 0; k < most_folds && find_extremes(stage, "fold_parameter", k).count > 0; ++k)
    folds.push_back(range_of(stage, "fold_parameter", k));
  if (!folds.empty()) summary.line(fmt::format("Folds at {}", fmt::join(folds, ", ")));
}

}  // namespace spurcast
