#include "models/link/description.hpp"

#include "kernels/circuit/link.hpp"

namespace spurcast {
namespace {

// These two are negative where no capacitor does it.
double resonant_series_capacitance(const CoilModel& coil, double frequency) {
  return 1 / (2 * pi * frequency * coil.impedance(frequency).imag());
}

double resonant_tuning_capacitance(const CoilModel& coil, double frequency, const Load& load) {
  return -reciprocal(coil.impedance(frequency)).imag() / (2 * pi * frequency) - load.tuning_share;
}

// A square wave's fundamental is 4 / pi of its flat top.
double amplitude_for(double current, const LinkParts& parts) {
  return current * drive_impedance(parts) * (parts.source.square ? pi / 4 : 1);
}

}  // namespace

Outcome<LinkParts> find_parts(const LinkDescription& link, CoilModel primary, CoilModel secondary) {
  const double frequency = link.source.frequency;
  const double series =
      link.series_capacitance ? *link.series_capacitance : resonant_series_capacitance(primary, frequency);
  const double tuning = link.tuning_capacitance ? *link.tuning_capacitance
                                                : resonant_tuning_capacitance(secondary, frequency, *link.load);
  if (!(series > 0)) return impossible("no series capacitor tunes the primary: it is driven beyond its self-resonance");
  if (!(tuning >= 0)) {
    return impossible(
        "no tuning capacitor tunes the secondary: with the load it already resonates below the source's frequency");
  }
  LinkParts parts{std::move(primary), std::move(secondary), link.source, series, tuning};
  if (link.current) parts.source.amplitude = amplitude_for(*link.current, parts);
  return parts;
}

LinkDescription with_parts_of(LinkDescription link, const LinkParts& other) {
  if (!link.series_capacitance) link.series_capacitance = other.series_capacitance;
  if (!link.tuning_capacitance) link.tuning_capacitance = other.tuning_capacitance;
  if (link.current) link.source.amplitude = amplitude_for(*link.current, other);
  link.current.reset();
  return link;
}

}  // namespace spurcast
