#include "jobs/summaries.hpp"

#include <fmt/format.h>

#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

// One end of a range. A coupling or a signal that a symmetry cancels is left with rounding, and is shown as 0.
std::string end_of_range(double value, double other_end, const std::string& unit) {
  constexpr double rounding = 1e-10;
  if (unit.starts_with("dB"))
    return std::abs(value) >= 1 ? fmt::format("{:.1f} {}", value, unit) : format_quantity(value, unit, 2);
  const bool may_cancel = unit == "H" || unit == "V" || unit == "A" || unit == "T";
  const bool is_rounding = may_cancel && std::isfinite(other_end) && std::abs(value) < rounding * std::abs(other_end);
  return format_quantity(is_rounding ? 0 : value, unit);
}

}  // namespace

Extremes find_extremes(const Stage& stage, std::string_view name, std::size_t index) {
  const Overview found = stage.stored().overview(name, index);
  const Axes& axes = stage.result(name).point_axes;
  return {found, axes.point(found.lowest_at), axes.point(found.highest_at)};
}

std::optional<ValueRange> find_range(const Stage& stage, std::string_view name, std::size_t index) {
  const StoredResults& stored = stage.stored();
  if (stored.is_in_file(stage.result(name))) {
    const Overview found = stored.overview(name, index);
    return ValueRange{found.lowest, found.highest};
  }
  for (const auto& [place, range] : stored.gleanings().ranges) {
    const Result& noted = stage.tasks().front().results.at(place);
    if (noted.name == name && noted.ranged_value.value_or(0) == index) return range;
  }
  return std::nullopt;
}

std::string range_of(const Stage& stage, std::string_view result, std::size_t index) {
  const std::optional<ValueRange> range = find_range(stage, result, index);
  if (!range) return "not kept";  // one line is not worth computing a whole stage again
  if (range->empty()) return "no answer";
  const std::string low = end_of_range(range->lowest, range->highest, stage.result(result).unit);
  const std::string high = end_of_range(range->highest, range->lowest, stage.result(result).unit);
  return low == high ? low : low + " to " + high;
}

std::string at_point(const Axes& axes, const Point& point) { return axes.empty() ? "" : " at " + axes.describe(point); }

}  // namespace spurcast
