// Follows a port's periodic solutions through folds as a parameter runs from 0 to 1: pseudo-arclength continuation,
// corrected by PETSc's SNES. See "Continuation" in docs/methods/link.md.
#pragma once

#include <functional>
#include <vector>

#include "kernels/circuit/balance.hpp"

namespace spurcast {

struct CurvePoint {
  double parameter = 0;
  std::vector<double> x;
  // Against a slow drift. It changes at each fold; stability.hpp judges the rest.
  bool stable = true;
  bool is_fold = false;
  bool is_target = false;
};

struct Continuation {
  std::function<Network(double)> network;
  double least_scale = 0;  // steps are relative to the voltage, or to this where that is less
  double longest_step = 0.1;
  double target = -1;  // a parameter whose crossings are located, like the folds
  std::function<bool(const CurvePoint&)> is_end;
};

// A search for further solutions goes up to this many times the drive.
inline constexpr double most_overdrive = 30;

// The parameter is the share of the network's drive, and the target is all of it. It lacks `is_end`.
Continuation raising_drive(const Network& network, double amplitude);

// From the solution `start` at parameter 0. The last point is not an end where the curve was lost.
std::vector<CurvePoint> follow(Balance& balance, const Continuation& problem, std::vector<double> start);

}  // namespace spurcast
