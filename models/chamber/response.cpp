#include "models/chamber/response.hpp"

#include "kernels/chamber/full_wave.hpp"

namespace spurcast {
namespace {

// The long wire is fed from 50 ohm with the level that would stand across 50 ohm. That is half the open-circuit
// voltage.
constexpr double long_wire_level = 110;  // dBuV
constexpr double open_over_matched = 2;

ChamberGains wave_gains(const ChamberResponse& chamber, double frequency) {
  const Antenna& antenna = chamber.antenna;
  const WaveResponse wave = chamber.full_wave->at(frequency);
  const Complex s(0, 2 * pi * frequency);
  const Complex divider =
      1.0 / (1.0 + wave.antenna_impedance * (1 / antenna.input_resistance + s * antenna.input_capacitance));
  const double factor = antenna.calibration.empty() ? 1 / std::sqrt(std::norm(wave.effective_height * divider))
                                                    : antenna.factor(frequency);
  const Complex per_open_volt = divider * factor;
  // The coils' couplings go with the quasi-static antenna, whose gap at the foot takes a little less of its charge.
  const Complex per_static_volt = per_open_volt * (chamber.full_wave->static_height() / antenna.effective_height);
  return {.capacitive = per_static_volt * wave.electric_gain / antenna.capacitance,
          .inductive = -s * per_static_volt * wave.magnetic_gain,
          .harness = HarnessGains{per_open_volt * wave.antenna_voltage * chamber.table_gain, wave.harness_current},
          .antenna_factor = factor};
}

}  // namespace

ChamberGains ChamberResponse::computed_gains(double frequency) const {
  if (full_wave) return wave_gains(*this, frequency);
  const double factor = antenna.factor(frequency);
  return {.capacitive = antenna.capacitive(frequency) * factor,
          .inductive = antenna.inductive(frequency) * factor,
          .antenna_factor = factor};
}

ChamberGains ChamberResponse::gains(double frequency) const {
  ChamberGains found = computed_gains(frequency);
  if (!site) return found;
  const double correction = std::pow(10, site->decibels(frequency) / 20);
  found.capacitive *= correction;
  found.inductive *= correction;
  if (found.harness) found.harness->field *= correction;
  return found;
}

Flags ChamberResponse::caveats(double frequency) const {
  Flags flags = frequency > highest_frequency ? flag::accuracy_missed : 0;
  if (!antenna.calibration.empty() && !antenna.calibration.covers(frequency)) flags |= flag::beyond_table;
  if (site && !site->measured.covers(frequency)) flags |= flag::beyond_table;
  return flags;
}

double SiteCorrection::computed_level(double frequency) const {
  const ChamberGains gains = long_wire.computed_gains(frequency);
  const Complex per_volt =
      gains.harness ? open_over_matched * gains.harness->field : harness_capacitance * gains.capacitive;
  return long_wire_level + 10 * std::log10(std::norm(per_volt));
}

double SiteCorrection::decibels(double frequency) const {
  const double within = std::clamp(frequency, measured.frequency.front(), measured.frequency.back());
  return measured.at(within) - computed_level(within);
}

}  // namespace spurcast
