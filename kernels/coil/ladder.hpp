// A passive network of constant parts that stands for a coil's series branch, in SI.
#pragma once

#include <vector>

#include "kernels/numerics/constants.hpp"

namespace spurcast {

// R, L and C in parallel. Eddy currents need no C; a ferrite's loss, which rises faster than f^2, does.
struct Tank {
  double resistance;
  double inductance;
  double capacitance;

  Complex impedance(double frequency) const {
    const Complex s(0, 2 * pi * frequency);
    return 1.0 / (1 / resistance + 1.0 / (s * inductance) + s * capacitance);
  }

  // The tank of `factor` times this one's impedance.
  Tank scaled(double factor) const { return {factor * resistance, factor * inductance, capacitance / factor}; }
};

// All in series.
struct Ladder {
  double resistance = 0;
  double inductance = 0;
  std::vector<Tank> tanks;
  double misfit = 0;  // of fit_ladder: the largest relative error of R or X at a fitted frequency

  Complex impedance(double frequency) const {
    Complex sum(resistance, 2 * pi * frequency * inductance);
    for (const Tank& tank : tanks) sum += tank.impedance(frequency);
    return sum;
  }

  double dc_inductance() const {
    double sum = inductance;
    for (const Tank& tank : tanks) sum += tank.inductance;
    return sum;
  }
};

}  // namespace spurcast
