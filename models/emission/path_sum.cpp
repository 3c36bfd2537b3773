#include "models/emission/path_sum.hpp"

namespace spurcast {

PathGains::PathFields PathGains::fields(const PathValues& path, const LinkSignals& signals) const {
  const auto electric = [&](const CoilGains& coil, double capacitance, double dipole, Complex voltage) {
    return capacitive * (capacitance * coil.potential + dipole * coil.lever) * voltage;
  };
  Complex of_primary = electric(primary, path.primary_capacitance, path.primary_dipole, signals.primary_voltage);
  if (primary.is_balanced) of_primary += capacitive * path.primary_capacitance * signals.primary_common_mode;
  return {.harness = (harness ? harness->field : path.harness_capacitance * capacitive) * harness_drive(signals),
          .primary_electric = of_primary,
          .secondary_electric =
              electric(secondary, path.secondary_capacitance, path.secondary_dipole, signals.secondary_voltage),
          .primary_magnetic = inductive * primary.moment * (path.primary_mutual * signals.primary_current),
          .secondary_magnetic = inductive * secondary.moment * (path.secondary_mutual * signals.secondary_current)};
}

PathSum PathGains::refined_sum(const PathValues& path, const LinkSignals& signals) const {
  const PathFields each = fields(path, signals);
  double by_voltage = 0;
  double by_current = 0;
  if (has_measured_source()) {
    by_voltage = harness_voltage * size_of(harness ? harness->field : path.harness_capacitance * capacitive);
    by_current =
        harness_current * size_of(harness ? harness->field / harness->current : path.harness_mutual * inductive);
  }
  const PathValues sizes{.harness_capacitance = rms * size_of(each.harness) + by_voltage,
                         .primary_capacitance = rms * size_of(each.primary_electric),
                         .secondary_capacitance = rms * size_of(each.secondary_electric),
                         .harness_mutual = by_current,
                         .primary_mutual = rms * size_of(each.primary_magnetic),
                         .secondary_mutual = rms * size_of(each.secondary_magnetic)};
  return {.field = rms * size_of(each.total()) + by_voltage + by_current, .bound = total_of(sizes), .sizes = sizes};
}

}  // namespace spurcast
