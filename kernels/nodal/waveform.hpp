// A source's value over one period. Times are shares of the period, and phasors are those of cosines, peak.
#pragma once

#include <span>
#include <vector>

#include "kernels/numerics/constants.hpp"

namespace spurcast::nodal {

struct Corner {
  double time = 0;
  double value = 0;
};

struct Tone {
  int harmonic = 1;
  Complex phasor;
};

// The sum of its three parts.
struct Waveform {
  double offset = 0;
  std::vector<Corner> corners;  // none, or from time 0 to time 1; two at one time make a jump
  std::vector<Tone> tones;

  bool is_constant() const { return corners.empty() && tones.empty(); }
};

// The straight line on which a time lies, as its value there and its slope.
struct Line {
  double value = 0;
  double slope = 0;
};
Line line_at(std::span<const Corner> corners, double time);

// One period of a shape that has always repeated itself `repeats` times in each period. The shape's times ascend, span
// at most one repetition and may lie anywhere; from its last corner a straight line leads to its first.
std::vector<Corner> repeated(std::span<const Corner> shape, int repeats);

}  // namespace spurcast::nodal
