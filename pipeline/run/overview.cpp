#include "pipeline/run/overview.hpp"

#include <algorithm>
#include <bit>

#include "pipeline/plan/stage.hpp"

namespace spurcast {

void Overview::add_later(const Overview& later) {
  if (later.count > 0 && (count == 0 || later.lowest < lowest)) lowest = later.lowest, lowest_at = later.lowest_at;
  if (later.count > 0 && (count == 0 || later.highest > highest))
    highest = later.highest, highest_at = later.highest_at;
  count += later.count, negative += later.negative;
  for (std::size_t k = 0; k < tally.size(); ++k) tally[k] += later.tally[k];
}

Overview scan_share(const Stage& stage, const Result& result, std::size_t index, int share, int shares) {
  const std::size_t parts = result.type == Type::complex ? 2 : 1;
  const std::size_t width = parts * result.width();
  const std::uint64_t points = result.point_axes.points();
  Overview found;
  stage.scan(
      result.name,
      [&](std::uint64_t point, std::span<const double> values) {
        for (std::size_t at = index * parts; at < values.size(); at += width, ++point) {
          const double value =
              parts == 1 ? values[at] : std::sqrt(values[at] * values[at] + values[at + 1] * values[at + 1]);
          if (std::isnan(value)) continue;
          if (++found.count == 1 || value < found.lowest) found.lowest = value, found.lowest_at = point;
          if (found.count == 1 || value > found.highest) found.highest = value, found.highest_at = point;
          found.negative += value < 0 ? 1 : 0;
          if (result.type == Type::byte && value > 0 && value < 32) ++found.tally[static_cast<std::size_t>(value)];
          for (auto bits = result.type == Type::mask ? static_cast<std::uint32_t>(value) : 0; bits != 0;
               bits &= bits - 1)
            ++found.tally[std::countr_zero(bits)];
        }
      },
      points * share / shares, points * (share + 1) / shares);
  return found;
}

}  // namespace spurcast
