// The rod antenna as a circuit, and the limits on what it reads. Numbers in brackets are equations of Oleszek (2021).
#pragma once

#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "kernels/numerics/constants.hpp"

namespace spurcast {

// Levels in decibels, straight over the logarithm of the frequency.
struct LevelCurve {
  std::vector<double> frequency, level;

  double at(double hertz) const;
  bool covers(double hertz) const {
    return frequency.size() == 1 || (hertz >= frequency.front() && hertz <= frequency.back());
  }
};

struct Antenna {
  double capacitance, inductance, effective_height;
  double input_resistance, input_capacitance;
  LevelCurve calibration;  // the antenna factor in dB/m; empty: it follows from the values above
  // Where a source's charge arrives. At the terminal, as in (123), it meets a notch at the rod's own resonance.
  bool charged_at_terminal = true;

  // The preamplifier's volts for each ampere and henry (121), and for each volt and farad (123).
  Complex inductive(double frequency) const;
  Complex capacitive(double frequency) const;
  // V/m for each of those volts.
  double factor(double frequency) const;
};

double thin_rod_inductance(double height, double radius);   // (117)
double thin_rod_capacitance(double height, double radius);  // (118)
// V/m broadside to a small loop of this moment in A m^2, (104).
double loop_field(double moment, double frequency, double distance);

struct Band {
  std::string name;
  double from, to;
  std::array<double, 3> limits;  // peak, quasi-peak and average, in dBuV/m; NaN for none

  // A steady tone reads alike on every detector.
  double lowest() const { return std::fmin(limits[0], std::fmin(limits[1], limits[2])); }
};

// Below 30 MHz, for the rod antenna.
std::vector<Band> cispr25_bands(int limit_class);
// The strictest that holds this frequency, or null.
const Band* find_band(const std::vector<Band>& bands, double frequency);

}  // namespace spurcast
