// Limits on the field strength, in hertz and dBuV/m.
#pragma once

#include <cmath>
#include <string>
#include <vector>

namespace spurcast {

// The uncertainty that CISPR 25 allows a site. A margin within it is marginal.
inline constexpr double marginal_decibels = 6;

// A detector without a limit has NaN.
struct Band {
  std::string name;
  double from = 0;
  double to = 0;
  double peak = NAN;
  double quasi_peak = NAN;
  double average = NAN;

  // A steady tone reads alike on every detector.
  double lowest() const { return std::fmin(peak, std::fmin(quasi_peak, average)); }
};

struct Limits {
  std::vector<Band> bands;
  double end = 0;  // they say nothing of higher frequencies, not even that those are free

  // The strictest band that holds this frequency, or null.
  const Band* find(double frequency) const;
  bool reach(double frequency) const;
};

// For the rod antenna, whose range ends at 30 MHz.
Limits cispr25_limits(int limit_class);
// They end with their highest band.
Limits own_limits(std::vector<Band> bands);

}  // namespace spurcast
