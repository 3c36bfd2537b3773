// How diodes follow their temperature. See "Temperature" in docs/methods/bodies.md.
#pragma once

#include <cmath>

#include "kernels/circuit/load.hpp"

namespace spurcast {

inline constexpr double freezing_kelvin = 273.15;

// SPICE's EG, in volts, and XTI. These defaults are a silicon junction's.
struct JunctionLaw {
  double band_gap = 1.11;
  double exponent = 3;
};

// The branch that does at 300 K what this one, given at 300 K, does at `celsius`. The law is SPICE's.
inline DiodeBranch at_temperature(DiodeBranch branch, const JunctionLaw& law, double celsius) {
  constexpr double nominal_kelvin = 300;
  constexpr double nominal_thermal_voltage = 0.025852;
  const double ratio = (celsius + freezing_kelvin) / nominal_kelvin;
  const double growth = law.exponent * std::log(ratio) + (1 - 1 / ratio) * law.band_gap / nominal_thermal_voltage;
  branch.saturation_current *= std::exp(growth / branch.ideality);
  branch.ideality *= ratio;
  return branch;
}

}  // namespace spurcast
