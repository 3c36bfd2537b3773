#include "jobs/circuit/curve_results.hpp"

#include <fmt/format.h>

#include "jobs/outcome.hpp"
#include "jobs/planning.hpp"
#include "jobs/summaries.hpp"

namespace spurcast {
namespace {

constexpr std::size_t most_folds = 32;

}  // namespace

std::vector<ResultDeclaration> curve_results() {
  return {{"parameter", "", "What is varied, along the curve; padded with NaN", {"step"}},
          {"response", "", "Peak magnitude of the fundamental", {"step"}},
          {"response_phase", "deg", "Its phase", {"step"}},
          {"stable", "1", "1 where the solution is stable", {"step"}, Type::byte},
          {"fold_parameter", "", "The first 32 places where the curve turns back; padded with NaN", {"fold"}},
          {"fold_response", "", "The response there", {"fold"}},
          {"peak_parameter", "", "Of the highest response; NaN where that is at an end"},
          {"peak_response", "", "That response"},
          {"peak_shift", "", "The peak's frequency less that under a small drive"},
          {"bandwidth", "", "3 dB below the peak; NaN where the range does not hold it"},
          {"quality", "1", "The peak's frequency over the bandwidth"}};
}

void add_curve_results(Stage& stage, const std::string& parameter_unit, const std::string& response_unit,
                       bool over_frequency) {
  check_points(stage, "to", axes_of(stage, {"from", "to"}), [&](const Point& point) {
    if (stage.number("from").at(point) >= stage.number("to").at(point))
      throw std::invalid_argument("expected more than 'from'");
  });
  stage.define_axis({"step", "1", "Point along the curve", {}, {}, most_curve_points});
  stage.define_axis({"fold", "1", "Fold, in the curve's order", {}, {}, most_folds});
  for (const ResultDeclaration& declared : curve_results()) {
    if (declared.name == "peak_shift" && !over_frequency) break;
    Result& result = stage.add_result(declared.name);
    if (result.unit.empty()) result.unit = declared.name.ends_with("response") ? response_unit : parameter_unit;
  }
}

void store_curve(Block& block, std::size_t i, const ResonanceCurve& curve) {
  if (curve.points.empty()) block.status()[i] = status::not_converged;
  fill_row(block.real("parameter"), block.size(), i, curve.points, &ResonancePoint::parameter);
  fill_row(block.real("response"), block.size(), i, curve.points, &ResonancePoint::amplitude);
  fill_row(block.real("response_phase"), block.size(), i, curve.points, &ResonancePoint::phase);
  fill_row(block.byte("stable"), block.size(), i, curve.points, &ResonancePoint::stable);
  std::vector<ResonancePoint> folds = curve.points;
  std::erase_if(folds, [](const ResonancePoint& point) { return !point.is_fold; });
  if (curve.is_multivalued) block.flags()[i] |= flag::bistable;
  if (curve.oscillates) block.flags()[i] |= flag::oscillating;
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

void summarize_curve(const Stage& stage, Summary& summary) {
  const bool has_peak = find_extremes(stage, "peak_response").count > 0;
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
