// A circuit's start-up from rest, until it repeats itself. In SI and peak phasors. The source is
// switched on a quarter period before t = 0, where its cosine crosses zero.
// See "The transient" in docs/methods/link.md.
#pragma once

#include "kernels/circuit/state_equations.hpp"

namespace spurcast {

inline constexpr int startup_samples_per_period = 32;

struct TransientRequest {
  int harmonics = 0;         // the highest phasor
  int recorded_periods = 0;  // of the start-up
  int most_periods = 0;
};

struct Transient {
  std::vector<std::vector<Complex>> phasors;  // of the last period, for each observed state
  std::vector<std::vector<double>> startup;   // from the moment of switching on
  double peak_voltage = 0;
  int periods = 0;
  bool settled = false;
};

Transient integrate(const StateEquations& equations, const Load& load, const Source& source,
                    const TransientRequest& request);

}  // namespace spurcast
