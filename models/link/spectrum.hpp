// What a link hands to the emission: spectral lines, each with its frequency and the coils' signals.
// In SI and peak phasors: u(t) = Re sum U exp(j 2 pi f t).
#pragma once

#include <vector>

#include "kernels/numerics/constants.hpp"

namespace spurcast {

// A voltage is across the coil's terminals. A current flows into its inductance, past its own capacitance.
struct LinkSignals {
  Complex primary_voltage;
  Complex primary_current;
  Complex secondary_voltage;
  Complex secondary_current;
  Complex primary_common_mode = 0;  // the mean of its terminals against ground; only a driver's netlist gives one
};

// The greatest magnitudes of the primary's signals in one line, each at its own pose.
struct SignalPeaks {
  double primary_voltage = 0;
  double primary_current = 0;
  double primary_common_mode = 0;
};

struct SpectrumLine {
  double frequency = 0;
  LinkSignals signals;
};

// The frequencies ascend. Under a steady carrier, line k is harmonic k, and line 0 is direct current.
using LinkSpectrum = std::vector<SpectrumLine>;

}  // namespace spurcast
