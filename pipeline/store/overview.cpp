#include "pipeline/store/overview.hpp"

#include <algorithm>
#include <bit>

#include "pipeline/plan/stage.hpp"

namespace spurcast {
namespace {

// So many `times` over, from this point on.
void count_value(Overview& found, double value, std::uint64_t point, std::uint64_t times) {
  if (found.count == 0 || value < found.lowest) {
    found.lowest = value;
    found.lowest_at = point;
    found.lowest_ties = 0;
  }
  if (value == found.lowest) found.lowest_ties += times;
  if (found.count == 0 || value > found.highest) {
    found.highest = value;
    found.highest_at = point;
  }
  found.count += times;
  if (value < 0) found.negative += times;
}

void tally_value(Overview& found, Type type, std::uint32_t value, std::uint64_t times) {
  if (type == Type::byte) {
    if (value < found.tally.size()) found.tally[value] += times;
    return;
  }
  for (std::uint32_t bits = value; bits != 0; bits &= bits - 1) found.tally[std::countr_zero(bits)] += times;
}

// A piece of a scan, in which one of each point's values counts.
struct Column {
  std::span<const double> values;  // from the first that counts
  std::size_t stride;
  std::uint64_t first_point;
};

// Statuses and flags come in long runs of equal values.
void count_whole_numbers(Overview& found, Type type, const Column& column) {
  std::uint64_t point = column.first_point;
  for (std::size_t at = 0; at < column.values.size();) {
    const double value = column.values[at];
    std::uint64_t times = 0;
    for (; at < column.values.size() && column.values[at] == value; at += column.stride) ++times;
    count_value(found, value, point, times);
    if (value > 0) tally_value(found, type, static_cast<std::uint32_t>(value), times);
    point += times;
  }
}

// Nearly all lie between the extremes so far, and need only be counted.
void count_reals(Overview& found, bool is_complex, const Column& column) {
  std::uint64_t between = 0;
  std::uint64_t negative = 0;
  std::uint64_t point = column.first_point;
  for (std::size_t at = 0; at < column.values.size(); at += column.stride, ++point) {
    const double* parts = &column.values[at];
    const double value = is_complex ? std::sqrt(parts[0] * parts[0] + parts[1] * parts[1]) : parts[0];
    if (value > found.lowest && value < found.highest) {
      ++between;
      negative += value < 0 ? 1 : 0;
    } else if (!std::isnan(value)) {
      count_value(found, value, point, 1);
    }
  }
  found.count += between;
  found.negative += negative;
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
    const Column column{values.subspan(std::min(is_complex ? 2 * index : index, values.size())), width, point};
    if (is_whole) {
      count_whole_numbers(found, result.type, column);
    } else {
      count_reals(found, is_complex, column);
    }
  };
  stage.stored().scan(result.name, visit, points * share / shares, points * (share + 1) / shares);
  return found;
}

}  // namespace spurcast
