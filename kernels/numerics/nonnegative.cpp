// Lawson and Hanson's active-set method: Solving Least Squares Problems (1974), chapter 23.
#include <algorithm>
#include <cmath>

#include "kernels/numerics/dense.hpp"

namespace spurcast {
namespace {

// Along a column of unit length, a slope below this is rounding.
constexpr double least_gradient = 1e-10;

std::span<const double> column(const Matrix& matrix, std::size_t k) {
  return {matrix.data() + k * matrix.rows(), matrix.rows()};
}

// The unconstrained fit of the active unknowns alone. Columns are scaled to unit length for the pivoting's sake.
std::vector<double> fit_active(const Matrix& matrix, std::span<const double> values, std::span<const double> norms,
                               std::span<const std::size_t> active) {
  Matrix part(matrix.rows(), active.size());
  for (std::size_t j = 0; j < active.size(); ++j) {
    std::ranges::transform(column(matrix, active[j]), &part(0, j),
                           [&](double value) { return value / norms[active[j]]; });
  }
  std::vector<double> goal = least_squares(part, values);
  for (std::size_t j = 0; j < active.size(); ++j) goal[j] /= norms[active[j]];
  return goal;
}

// Moves x towards the goal, until an unknown reaches zero and leaves the active ones. Returns whether x got there.
bool advance(std::span<double> x, std::vector<std::size_t>& active, std::span<const double> goal) {
  double share = 1;
  std::size_t leaving = active.size();
  for (std::size_t j = 0; j < active.size(); ++j) {
    const double present = x[active[j]];
    if (goal[j] < 0 && present / (present - goal[j]) < share) {
      share = present / (present - goal[j]);
      leaving = j;
    }
  }
  for (std::size_t j = 0; j < active.size(); ++j)
    x[active[j]] = j == leaving ? 0 : std::max(0.0, x[active[j]] + share * (goal[j] - x[active[j]]));
  std::erase_if(active, [&](std::size_t k) { return x[k] == 0; });
  return share == 1;
}

}  // namespace

std::vector<double> nonnegative_least_squares(const Matrix& matrix, std::span<const double> values, double enough) {
  std::vector<double> x(matrix.columns());
  std::vector<double> norms(x.size());
  std::vector<double> gradient(x.size());
  std::vector<double> residual(matrix.rows());
  for (std::size_t k = 0; k < x.size(); ++k) norms[k] = std::sqrt(dot(column(matrix, k), column(matrix, k)));
  std::vector<std::size_t> active;
  const std::size_t most_rounds = 3 * x.size();
  for (std::size_t round = 0; round < most_rounds; ++round) {
    matrix.multiply(x.data(), residual.data());
    for (std::size_t i = 0; i < residual.size(); ++i) residual[i] = values[i] - residual[i];
    matrix.multiply_transposed(residual.data(), gradient.data());
    for (std::size_t k = 0; k < x.size(); ++k) gradient[k] = x[k] > 0 ? 0 : gradient[k] / norms[k];
    const auto steepest = std::ranges::max_element(gradient);
    if (*steepest < least_gradient) break;
    if (std::ranges::all_of(residual, [&](double r) { return std::abs(r) < enough; })) break;
    active.push_back(steepest - gradient.begin());
    bool arrived = false;
    while (!arrived && !active.empty()) arrived = advance(x, active, fit_active(matrix, values, norms, active));
  }
  return x;
}

}  // namespace spurcast
