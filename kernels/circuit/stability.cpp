#include "kernels/circuit/stability.hpp"

#include <algorithm>

namespace spurcast {
namespace {

// Carries small changes of the charges and fluxes, y = mass x, across the balance's samples. The midpoint rule neither
// gains nor loses energy, and its step is stretched so that it is exact at the fundamental.
Matrix monodromy(const StateEquations& linear, const Balance& balance) {
  const std::size_t n = linear.mass.rows();
  const std::span<const double> slopes = balance.samples().slope;
  const double per_period = static_cast<double>(slopes.size()) * (balance.is_odd() ? 2 : 1);
  const double half_step = std::tan(pi / per_period) / balance.port().omega;
  Matrix implicit(n, n);
  for (std::size_t k = 0; k < n * n; ++k)
    implicit.data()[k] = linear.mass.data()[k] + half_step * linear.stiffness.data()[k];
  Lu factors;
  factors.factor(implicit);
  const Matrix states = factors.inverse();  // from y
  Matrix step(n, n), now(n, n), next(n, n);
  for (std::size_t j = 0; j < n; ++j) linear.mass.multiply(states.data() + j * n, &step(0, j));
  const std::vector<double> response(step.data(), step.data() + n);  // of y, to a charge on the load
  for (std::size_t j = 0; j < n; ++j) {
    for (std::size_t i = 0; i < n; ++i) step(i, j) = 2 * step(i, j) - (i == j ? 1 : 0);
    // A row without mass stores nothing, and stays zero.
    for (std::size_t k = 0; k < n; ++k) now(j, j) = linear.mass(j, k) != 0 ? 1 : now(j, j);
  }
  for (std::size_t t = 0; t < slopes.size(); ++t) {
    // The load changes one entry of the implicit matrix: Sherman and Morrison's formula.
    const double capacitance = balance.load().has_charge ? balance.samples().capacitance[t] : 0;
    const double added = capacitance + half_step * slopes[t], gain = 2 / (1 + added * states(0, 0));
    for (std::size_t j = 0; j < n; ++j) {
      double voltage = 0;
      for (std::size_t k = 0; k < n; ++k) voltage += gain * states(0, k) * now(k, j);
      for (std::size_t i = 0; i < n; ++i) {
        double sum = ((i == 0 ? capacitance : 0) - added * response[i]) * voltage;
        for (std::size_t k = 0; k < n; ++k) sum += step(i, k) * now(k, j);
        next(i, j) = sum;
      }
    }
    std::swap(now, next);
  }
  // In root joules the entries are alike in size, which the eigenvalues need.
  const auto unit = [&](std::size_t k) { return implicit(k, k) != 0 ? std::sqrt(std::abs(implicit(k, k))) : 1; };
  for (std::size_t k = 0; k < n * n; ++k) now.data()[k] *= unit(k / n) / unit(k % n);
  return now;
}

}  // namespace

bool oscillates(const StateEquations& linear, const Balance& balance) {
  // Over the half period of an odd solution, a fold's multiplier is -1.
  const double fold = balance.is_odd() ? -1 : 1;
  int drifts = 0;
  for (const Complex multiplier : eigenvalues(monodromy(linear, balance))) {
    if (std::abs(multiplier) <= 1 + 1e-5) continue;
    if (multiplier.imag() != 0 || multiplier.real() * fold < 0 || ++drifts > 1) return true;
  }
  return false;
}

}  // namespace spurcast
