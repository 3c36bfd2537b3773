// What is noted in passing of results that are not kept, or are bulk, so that no summary or verdict has to compute or
// read them again. Blocks may add their notes in any order, and more than once.
#pragma once

#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <tuple>

namespace spurcast {

// Of the values that are not NaN.
struct ValueRange {
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;

  bool empty() const { return lowest > highest; }
};

// A point that may be its stage's worst. The least one is.
struct Nominee {
  double score = 0;  // never NaN, like the next
  double tie_break = 0;
  std::uint64_t point = 0;  // flat

  bool operator<(const Nominee& other) const {
    return std::tie(score, tie_break, point) < std::tie(other.score, other.tie_break, other.point);
  }
};

struct Gleanings {
  // By the result's place in the first task: of each Result::ranged_value, by its magnitude where it is complex, and of
  // each other real result that is not kept and has one value at a point.
  std::map<std::uint64_t, ValueRange> ranges;
  std::optional<Nominee> nominee;

  // As text, for ledgers, messages between ranks and the stage's file. No notes give no text.
  std::string encode() const;
  void add_encoded(const std::string& encoded);
};

}  // namespace spurcast
