// Lawson and Hanson's active-set method.
#include <algorithm>
#include <cmath>

#include "kernels/numerics/dense.hpp"

namespace spurcast {

std::vector<double> nonnegative_least_squares(const Matrix& matrix, std::span<const double> values, double enough) {
  const std::size_t rows = matrix.rows();
  const auto column = [&](std::size_t k) { return std::span(matrix.data() + k * rows, rows); };
  std::vector<double> x(matrix.columns()), norms(x.size()), gradient(x.size()), residual(rows);
  for (std::size_t k = 0; k < x.size(); ++k) norms[k] = std::sqrt(dot(column(k), column(k)));
  std::vector<std::size_t> active;
  for (std::size_t round = 0; round < 3 * x.size(); ++round) {
    matrix.multiply(x.data(), residual.data());
    for (std::size_t i = 0; i < rows; ++i) residual[i] = values[i] - residual[i];
    matrix.multiply_transposed(residual.data(), gradient.data());
    for (std::size_t k = 0; k < x.size(); ++k) gradient[k] = x[k] > 0 ? 0 : gradient[k] / norms[k];
    const auto steepest = std::ranges::max_element(gradient);
    if (*steepest < 1e-10 || std::ranges::all_of(residual, [&](double r) { return std::abs(r) < enough; })) break;
    active.push_back(steepest - gradient.begin());
    for (double share = 0; share < 1 && !active.empty();) {
      Matrix part(rows, active.size());
      for (std::size_t j = 0; j < active.size(); ++j)
        std::ranges::transform(column(active[j]), &part(0, j), [&](double value) { return value / norms[active[j]]; });
      std::vector<double> goal = least_squares(part, values);
      // Towards the unconstrained fit, until an unknown reaches zero and leaves.
      share = 1;
      std::size_t leaving = active.size();
      for (std::size_t j = 0; j < active.size(); ++j) {
        const double now = x[active[j]];
        goal[j] /= norms[active[j]];
        if (goal[j] < 0 && now / (now - goal[j]) < share) share = now / (now - goal[j]), leaving = j;
      }
      for (std::size_t j = 0; j < active.size(); ++j)
        x[active[j]] = j == leaving ? 0 : std::max(0.0, x[active[j]] + share * (goal[j] - x[active[j]]));
      std::erase_if(active, [&](std::size_t k) { return x[k] == 0; });
    }
  }
  return x;
}

}  // namespace spurcast
