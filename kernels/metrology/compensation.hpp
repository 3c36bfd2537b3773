// The compensation bench of Oleszek (2021), chapter 4, in SI, peak volts and degrees. Numbers in brackets are its
// equations.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "kernels/numerics/constants.hpp"

namespace spurcast {

// Everything that enters (61) and (62).
namespace bench {
enum Input {
  generator_voltage,
  generator_phase,
  compensation_voltage,
  compensation_phase,  // less 180 degrees
  unbalance,           // dBm at the analyser; minus infinity for a perfect null
  first_splitter,
  second_splitter,
  generator_resistance,
  compensator_resistance,
  analyser_resistance,
  range_resistance,
  turns_ratio,
  path_gain,
  path_phase,
  frequency,
  inputs
};
}  // namespace bench
using Reading = std::array<double, bench::inputs>;

Complex read_impedance(const Reading& reading);
// The current that was read, times the impedance after any correction.
double load_voltage(const Reading& reading, Complex impedance);
Complex parallel_impedance(double resistance, double capacitance, double frequency);

// |Z|, its angle, and the parallel R (58) and C (60).
using Equivalents = std::array<double, 4>;
Equivalents equivalents(Complex impedance, double frequency);

struct Reference {
  Complex actual;
  Reading reading;
};
// What the path's gain and phase must be for a known impedance to read as it does: the base calibration.
void calibrate_path(const Reference& reference, Reading& reading);
// (42), through three references; no references leave the impedance as it is.
Complex corrected(Complex impedance, std::span<const Reference> references);

// Each input's signed contribution to each equivalent, and their combination (63).
struct Budget {
  std::array<Reading, 4> contributions{};
  Equivalents combined{};
};
// The correlations are those of the two generators' voltages and of their phases.
Budget budget(const Reading& reading, const Reading& uncertainties, double voltage_correlation,
              double phase_correlation, std::span<const Reference> references);

// (45), as a peak value, from the analyser's watts.
double spur_current(double power, double resistance);
// (36)
double measured_mutual(double feedback_resistance, double feedback_voltage, double secondary_voltage, double frequency);

}  // namespace spurcast
