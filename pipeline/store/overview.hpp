// What one pass over a stored result finds, for the run's summary.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>

namespace spurcast {

class Stage;
struct Result;

// Of one of a result's values over some points, NaN left out; of its magnitude, where it is complex.
struct Overview {
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  std::uint64_t lowest_at = 0;  // flat indices, the first of equals
  std::uint64_t highest_at = 0;
  std::uint64_t lowest_ties = 0;  // how many points equal `lowest`
  std::uint64_t count = 0;
  std::uint64_t negative = 0;
  std::array<std::uint64_t, 32> tally{};  // of a byte's small values, or of a mask's bits

  // Of other points, in any order.
  void add(const Overview& other);
};

// Of one or more points as they are stored, of the result's `ranged_value` or else its only one.
Overview overview_of(const Result& result, std::span<const std::byte> stored, std::uint64_t first_point);

// Of one of `shares` equal runs of the points.
Overview scan_share(const Stage& stage, const Result& result, std::size_t index, int share, int shares);

}  // namespace spurcast
