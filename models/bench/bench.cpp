#include "models/bench/bench.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>

namespace spurcast {

Standing check_references(std::span<const Reference> references) {
  // The correction divides by the differences between their readings, whatever it corrects.
  if (std::isfinite(std::abs(corrected(1, references)))) return {};
  return impossible("two references read alike");
}

MeasuredLoad load_from_reading(const BenchDescription& bench, const Reading& reading) {
  const bool calibrates_path = bench.references.size() == 1;
  const Reading calibrated = calibrates_path ? with_calibrated_path(reading, bench.references[0]) : reading;
  const auto correcting = calibrates_path ? std::span<const Reference>() : std::span(bench.references);

  MeasuredLoad load;
  load.impedance = corrected(read_impedance(calibrated), correcting);
  load.equivalents = equivalents(load.impedance, calibrated.frequency);
  load.voltage = load_voltage(calibrated, load.impedance);
  if (!bench.uncertainties) return load;

  LoadUncertainty uncertainty{budget(calibrated, *bench.uncertainties, correcting), {}};
  for (const auto term : equivalent_terms) {  // equation (64) of Oleszek (2021)
    uncertainty.expanded.*term = bench.coverage * uncertainty.budget.combined.*term / std::abs(load.equivalents.*term);
  }
  load.uncertainty = uncertainty;
  return load;
}

MeasuredLoad load_from_impedance(double voltage, double magnitude, double angle, double frequency) {
  const Complex impedance = std::polar(magnitude, angle * pi / 180);
  return {voltage, impedance, equivalents(impedance, frequency), {}};
}

Outcome<LoadTable> as_load_table(const LoadTable& rows) {
  if (rows.voltage.size() < 2) return impossible("a load's table needs two or more readings");
  std::map<double, std::size_t> by_voltage;
  for (std::size_t row = 0; row < rows.voltage.size(); ++row) {
    const bool is_passive = rows.resistance[row] > 0 && rows.capacitance[row] >= 0;
    if (!is_passive) return impossible(fmt::format("reading {} gives a negative R or C", row + 1));
    const auto entry = by_voltage.emplace(rows.voltage[row], row);
    if (!entry.second) {
      return impossible(fmt::format("readings {} and {} give the same voltage", entry.first->second + 1, row + 1));
    }
  }
  LoadTable table;
  for (const auto& entry : by_voltage) {
    table.voltage.push_back(entry.first);
    table.resistance.push_back(rows.resistance[entry.second]);
    table.capacitance.push_back(rows.capacitance[entry.second]);
  }
  return table;
}

Complex spur_phasor(double dbm, double phase, double analyser_resistance) {
  const double watts = 1e-3 * std::pow(10, dbm / 10);
  return std::polar(spur_current(watts, analyser_resistance), phase * pi / 180);
}

double core_calibration(double measured_mutual, double coreless_mutual, double ferrite_factor) {
  return measured_mutual / (coreless_mutual * ferrite_factor);
}

}  // namespace spurcast
