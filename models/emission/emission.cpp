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

Flags coil_caveats(const EmittingCoil& primary, const EmittingCoil& secondary, double frequency) {
  return frequency > primary.holds_to || frequency > secondary.holds_to ? flag::beyond_self_resonance : 0;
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
    channel.caveats = coil_caveats(description.primary, description.secondary, channel.frequency);
    channel.harness_voltage = measured_at(description.harness_voltage, description.fundamental, order, channel);
    channel.harness_current = measured_at(description.harness_current, description.fundamental, order, channel);
    channel.current_estimate = field_level(channel.harness_current) + field_over_current;
  }
  return channels;
}

FieldMeter::FieldMeter(const EmissionDescription& description, const ChamberResponse& chamber)
    : chamber_(chamber),
      common_mode_(description.common_mode),
      follows_driver_(description.follows_driver),
      primary_(description.primary),
      secondary_(description.secondary),
      channels_(channels_of(description)),
      gains_(channels_.size()) {
  // Direct current keeps its gains of 0.
  for (std::size_t harmonic = 1; harmonic < channels_.size(); ++harmonic) {
    Channel& channel = channels_[harmonic];
    PathGains& gains = gains_[harmonic];
    gains = gains_at(channel.frequency);
    gains.harness_voltage = std::fmax(channel.harness_voltage, 0);
    gains.harness_current = std::fmax(channel.harness_current, 0);
    channel.caveats |= chamber.caveats(channel.frequency);
  }
}

PathGains FieldMeter::gains_at(double frequency) const {
  const ChamberGains chamber = chamber_.gains(frequency);
  return {.capacitive = chamber.capacitive,
          .inductive = chamber.inductive,
          .common_mode = common_mode_,
          .is_refined = chamber.harness || primary_.gains || secondary_.gains || follows_driver_,
          .follows_driver = follows_driver_,
          .harness = chamber.harness,
          .primary = primary_.gains ? primary_.gains(frequency) : CoilGains{},
          .secondary = secondary_.gains ? secondary_.gains(frequency) : CoilGains{}};
}

Flags FieldMeter::caveats_at(double frequency) const {
  return chamber_.caveats(frequency) | coil_caveats(primary_, secondary_, frequency);
}

// A coil has a part through its own paths. So has the one in which the harmonic arises, through the other's.
FieldMeter::FailingCoils FieldMeter::failing_coils(double frequency, const LinkSignals& signals,
                                                   const PathSum& paths) const {
  // Were it 14 dB too low, as a one-capacitor model can be, such a share would still move the field by under 0.5 dB.
  constexpr double least_share = 0.01;
  const PathValues& sizes = paths.sizes;
  const double of_harness =
      is_silent(signals) || (common_mode_ == 0 && !follows_driver_) ? 0 : sizes.harness_capacitance;
  const double of_primary = of_harness + sizes.primary_capacitance + sizes.primary_mutual;
  const double of_secondary = sizes.secondary_capacitance + sizes.secondary_mutual;
  const double least = least_share * paths.bound;
  if (!(of_primary + of_secondary > least)) return {};
  const bool arises_in_secondary = std::norm(signals.secondary_voltage * signals.secondary_current) >
                                   std::norm(signals.primary_voltage * signals.primary_current);
  return {.primary = frequency > primary_.holds_to && (of_primary > least || !arises_in_secondary),
          .secondary = frequency > secondary_.holds_to && (of_secondary > least || arises_in_secondary)};
}

Flags FieldMeter::earned_caveats(const Channel& channel, const LinkSignals& signals, const PathSum& paths) const {
  const FailingCoils failing = failing_coils(channel.frequency, signals, paths);
  return failing.primary || failing.secondary ? channel.caveats : channel.caveats & ~flag::beyond_self_resonance;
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
