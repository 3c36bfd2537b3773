// A passive network of constant parts with a coil's series impedance, for transients and SPICE. In SI.
#pragma once

#include <span>
#include <vector>

#include "kernels/numerics/constants.hpp"

namespace spurcast {

// R, L and C in parallel. Eddy currents need no C; a ferrite's loss, which rises faster than f^2, does.
struct Tank {
  double resistance, inductance, capacitance;

  Complex impedance(double frequency) const {
    const Complex s(0, 2 * pi * frequency);
    return 1.0 / (1 / resistance + 1.0 / (s * inductance) + s * capacitance);
  }
};

// All in series.
struct Ladder {
  double resistance = 0;
  double inductance = 0;
  std::vector<Tank> tanks;
  double misfit = 0;  // the largest relative error of R or X at a fitted frequency
};

// The frequencies ascend.
Ladder fit_ladder(std::span<const double> frequencies, std::span<const Complex> impedances);

}  // namespace spurcast
