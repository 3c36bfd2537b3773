#include "models/emission/verdict.hpp"

namespace spurcast {

Finding finding_of(const MarginTally& tally) {
  if (tally.answered == 0) return Finding::no_answer;
  if (tally.limited == 0) return Finding::no_limit;
  if (tally.failing > 0) return Finding::fail;
  if (std::isinf(tally.least_margin)) return Finding::no_source;
  return tally.limited == tally.points && tally.doubted == 0 ? Finding::pass : Finding::partial_pass;
}

double loudest(std::span<const double> levels) {
  double highest = NAN;
  for (const double level : levels) {
    if (level > highest || std::isnan(highest)) highest = level;
  }
  return highest;
}

Coverage coverage_of(const Limits& limits, double fundamental, int harmonics) {
  const double highest = harmonics * fundamental;
  Coverage coverage{.highest_harmonic = highest, .limits_end = limits.end};
  for (const Band& band : limits.bands) {
    if (band.to >= highest + fundamental) coverage.left_out.push_back({band, band.from <= highest});
  }
  return coverage;
}

}  // namespace spurcast
