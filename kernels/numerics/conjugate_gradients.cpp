#include "kernels/numerics/conjugate_gradients.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/numerics/matrix_algebra.hpp"

namespace spurcast {

Iterate conjugate_gradients(const LinearMap& apply, const LinearMap& precondition, std::span<const double> right,
                            double tolerance) {
  constexpr int most_steps = 2000;
  Iterate found{std::vector<double>(right.size()), {right.begin(), right.end()}};
  std::vector<double>& residual = found.residual;
  std::vector<double> direction(right.size());
  std::vector<double> work(right.size());
  precondition(residual, direction);
  double square = dot(residual, direction);
  const double enough = tolerance * tolerance * std::abs(square);
  for (int step = 0; !(std::abs(square) <= enough); ++step) {
    apply(direction, work);
    const double curvature = dot(direction, work);
    if (step == most_steps || !(curvature > 0 && square > 0)) return found;
    add_scaled(square / curvature, direction, found.solution);
    add_scaled(-square / curvature, work, residual);
    precondition(residual, work);
    const double next_square = dot(residual, work);
    add_scaled(next_square / square, direction, work);
    std::swap(direction, work);
    square = next_square;
  }
  found.converged = std::isfinite(square);
  return found;
}

}  // namespace spurcast
