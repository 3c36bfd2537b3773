// The currents of all of a coil's patterns, as a tree of rectangles in the meridian plane. From some distance, a
// rectangle is a few filaments at Gauss's points. Everything is made on first use, and is the same whenever that is.
// In SI. See docs/methods/bodies.md, "M at any frequency".
#pragma once

#include <map>
#include <memory>

#include "kernels/bodies/field_patterns.hpp"

namespace spurcast {

// One number for each pattern; those of absent ones are 0.
using PatternValues = std::array<double, most_patterns>;

// A filament's flux goes with its area, so each has its currents times its radius squared.
struct PatternFilaments {
  std::vector<double> radius;
  std::vector<double> axial;
  std::vector<PatternValues> moments;

  std::size_t size() const { return radius.size(); }
  void add(double r, double z, const PatternValues& values);
};

class RingTree {
 public:
  explicit RingTree(const FieldPatterns& patterns);
  explicit RingTree(PatternFilaments filaments);

  const Ring& box() const { return box_; }
  // For an error of exp(-digits) at this distance from the box. Null where its halves are to be asked.
  const PatternFilaments* filaments(double distance, double digits);
  RingTree& half(std::size_t side);

 private:
  PatternFilaments exact_;
  Ring box_;
  std::map<std::pair<int, int>, PatternFilaments> rules_;
  std::array<std::unique_ptr<RingTree>, 2> halves_;
};

}  // namespace spurcast
