// What the margins of all points come to, and what that verdict covers. See "The verdict" in docs/methods/chamber.md.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "models/emission/limits.hpp"

namespace spurcast {

// Of each point's worst margin.
struct MarginTally {
  std::uint64_t points = 0;
  std::uint64_t answered = 0;
  std::uint64_t limited = 0;  // with a harmonic in a band
  std::uint64_t failing = 0;
  std::uint64_t doubted = 0;  // flagged current_over_limit
  double least_margin = NAN;
};

enum class Finding {
  fail,
  pass,          // at every point
  partial_pass,  // where it could be judged: some points have no answer or no limit, or are in doubt
  no_answer,
  no_limit,   // no harmonic lies in a band
  no_source,  // those that do are exactly zero, which says more of the model than of the device
};

Finding finding_of(const MarginTally& tally);

// The highest of a point's levels, which ranks points whose margins tie; NaN where it has no answer.
double loudest(std::span<const double> levels);

// The frequencies that a verdict speaks for.
struct Coverage {
  struct Gap {
    Band band;
    bool is_partial;  // some of the band is judged
  };

  double highest_harmonic = 0;
  double limits_end = 0;
  std::vector<Gap> left_out;  // the bands in which a higher harmonic could lie

  double judged_up_to() const { return std::fmin(highest_harmonic, limits_end); }
};

Coverage coverage_of(const Limits& limits, double fundamental, int harmonics);

}  // namespace spurcast
