// What is noted in passing of results that are not kept, so that no summary or verdict has to compute them again.
// Blocks may add their notes in any order, and more than once.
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
  // By the result's place in the first task: of each real one that has one value at a point, and of the magnitude of a
  // phasor's Result::ranged_value.
  std::map<std::uint64_t, ValueRange> ranges;
  std::optional<Nominee> nominee;

  // As text, for ledgers, messages between ranks and the stage's file. No notes give no text.
  std::string encode() const;
  void add_encoded(const std::string& encoded);
};

}  // namespace spurcast
