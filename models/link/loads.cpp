#include "models/link/loads.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace spurcast {

LoadRef table_load(const LoadTable& table, TableReading reading, double smoothing) {
  const LoadTable smooth = smoothed(table, smoothing);
  return reading == TableReading::instantaneous ? instantaneous_load(smooth) : first_harmonic_load(smooth);
}

LoadRef fitted_load(const PolynomialFit& fit, double range) {
  return polynomial_load(fit.resistance, fit.capacitance, fit.conductance_terms, fit.capacitance_terms, range);
}

double passive_range(const PolynomialFit& fit) {
  return fit.resistance > 0 && fit.capacitance > 0 ? fitted_load(fit, HUGE_VAL)->range : 0;
}

Outcome<WaveLoadRef> wave_load(std::vector<WaveRow> rows, double frequency, double reference) {
  std::erase_if(rows, [](const WaveRow& row) { return row.incident == 0; });
  if (rows.size() < 2 || std::ranges::any_of(rows, [](const WaveRow& row) { return !(row.incident > 0); }))
    return impossible("X-parameters need two or more drives, all above 0");
  std::ranges::sort(rows, {}, &WaveRow::incident);
  if (std::ranges::adjacent_find(rows, {}, &WaveRow::incident) != rows.end())
    return impossible("two rows of the X-parameters have the same drive");
  return std::make_shared<const WaveLoad>(std::move(rows), frequency, reference);
}

Outcome<WaveLoadRef> spur_load(const std::vector<MeasuredSpur>& spurs, double frequency, double reference) {
  std::size_t highest = 1;
  for (const MeasuredSpur& spur : spurs) highest = std::max(highest, spur.harmonic);
  std::map<double, std::vector<Complex>> currents_at_amplitude;
  for (const MeasuredSpur& spur : spurs) {
    std::vector<Complex>& currents = currents_at_amplitude[spur.amplitude];
    currents.resize(highest + 1);
    currents[spur.harmonic] = spur.current;
  }
  std::vector<WaveRow> rows;
  for (const auto& [amplitude, currents] : currents_at_amplitude) {
    if (currents[1] == 0.0) return impossible(fmt::format("there is no harmonic 1 at {:g} V", amplitude));
    rows.push_back(row_from_spurs(reference, amplitude, currents));
  }
  return wave_load(std::move(rows), frequency, reference);
}

LoadCurve load_curve(const Load& load) {
  LoadCurve curve;
  for (std::size_t k = 0; k < LoadCurve::points; ++k)
    curve.voltage.push_back(load.range * static_cast<double>(k) / (LoadCurve::points - 2));
  LoadSamples nonlinear(LoadCurve::points);
  load.evaluate(curve.voltage, nonlinear);
  for (std::size_t k = 0; k < LoadCurve::points; ++k) {
    curve.current.push_back(load.conductance * curve.voltage[k] + nonlinear.current[k]);
    curve.capacitance.push_back(load.capacitance + nonlinear.capacitance[k]);
  }
  return curve;
}

}  // namespace spurcast
