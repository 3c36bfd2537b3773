#include "models/emission/emission.hpp"

namespace spurcast {
namespace {

// From dBuA in the harness to dBuV/m: equation (105) of Oleszek (2021).
constexpr double field_over_current = 8;

// In volts or amperes. It notes in the channel what the level rests on.
double measured_at(const HarnessLevel& measured, double fundamental, int order, Channel& channel) {
  const ToneReading reading =
      measured.spectrum ? measured.spectrum->harmonic(fundamental, order) : ToneReading{measured.constant};
  if (reading.basis == ToneBasis::beyond) channel.caveats |= flag::beyond_table;
  if (reading.basis == ToneBasis::envelope) channel.on_envelope = true;
  return 1e-6 * std::pow(10, reading.level / 20);
}

}  // namespace

double balanced_common_mode(double first_capacitance, double second_capacitance) {
  return (second_capacitance - first_capacitance) / (2 * (first_capacitance + second_capacitance));
}

std::vector<Channel> channels_of(const EmissionDescription& description) {
  std::vector<Channel> channels(description.harmonics + 1);
  for (int order = 1; order <= description.harmonics; ++order) {
    Channel& channel = channels[order];
    channel.frequency = order * description.fundamental;
    if (const Band* band = description.limits.find(channel.frequency)) channel.limit = band->lowest();
    if (channel.frequency > description.self_resonance) channel.caveats |= flag::beyond_self_resonance;
    channel.harness_voltage = measured_at(description.harness_voltage, description.fundamental, order, channel);
    channel.harness_current = measured_at(description.harness_current, description.fundamental, order, channel);
    channel.current_estimate = field_level(channel.harness_current) + field_over_current;
  }
  return channels;
}

FieldMeter::FieldMeter(const EmissionDescription& description, const ChamberResponse& chamber)
    : channels_(channels_of(description)), gains_(channels_.size()) {
  const Antenna& antenna = chamber.antenna;
  // Direct current keeps its gains of 0.
  for (std::size_t harmonic = 1; harmonic < channels_.size(); ++harmonic) {
    Channel& channel = channels_[harmonic];
    const double factor = antenna.factor(channel.frequency);
    gains_[harmonic] = {.capacitive = antenna.capacitive(channel.frequency) * factor,
                        .inductive = antenna.inductive(channel.frequency) * factor,
                        .common_mode = description.common_mode,
                        .harness_voltage = std::fmax(channel.harness_voltage, 0),
                        .harness_current = std::fmax(channel.harness_current, 0)};
    if (channel.frequency > chamber.quasi_static_limit) channel.caveats |= flag::accuracy_missed;
    if (!antenna.calibration.empty() && !antenna.calibration.covers(channel.frequency))
      channel.caveats |= flag::beyond_table;
  }
}

Outcome<Emission> solve_emission(const FieldMeter& meter, const PathValues& couplings, const LinkSpectrum& spectrum) {
  Outcome<Emission> found;
  const WorstMargin worst = meter.read(
      couplings, [&](std::size_t harmonic) { return spectrum.empty() ? LinkSignals{} : spectrum.at(harmonic).signals; },
      [&](std::size_t, const HarmonicReading& reading) { found.value.harmonics.push_back(reading); });
  found.value.worst_margin = worst.margin;
  found.flags = worst.flags;
  return found;
}

}  // namespace spurcast
