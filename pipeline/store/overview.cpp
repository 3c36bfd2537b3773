#include "pipeline/store/overview.hpp"

#include <bit>

#include "pipeline/plan/stage.hpp"

namespace spurcast {
namespace {

void count_value(Overview& found, double value, std::uint64_t point) {
  if (found.count == 0 || value < found.lowest) {
    found.lowest = value;
    found.lowest_at = point;
    found.lowest_ties = 0;
  }
  if (value == found.lowest) ++found.lowest_ties;
  if (found.count == 0 || value > found.highest) {
    found.highest = value;
    found.highest_at = point;
  }
  ++found.count;
  if (value < 0) ++found.negative;
}

void tally_value(Overview& found, Type type, std::uint32_t value) {
  if (type == Type::byte) {
    if (value < found.tally.size()) ++found.tally[value];
    return;
  }
  for (std::uint32_t bits = value; bits != 0; bits &= bits - 1) ++found.tally[std::countr_zero(bits)];
}

}  // namespace

void Overview::add_later(const Overview& later) {
  if (later.count > 0 && (count == 0 || later.lowest < lowest)) {
    lowest = later.lowest;
    lowest_at = later.lowest_at;
    lowest_ties = 0;
  }
  if (later.lowest == lowest) lowest_ties += later.lowest_ties;
  if (later.count > 0 && (count == 0 || later.highest > highest)) {
    highest = later.highest;
    highest_at = later.highest_at;
  }
  count += later.count;
  negative += later.negative;
  for (std::size_t k = 0; k < tally.size(); ++k) tally[k] += later.tally[k];
}

Overview scan_share(const Stage& stage, const Result& result, std::size_t index, int share, int shares) {
  const bool is_complex = result.type == Type::complex;
  const bool is_whole = result.type == Type::byte || result.type == Type::mask;
  const std::size_t width = result.point_doubles();
  const std::uint64_t points = result.point_axes.points();
  Overview found;
  const auto visit = [&](std::uint64_t point, std::span<const double> values) {
    for (std::size_t at = is_complex ? 2 * index : index; at < values.size(); at += width, ++point) {
      const double value =
          is_complex ? std::sqrt(values[at] * values[at] + values[at + 1] * values[at + 1]) : values[at];
      if (std::isnan(value)) continue;
      count_value(found, value, point);
      if (is_whole && value > 0) tally_value(found, result.type, static_cast<std::uint32_t>(value));
    }
  };
  stage.stored().scan(result.name, visit, points * share / shares, points * (share + 1) / shares);
  return found;
}

}  // namespace spurcast
