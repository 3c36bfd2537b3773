// What several jobs' summaries share.
#pragma once

#include <cmath>
#include <string>
#include <string_view>

#include "pipeline/stage.hpp"
#include "pipeline/summary.hpp"

namespace spurcast {

// The extremes of one of a result's values over all points, NaN left out; of its magnitude, where it is complex.
struct Extremes {
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  Point lowest_at;
  Point highest_at;
  std::uint64_t count = 0;
};
Extremes find_extremes(const Stage& stage, std::string_view result, std::size_t index = 0);

// "1.006 mH", "-3 uH to 5 uH" or "no answer"
std::string range_of(const Stage& stage, std::string_view result, std::size_t index = 0);

// " at x = 20 mm", or nothing for no axes.
std::string at_point(const Axes& axes, const Point& point);

}  // namespace spurcast
