// The values that one variable of a search may take. Each has a place from 0 to 1, in which the search moves.
#pragma once

#include <cstdint>
#include <vector>

namespace spurcast::search {

class Range {
 public:
  // Any value from `from` to `to`, rounded to a decimal that is finer than a millionth of the range, so that a person
  // can copy it whole. A range of a decade or more is searched by ratios.
  static Range continuous(double from, double to);
  static Range whole(double from, double to);
  // One or more, ascending.
  static Range listed(std::vector<double> values);

  bool is_discrete() const { return count_ > 0; }
  std::uint64_t count() const { return count_; }  // of a discrete range's values
  double lowest() const { return from_; }
  double highest() const { return to_; }

  // A place beyond an end gives that end.
  double value_at(double place) const;
  // A discrete value's place is the middle of its share of the range.
  double place_of(double value) const;
  // Of a discrete range: the value so many steps away, or the end that comes before it.
  double stepped(double value, std::int64_t steps) const;

 private:
  Range(double from, double to, std::uint64_t count) : from_(from), to_(to), count_(count) {}

  bool goes_by_ratios() const;
  double rounded(double value) const;

  double from_;
  double to_;
  std::uint64_t count_;
  std::vector<double> values_;
};

// The preferred numbers of IEC 60063 from `from` to `to`, which are positive. A series has 3, 6, 12, 24, 48, 96 or 192
// values in each decade. Each is the double nearest to its decimal, as if it had been typed.
std::vector<double> preferred_values(int per_decade, double from, double to);

}  // namespace spurcast::search
