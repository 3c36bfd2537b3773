// The rod antenna as a circuit, in SI. Numbers in brackets are equations of Oleszek (2021); see "The antenna as a
// circuit" in docs/methods/chamber.md.
#pragma once

#include <vector>

#include "kernels/numerics/constants.hpp"

namespace spurcast {

// Levels in decibels, straight over the logarithm of the frequency and constant beyond the ends. A single point is a
// constant, which covers every frequency.
struct LevelCurve {
  std::vector<double> frequency;  // ascending
  std::vector<double> level;

  static LevelCurve constant(double decibels) { return {{1}, {decibels}}; }
  bool empty() const { return level.empty(); }
  double at(double hertz) const;
  bool covers(double hertz) const {
    return frequency.size() == 1 || (hertz >= frequency.front() && hertz <= frequency.back());
  }
};

// A series L and C, loaded by the preamplifier's parallel R and C.
struct Antenna {
  double capacitance;
  double inductance;
  double effective_height;
  double input_resistance;
  double input_capacitance;
  LevelCurve calibration;  // the antenna factor in dB/m; empty: it follows from the values above
  // Where a source's charge arrives. At the terminal, as in (123), it meets a notch at the antenna's own resonance.
  bool charged_at_terminal = true;

  // The preamplifier's volts for each ampere and henry (121), and for each volt and farad (123).
  Complex inductive(double frequency) const;
  Complex capacitive(double frequency) const;
  // V/m for each of those volts.
  double factor(double frequency) const;
};

double thin_antenna_inductance(double height, double radius);   // (117)
double thin_antenna_capacitance(double height, double radius);  // (118)

}  // namespace spurcast
