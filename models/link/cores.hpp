// How hard a link drives its coils' cores, which the circuit takes as linear. In SI and peak values.
// See "The cores" in docs/methods/link.md.
#pragma once

#include "kernels/circuit/link.hpp"

namespace spurcast {

// MnZn ferrite saturates at about twice this.
inline constexpr double highest_linear_flux_density = 0.2;

struct CoreDrive {
  double flux_density = 0;  // in the core that has more
  double distortion = 0;    // the estimated third harmonic of the induced voltage, over the fundamental
};

class LinkCores {
 public:
  LinkCores() = default;
  explicit LinkCores(const LinkParts& parts) : primary_(parts.primary), secondary_(parts.secondary) {}

  bool any() const { return primary_.flux_density_per_ampere > 0 || secondary_.flux_density_per_ampere > 0; }
  // From the currents at the fundamental.
  CoreDrive drive(double mutual, Complex primary_current, Complex secondary_current) const;

 private:
  struct Core {
    Core() = default;
    explicit Core(const CoilModel& coil);
    double flux_density(Complex own_current, double mutual, Complex other_current) const;

    double inductance = 1;
    double flux_density_per_ampere = 0;
    double distortion_per_tesla = 0;
  };

  Core primary_;
  Core secondary_;
};

// Whether a core nears saturation, or its third harmonic could rival the load's. `gain` takes that harmonic from the
// winding to the secondary's terminals, where `fundamental` and `third` are the voltages that the circuit gives.
bool is_driven_hard(const CoreDrive& drive, double gain, Complex fundamental, Complex third);

}  // namespace spurcast
