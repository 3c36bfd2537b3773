#include "models/link/cores.hpp"

#include <algorithm>

namespace spurcast {

LinkCores::Core::Core(const CoilModel& coil) : inductance(coil.low_frequency_inductance()) {
  if (!(coil.flux_density_per_ampere > 0)) return;
  flux_density_per_ampere = coil.flux_density_per_ampere;
  distortion_per_tesla = coil.core_distortion();
}

// The other coil's flux counts as the own current that would link as much.
double LinkCores::Core::flux_density(Complex own_current, double mutual, Complex other_current) const {
  if (flux_density_per_ampere == 0) return 0;
  return flux_density_per_ampere * std::sqrt(std::norm(own_current + mutual / inductance * other_current));
}

CoreDrive LinkCores::drive(double mutual, Complex primary_current, Complex secondary_current) const {
  const double primary = primary_.flux_density(primary_current, mutual, secondary_current);
  const double secondary = secondary_.flux_density(secondary_current, mutual, primary_current);
  return {std::max(primary, secondary),
          primary_.distortion_per_tesla * primary + secondary_.distortion_per_tesla * secondary};
}

bool is_driven_hard(const CoreDrive& drive, double gain, Complex fundamental, Complex third) {
  constexpr double negligible_ratio = 1e-4;  // -80 dBc
  constexpr double rival_power = 0.1;        // within 10 dB
  const double ratio = drive.distortion * gain;
  const bool rivals =
      ratio > negligible_ratio && ratio * ratio * std::norm(fundamental) > rival_power * std::norm(third);
  return rivals || drive.flux_density > highest_linear_flux_density;
}

}  // namespace spurcast
