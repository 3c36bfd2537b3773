// A periodic voltage behind a resistance, in SI and peak phasors of cosines.
#pragma once

#include <algorithm>
#include <vector>

#include "kernels/numerics/constants.hpp"

namespace spurcast {

struct Source {
  double frequency = 0;
  double amplitude = 0;
  double resistance = 0;
  bool square = false;              // then `amplitude` is its flat top
  std::vector<Complex> distortion;  // by harmonic, relative to the fundamental

  // A square wave is 4 / pi (cos x - cos 3x / 3 + cos 5x / 5 - ...).
  Complex harmonic(int k) const {
    const double fundamental = square ? 4 / pi * amplitude : amplitude;
    double own = k == 1 ? 1 : 0;
    if (square && k % 2 == 1) own = (k % 4 == 1 ? 1.0 : -1.0) / k;
    return fundamental * (own + (k < std::ssize(distortion) ? distortion[k] : 0));
  }

  // Whether it has no even harmonics.
  bool is_odd() const {
    for (std::size_t k = 0; k < distortion.size(); k += 2) {
      if (distortion[k] != 0.0) return false;
    }
    return true;
  }

  // A source's own high harmonic mixes down, so a solver must reach it too.
  int harmonics_to_solve(int reported) const { return std::max(reported, static_cast<int>(distortion.size()) - 1); }
};

}  // namespace spurcast
