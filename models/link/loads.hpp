// Loads from what was measured: tables of R and C, X-parameters and spurs. In SI and peak values.
// See "Loads" and "X-parameters" in docs/methods/link.md.
#pragma once

#include "kernels/circuit/table_load.hpp"
#include "kernels/circuit/wave_load.hpp"
#include "models/outcome.hpp"

namespace spurcast {

// Whether a table's R and C hold at each instant, or for the first harmonic at each amplitude.
enum class TableReading { instantaneous, first_harmonic };

// `smoothing` is a width in volts, or 0.
LoadRef table_load(const LoadTable& table, TableReading reading, double smoothing);

// The fit's polynomials hold up to `range`.
LoadRef fitted_load(const PolynomialFit& fit, double range);
// The voltage at which the fit's R or C turns negative; infinite where neither does.
double passive_range(const PolynomialFit& fit);

using WaveLoadRef = std::shared_ptr<const WaveLoad>;

// Rows in any order; one without a drive is left out. Impossible unless two or more different drives remain.
Outcome<WaveLoadRef> wave_load(std::vector<WaveRow> rows, double frequency, double reference);

// The current of one harmonic, on a bench with this unloaded amplitude.
struct MeasuredSpur {
  double amplitude = 0;
  std::size_t harmonic = 1;
  Complex current;
};
// `reference` is all that was in series with the load. Impossible where an amplitude lacks its fundamental.
Outcome<WaveLoadRef> spur_load(const std::vector<MeasuredSpur>& spurs, double frequency, double reference);

// A load's whole resistive current and capacitance, in even steps from 0 V to one step beyond its range.
struct LoadCurve {
  static constexpr std::size_t points = 514;

  std::vector<double> voltage;
  std::vector<double> current;
  std::vector<double> capacitance;
};
LoadCurve load_curve(const Load& load);

}  // namespace spurcast
