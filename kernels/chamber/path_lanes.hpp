// The sum of all paths to the antenna at one frequency, for many poses at a time. It is equation (128) of Oleszek
// (2021) as PathGains has it for one pose, with the poses in the lanes of the processor's vectors. In SI; signals are
// peak phasors, and fields rms.
#pragma once

#include <array>
#include <cstddef>

#include "kernels/numerics/constants.hpp"

namespace spurcast::lanes {

inline constexpr std::size_t most_poses = 32;
using Reals = std::array<double, most_poses>;

struct Phasors {
  Reals real;
  Reals imaginary;

  void set(std::size_t pose, Complex value) {
    real[pose] = value.real();
    imaginary[pose] = value.imag();
  }
};

// A source's couplings to the antenna, and its signals.
struct alignas(64) Source {
  Reals capacitance;
  Reals dipole;  // a coil's only
  Reals mutual;
  Phasors voltage;  // the harness's is the link's common mode
  Phasors current;  // a coil's only
};

struct Sources {
  Source harness;
  Source primary;
  Source secondary;
  alignas(64) Phasors common_mode;  // a driver's; only where it has a factor
};

// Fields in V/m for each volt or ampere, and for each unit of a coupling.
struct CoilFactors {
  Complex of_capacitance;
  Complex of_dipole;
  Complex of_mutual;
};

// A terminated harness has the fixed ones, and any other those of its couplings.
struct HarnessFactors {
  Complex of_capacitance;
  Complex fixed;
  double of_mutual = 0;
  double fixed_per_ampere = 0;
  double admittance = 0;  // at its source, where it is terminated
  // Rms. They have no phase, so they add at their worst.
  double measured_voltage = 0;
  double measured_current = 0;
};

struct Factors {
  HarnessFactors harness;
  CoilFactors primary;
  CoilFactors secondary;
  Complex of_common_mode;  // through the primary's capacitance
};

// Levels are in dB over a millionth of the SI unit, and -inf for nothing.
struct alignas(64) Sums {
  Reals level;
  Reals bound;  // the sum of the paths' sizes
  Reals bound_level;
  Reals harness_current_level;  // only where the harness has an admittance
  // Of the bound: the capacitive paths of the harness, the primary and the secondary, then their inductive ones.
  std::array<Reals, 6> shares;
};

// Of poses without any source.
const Sums& silence();

// Of the first `poses`. What the other lanes hold has no effect on these.
void sum_paths(const Factors& factors, const Sources& sources, std::size_t poses, Sums& sums);

}  // namespace spurcast::lanes
