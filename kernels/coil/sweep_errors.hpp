// How far a circuit is from a coil's measured impedance, in R and in X apart, and how much of that is the measurement's
// noise. In SI. See docs/methods/coils.md, "Fitting a measured sweep".
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "kernels/coil/ladder.hpp"

namespace spurcast {

// Frequencies ascend.
struct MeasuredSweep {
  std::span<const double> frequencies;
  std::span<const Complex> impedances;

  std::size_t size() const { return frequencies.size(); }
  bool passes_resonance() const { return impedances.back().imag() < 0; }
  // Where each run of points begins that spans less than `ratio` in frequency, and then the sweep's end.
  std::vector<std::size_t> runs_within(double ratio) const;
};

struct FittedCircuit {
  Ladder series;
  double capacitance = 0;
  double conductance = 0;
  double dielectric_loss = 0;  // the capacitance times its loss tangent

  Complex shunt_admittance(double frequency) const {
    return conductance + 2 * pi * frequency * Complex(dielectric_loss, capacitance);
  }
  Complex admittance(double frequency) const { return 1.0 / series.impedance(frequency) + shunt_admittance(frequency); }
};

// One number for R, and one for X.
struct ImpedanceParts {
  double resistance = 0;
  double reactance = 0;
};

// A point's measurement less the circuit, as an error of the series branch Z_s: to first order, Z_s^2 (Y_circuit - Y).
struct SweepError {
  Complex branch;        // Z_s
  Complex siemens;       // Y_circuit - Y
  ImpedanceParts scale;  // for R, all the circuit's loss as a series resistance; for X, |Z_s|

  Complex relative() const {
    const Complex ohms = branch * branch * siemens;
    return {ohms.real() / scale.resistance, ohms.imag() / scale.reactance};
  }
};
std::vector<SweepError> sweep_errors(const MeasuredSweep& sweep, const FittedCircuit& circuit);

// The standard deviation of the white noise in these neighbours' relative errors.
ImpedanceParts relative_noise(std::span<const SweepError> errors);

// The relative error in the octave where it is worst.
struct WorstOctave {
  double error = 0;
  double frequency = 0;
};

struct SweepMisfit {
  double rms = 0;  // relative to |Z|, over all points
  WorstOctave resistance;
  WorstOctave reactance;
};
SweepMisfit sweep_misfit(const MeasuredSweep& sweep, const FittedCircuit& circuit);

}  // namespace spurcast
