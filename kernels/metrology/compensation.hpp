// The compensation bench of Oleszek (2021), chapter 4, in SI, peak volts and degrees. Numbers in brackets are its
// equations; docs/methods/bench.md restates them.
//
// A generator drives the load through a filter and a transformer. A second generator cancels the load's current at a
// power splitter, and an analyser on the splitter's other arm shows what is left.
#pragma once

#include <array>
#include <span>

#include "kernels/numerics/constants.hpp"

namespace spurcast {

// Everything that enters (61) and (62).
struct Reading {
  double generator_voltage = 0;
  double generator_phase = 0;  // a lag
  double compensation_voltage = 0;
  double compensation_phase = 0;  // less 180 degrees
  double unbalance = 0;           // dBm at the analyser; minus infinity for a perfect null
  double first_splitter = 0;      // the arm towards the compensating generator
  double second_splitter = 0;     // the arm towards the analyser
  double generator_resistance = 0;
  double compensator_resistance = 0;
  double analyser_resistance = 0;
  double range_resistance = 0;
  double turns_ratio = 0;
  double path_gain = 0;
  double path_phase = 0;  // a lag
  double frequency = 0;
};

// The members above, in the order of a budget.
inline constexpr std::array reading_inputs = {&Reading::generator_voltage,
                                              &Reading::generator_phase,
                                              &Reading::compensation_voltage,
                                              &Reading::compensation_phase,
                                              &Reading::unbalance,
                                              &Reading::first_splitter,
                                              &Reading::second_splitter,
                                              &Reading::generator_resistance,
                                              &Reading::compensator_resistance,
                                              &Reading::analyser_resistance,
                                              &Reading::range_resistance,
                                              &Reading::turns_ratio,
                                              &Reading::path_gain,
                                              &Reading::path_phase,
                                              &Reading::frequency};

// (61)
Complex read_impedance(const Reading& reading);
// The current that was read, times the impedance after any correction.
double load_voltage(const Reading& reading, Complex impedance);
Complex parallel_impedance(double resistance, double capacitance, double frequency);

// An impedance in the four terms in which a budget is wanted.
struct Equivalents {
  double magnitude = 0;
  double angle = 0;
  double resistance = 0;   // in parallel (58)
  double capacitance = 0;  // in parallel (60)
};
inline constexpr std::array equivalent_terms = {&Equivalents::magnitude, &Equivalents::angle, &Equivalents::resistance,
                                                &Equivalents::capacitance};
Equivalents equivalents(Complex impedance, double frequency);

struct Reference {
  Complex actual;
  Reading reading;
};
// The base calibration: `reading`, with the path's gain and phase that make the reference read as it is.
Reading with_calibrated_path(const Reading& reading, const Reference& reference);
// (42), through three references; no references leave the impedance as it is.
Complex corrected(Complex impedance, std::span<const Reference> references);

struct InputUncertainties {
  Reading standard;  // of each input, in its unit
  // Between the two generators.
  double voltage_correlation = 0;
  double phase_correlation = 0;
};

struct Budget {
  // For each of equivalent_terms: each input's signed contribution.
  std::array<Reading, equivalent_terms.size()> contributions{};
  Equivalents combined;  // (63)
};
Budget budget(const Reading& reading, const InputUncertainties& uncertainties, std::span<const Reference> references);

// (45), as a peak value, from the analyser's watts.
double spur_current(double power, double resistance);
// (36)
double measured_mutual(double feedback_resistance, double feedback_voltage, double secondary_voltage, double frequency);

}  // namespace spurcast
