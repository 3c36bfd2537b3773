// A global search for the design with the least objective among those that keep some bounds. The variables may be
// continuous or discrete, and the figures may have steps, kinks and gaps. docs/optimising.md gives the method.
//
// Which designs are tried, and in which order, follows from the problem alone, however its pieces are shared.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "kernels/search/range.hpp"

namespace spurcast::search {

using Values = std::vector<double>;  // one for each variable

struct Figures {
  double objective = 0;
  std::vector<double> slacks;  // for each bound: how far the design stays within it, negative where it does not
  std::vector<double> notes;   // the caller's own

  bool has_answer() const;  // neither the objective nor a slack is NaN
  bool is_feasible() const;

  // As one row, in the order of the members.
  std::vector<double> packed() const;
  static Figures unpacked(std::span<const double> row, std::size_t bounds);
};

struct Trial {
  Values values;
  Figures figures;
};

// Calls work(piece) for pieces 0 to count - 1, each in one of several processes that all run the same search. Then it
// joins the bits of their `words`, which start as 0.
using Sharing = std::function<void(std::uint64_t count, const std::function<void(std::uint64_t)>& work,
                                   std::span<std::uint64_t> words)>;

struct Problem {
  std::vector<Range> ranges;
  std::size_t bounds = 0;  // the sizes of every design's slacks and notes
  std::size_t notes = 0;
  std::function<Figures(const Values&)> evaluate;  // a pure function
  std::size_t budget = 0;                          // the most designs to try; least_budget or more
  // A design that the result is to be no worse than. It is tried last, so it steers the search only if it is better.
  std::optional<Values> known;
  Sharing share;                              // none: this process does it all
  std::function<void(std::size_t)> progress;  // hears now and then how many designs have been tried; optional
};

inline constexpr std::size_t least_budget = 10;

enum class Ending {
  exhaustive,  // every design was tried
  settled,     // no step from the best design improves it
  spent,       // the budget ended first
};

struct Found {
  std::vector<Trial> trials;  // each design once
  // The feasible design with the least objective; else the one that misses least; else the first. The first of equals.
  std::size_t best = 0;
  Ending ending = Ending::spent;
};

// How many designs there are: infinity where a range is continuous.
double count_designs(std::span<const Range> ranges);

// The first designs of a search, which cover the ranges evenly.
std::vector<Values> spread_designs(std::span<const Range> ranges, std::size_t count);

Found find_best(const Problem& problem);

}  // namespace spurcast::search
