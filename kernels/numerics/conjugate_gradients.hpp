// Preconditioned conjugate gradients (Hestenes and Stiefel 1952), for systems so small and so many that a library's
// set-up and its unvectorised sums would take a tenth of the time.
#pragma once

#include <functional>
#include <span>
#include <vector>

namespace spurcast {

// Sets its second argument from its first.
using LinearMap = std::function<void(std::span<const double>, std::span<double>)>;

struct Iterate {
  std::vector<double> solution;
  std::vector<double> residual;  // the right side, less the matrix times the solution
  bool converged = false;
};

// From a solution of 0, until the residual's norm in the preconditioner's product has fallen by the tolerance. The
// error of an energy is then about the tolerance squared.
Iterate conjugate_gradients(const LinearMap& apply, const LinearMap& precondition, std::span<const double> right,
                            double tolerance);

}  // namespace spurcast
