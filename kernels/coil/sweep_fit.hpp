// Fits a passive circuit to a coil's measured impedance, in SI: a ladder, with a lossy capacitor across it.
// See docs/methods/coils.md, "Fitting a measured sweep".
#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "kernels/coil/sweep_errors.hpp"

namespace spurcast {

inline constexpr std::size_t most_fitted_tanks = 48;

struct SweepFit {
  FittedCircuit circuit;  // without tanks where constant parts fit as well
  double from = 0;        // the first and last fitted frequencies
  double to = 0;
  SweepMisfit misfit;
};

// Frequencies ascend. Nothing where the sweep is not a coil's. With `known_conductance`, a ladder is fitted to the loss
// that this conductance across the coil leaves.
std::optional<SweepFit> fit_sweep(std::span<const double> frequencies, std::span<const Complex> impedances,
                                  std::optional<double> known_conductance = {});

}  // namespace spurcast
