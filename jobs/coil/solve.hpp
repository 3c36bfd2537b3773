// Solves a coil stage at one point, by the method that it names.
#pragma once

#include <span>
#include <vector>

#include "kernels/coil/analytic.hpp"
#include "pipeline/plan/stage.hpp"

namespace spurcast {

struct SolvedCoil {
  CoilSources sources;
  CoilModel model;
  InductanceParts parts;  // by the analytic method
  std::vector<double> turn_resistance;
  double core_gain = 1;
  bool converged = true;
  bool resolved = true;
};

// Throws std::invalid_argument where the parts do not fit. Needs no stored result, so it also serves while planning.
SolvedCoil solve_coil(const Stage& coil, const Point& point, std::span<const double> frequencies = {});

}  // namespace spurcast
