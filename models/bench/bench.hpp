// What the bench's readings say of a transponder's front end and of a ferrite core. SI, peak values and degrees.
// The equations are in docs/methods/bench.md.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "kernels/circuit/table_load.hpp"
#include "kernels/metrology/compensation.hpp"
#include "models/outcome.hpp"

namespace spurcast {

// What holds for all readings of one series.
struct BenchDescription {
  std::vector<Reference> references;  // none, one to calibrate the path, or three to correct the impedance
  std::optional<InputUncertainties> uncertainties;
  double coverage = 0;  // k of the expanded uncertainty
};

struct LoadUncertainty {
  Budget budget;
  Equivalents expanded;  // relative to the value
};

// The load at one drive level.
struct MeasuredLoad {
  double voltage = 0;
  Complex impedance;
  Equivalents equivalents;
  std::optional<LoadUncertainty> uncertainty;
};

// Impossible where two references read alike.
Standing check_references(std::span<const Reference> references);

MeasuredLoad load_from_reading(const BenchDescription& bench, const Reading& reading);
MeasuredLoad load_from_impedance(double voltage, double magnitude, double angle, double frequency);

// Puts measured rows in the order of their voltages. Impossible where they are no passive load, or repeat a voltage.
Outcome<LoadTable> as_load_table(const LoadTable& rows);

// A harmonic's current in the load, from the dBm and the phase that the analyser shows.
Complex spur_phasor(double dbm, double phase, double analyser_resistance);

// What the analytic method's M must be multiplied by to give the measured one: equation (37) of Oleszek (2021).
double core_calibration(double measured_mutual, double coreless_mutual, double ferrite_factor);

}  // namespace spurcast
