#include "pipeline/store/overview.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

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
template <class Value>
struct Column {
  std::span<const Value> values;  // from the first that counts
  std::size_t stride;
  std::uint64_t first_point;
};

void count_run(Overview& found, Type type, double value, std::uint64_t first_point, std::uint64_t length) {
  count_value(found, value, first_point, length);
  if (value > 0) tally_value(found, type, static_cast<std::uint32_t>(value), length);
}

// Statuses and flags come in long runs of equal values.
template <class Value>
void count_whole_numbers(Overview& found, Type type, const Column<Value>& column) {
  std::uint64_t point = column.first_point;
  for (std::size_t at = 0; at < column.values.size();) {
    const Value value = column.values[at];
    std::uint64_t times = 0;
    for (; at < column.values.size() && column.values[at] == value; at += column.stride) ++times;
    count_run(found, type, value, point, times);
    point += times;
  }
}

// Most pieces hold one value throughout.
template <class Stored>
void count_stored(Overview& found, Type type, std::span<const std::byte> bytes, std::uint64_t first_point) {
  const std::span values(reinterpret_cast<const Stored*>(bytes.data()), bytes.size() / sizeof(Stored));
  if (std::memcmp(values.data(), values.data() + 1, bytes.size() - sizeof(Stored)) == 0) {
    count_run(found, type, values.front(), first_point, values.size());
  } else {
    count_whole_numbers(found, type, Column<Stored>{values, 1, first_point});
  }
}

// Nearly all lie between the extremes so far, and need only be counted.
void count_reals(Overview& found, bool is_complex, const Column<double>& column) {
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

void Overview::add(const Overview& other) {
  if (other.count == 0) return;
  if (count == 0 || other.lowest < lowest) lowest_ties = 0;
  if (count == 0 || std::pair(other.lowest, other.lowest_at) < std::pair(lowest, lowest_at)) {
    lowest = other.lowest;
    lowest_at = other.lowest_at;
  }
  if (other.lowest == lowest) lowest_ties += other.lowest_ties;
  if (count == 0 || other.highest > highest || (other.highest == highest && other.highest_at < highest_at)) {
    highest = other.highest;
    highest_at = other.highest_at;
  }
  count += other.count;
  negative += other.negative;
  for (std::size_t k = 0; k < tally.size(); ++k) tally[k] += other.tally[k];
}

Overview overview_of(const Result& result, std::span<const std::byte> stored, std::uint64_t first_point) {
  Overview found;
  if (result.type == Type::byte) {
    count_stored<std::uint8_t>(found, result.type, stored, first_point);
  } else if (result.type == Type::mask) {
    count_stored<std::uint32_t>(found, result.type, stored, first_point);
  } else {
    const std::span values(reinterpret_cast<const double*>(stored.data()), stored.size() / sizeof(double));
    const bool is_complex = result.type == Type::complex;
    const std::size_t place = (is_complex ? 2 : 1) * result.ranged_value.value_or(0);
    count_reals(found, is_complex, {values.subspan(place), result.point_doubles(), first_point});
  }
  return found;
}

Overview scan_share(const Stage& stage, const Result& result, std::size_t index, int share, int shares) {
  const bool is_complex = result.type == Type::complex;
  const bool is_whole = result.type == Type::byte || result.type == Type::mask;
  const std::size_t width = result.point_doubles();
  const std::uint64_t points = result.point_axes.points();
  const std::uint64_t begin = points * share / shares;
  const std::uint64_t end = points * (share + 1) / shares;
  Overview found;
  if (is_whole && width == 1 && stage.whole() == nullptr) {  // without widening them to doubles
    constexpr std::uint64_t piece_points = 1 << 14;
    for (std::uint64_t first = begin; first < end; first += piece_points) {
      const std::uint64_t count = std::min(piece_points, end - first);
      found.add(overview_of(result, stage.stored().read_as<std::byte>(result, first, count), first));
    }
    return found;
  }
  const auto visit = [&](std::uint64_t point, std::span<const double> values) {
    const Column<double> column{values.subspan(std::min(is_complex ? 2 * index : index, values.size())), width, point};
    if (is_whole) {
      count_whole_numbers(found, result.type, column);
    } else {
      count_reals(found, is_complex, column);
    }
  };
  stage.stored().scan(result.name, visit, begin, end);
  return found;
}

}  // namespace spurcast
