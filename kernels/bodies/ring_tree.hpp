// The currents of all of a coil's patterns, as a tree of rectangles in the meridian plane. From some distance, a
// rectangle is a few filaments at Gauss's points. Everything is made on first use, and is the same whenever that is.
// In SI. See docs/methods/bodies.md, "M at any frequency".
#pragma once

#include <map>
#include <memory>
#include <optional>

#include "kernels/bodies/pattern_axis.hpp"

namespace spurcast {

class RingTree {
 public:
  explicit RingTree(const FieldPatterns& patterns);
  explicit RingTree(PatternFilaments filaments);

  const Ring& box() const { return box_; }
  // For an error of exp(-digits) at this distance from the box. Null where its halves are to be asked.
  const PatternFilaments* filaments(double distance, double digits);
  // One filament, at the centre of the first pattern's moments. These must all have one sign.
  const PatternFilaments& centroid();
  // The cheapest that holds where the sources' distances to the box's foci add up to this; or null.
  const PatternAxisRule* axis_rule(double focal_sum);
  // Whether it is long and thin, so that its halves' axis rules hold much closer than its own.
  bool is_slender() const;
  RingTree& half(std::size_t side);

 private:
  PatternFilaments exact_;
  Ring box_;
  std::map<std::pair<int, int>, PatternFilaments> rules_;
  std::optional<std::vector<PatternAxisRule>> axis_rules_;
  std::array<std::unique_ptr<RingTree>, 2> halves_;
};

}  // namespace spurcast
