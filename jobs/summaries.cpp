#include "jobs/summaries.hpp"

#include "pipeline/units.hpp"

namespace spurcast {

Extremes find_extremes(const Stage& stage, std::string_view name, std::size_t index) {
  const Result& result = stage.result(name);
  const std::size_t parts = result.type == Type::complex ? 2 : 1;
  const std::size_t width = parts * result.width();
  Extremes found;
  std::uint64_t lowest = 0;
  std::uint64_t highest = 0;
  stage.scan(name, [&](std::uint64_t point, std::span<const double> values) {
    for (std::size_t at = index * parts; at < values.size(); at += width, ++point) {
      const double value =
          parts == 1 ? values[at] : std::sqrt(values[at] * values[at] + values[at + 1] * values[at + 1]);
      if (std::isnan(value)) continue;
      if (++found.count == 1 || value < found.lowest) found.lowest = value, lowest = point;
      if (found.count == 1 || value > found.highest) found.highest = value, highest = point;
    }
  });
  found.lowest_at = result.point_axes.point(lowest);
  found.highest_at = result.point_axes.point(highest);
  return found;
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
