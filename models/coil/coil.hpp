// From a coil's description to its circuit and its field sources, in SI. See docs/methods/coils.md.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "kernels/coil/analytic.hpp"
#include "models/coil/description.hpp"
#include "models/outcome.hpp"

namespace spurcast {

class CoreCache;
struct MountedCoil;

struct SolvedCoil {
  CoilSources sources;
  CoilModel model;
  double core_gain = 1;                 // in M to a distant coil
  InductanceParts parts;                // by the analytic method
  std::vector<double> turn_resistance;  // by the field method: by frequency, then by turn
  // Where the coil is_mounted().
  std::shared_ptr<const MountedCoil> mounted;
  std::vector<double> body_resistance;  // by frequency, then by body
};

Outcome<SolvedCoil> solve_coil(const CoilDescription& coil);

// For many coils in a row, which may share a core. It gives each turn's loss at `frequencies` too.
Outcome<SolvedCoil> solve_coil(const CoilDescription& coil, std::span<const double> frequencies, CoreCache& cache);

}  // namespace spurcast
