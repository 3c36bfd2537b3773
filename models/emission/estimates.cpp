#include "models/emission/estimates.hpp"

#include "kernels/chamber/dipoles.hpp"

namespace spurcast {
namespace {

double rms_of(double peak) { return peak * std::sqrt(0.5); }

}  // namespace

double transmission(const ChamberGains& gains, const Path& path, const PathValues& couplings) {
  Complex field = couplings.*path.value * (path.is_capacitive ? gains.capacitive : gains.inductive);
  if (gains.harness && !path.from_coil)
    field = path.is_capacitive ? gains.harness->field : gains.harness->field / gains.harness->current;
  return 20 * std::log10(std::abs(field) / gains.antenna_factor);
}

std::vector<double> loop_estimates(const FieldMeter& meter, const CoilSources& primary,
                                   std::span<const SignalPeaks> peaks, double distance) {
  double area = 0;
  for (const Ring& ring : primary.rings()) area += ring.turns * pi * ring.radius * ring.radius;
  std::vector<double> levels(meter.channels().size(), NAN);
  for (std::size_t harmonic = 1; harmonic < levels.size(); ++harmonic) {
    const double moment =
        rms_of(area * std::abs(meter.gains(harmonic).primary.moment) * peaks[harmonic].primary_current);
    levels[harmonic] = field_level(loop_field(moment, meter.channels()[harmonic].frequency, distance));
  }
  return levels;
}

std::vector<double> dipole_estimates(const FieldMeter& meter, const ChamberLayout& layout,
                                     std::span<const SignalPeaks> peaks) {
  std::vector<double> levels(meter.channels().size(), NAN);
  for (std::size_t harmonic = 1; harmonic < levels.size(); ++harmonic) {
    const PathGains& gains = meter.gains(harmonic);
    const SignalPeaks& peak = peaks[harmonic];
    const double drive =
        gains.follows_driver ? peak.primary_common_mode : std::abs(gains.common_mode) * peak.primary_voltage;
    const double voltage = gains.harness_voltage + rms_of(drive);
    const bool is_driven = voltage + gains.harness_current > 0;
    const HarnessFields fields =
        is_driven ? dipole_fields(layout, meter.channels()[harmonic].frequency) : HarnessFields{};
    levels[harmonic] = field_level(voltage * fields.per_volt + gains.harness_current * fields.per_ampere);
  }
  return levels;
}

double single_source_ratio(double primary_inductance, double secondary_inductance, double antenna_inductance,
                           double mutual) {
  return (primary_inductance + antenna_inductance) * (secondary_inductance + antenna_inductance) / (mutual * mutual);
}

}  // namespace spurcast
