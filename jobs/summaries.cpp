#include "jobs/summaries.hpp"

#include "pipeline/study/units.hpp"

namespace spurcast {

Extremes find_extremes(const Stage& stage, std::string_view name, std::size_t index) {
  const Overview found = stage.stored().overview(name, index);
  const Axes& axes = stage.result(name).point_axes;
  return {found, axes.point(found.lowest_at), axes.point(found.highest_at)};
}

std::string range_of(const Stage& stage, std::string_view result, std::size_t index) {
  const Extremes found = find_extremes(stage, result, index);
  if (found.count == 0) return "no answer";
  const std::string low = format_quantity(found.lowest, stage.result(result).unit);
  const std::string high = format_quantity(found.highest, stage.result(result).unit);
  return low == high ? low : low + " to " + high;
}

std::string at_point(const Axes& axes, const Point& point) { return axes.empty() ? "" : " at " + axes.describe(point); }

}  // namespace spurcast
