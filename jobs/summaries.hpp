// What several jobs' summaries share.
#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <string_view>

#include "pipeline/plan/stage.hpp"
#include "pipeline/run/summary.hpp"

namespace spurcast {

// An overview, with its extremes' places as points.
struct Extremes : Overview {
  Point lowest_point, highest_point;
};
Extremes find_extremes(const Stage& stage, std::string_view name, std::size_t index = 0);

// Of one of a result's values. Where `keep` dropped it, only what was noted in passing is known.
std::optional<ValueRange> find_range(const Stage& stage, std::string_view name, std::size_t index = 0);

// "1.006 mH", "-3 uH to 5 uH", "no answer" or "not kept"
std::string range_of(const Stage& stage, std::string_view result, std::size_t index = 0);

// " at x = 20 mm", or nothing for no axes.
std::string at_point(const Axes& axes, const Point& point);

}  // namespace spurcast
