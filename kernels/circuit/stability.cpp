#include "kernels/circuit/stability.hpp"

#include <algorithm>

namespace spurcast {
namespace {

constexpr std::size_t load_row = state::load_voltage;
constexpr double least_growth = 1e-5;  // of a multiplier beyond 1; a lossless mode's rounding stays below it

// One step of the midpoint rule without the load's nonlinear part, on the charges and fluxes y = mass x.
// The rule neither gains nor loses energy.
struct MidpointStep {
  MidpointStep(const StateEquations& linear, double half_step) {
    const std::size_t n = linear.mass.rows();
    implicit.reset(n, n);
    for (std::size_t k = 0; k < n * n; ++k)
      implicit.data()[k] = linear.mass.data()[k] + half_step * linear.stiffness.data()[k];
    Lu factors;
    factors.factor(implicit);
    middle = factors.inverse();
    advance.reset(n, n);
    for (std::size_t j = 0; j < n; ++j) linear.mass.multiply(middle.data() + j * n, &advance(0, j));
    response.resize(n);
    for (std::size_t i = 0; i < n; ++i) response[i] = advance(i, load_row);
    for (std::size_t j = 0; j < n; ++j) {
      for (std::size_t i = 0; i < n; ++i) advance(i, j) = 2 * advance(i, j) - (i == j ? 1 : 0);
    }
  }

  Matrix implicit;               // mass + half_step stiffness
  Matrix middle;                 // its inverse: from y to the states in the middle of the step
  Matrix advance;                // from y to the next y
  std::vector<double> response;  // of y in the middle, to a charge on the load
};

// The identity, but for the rows without mass: they store nothing, and stay zero.
Matrix stored_rows(const Matrix& mass) {
  Matrix start(mass.rows(), mass.rows());
  for (std::size_t i = 0; i < mass.rows(); ++i) {
    for (std::size_t k = 0; k < mass.rows(); ++k) {
      if (mass(i, k) != 0) start(i, i) = 1;
    }
  }
  return start;
}

// Carries small changes of y across the balance's samples.
Matrix monodromy(const StateEquations& linear, const Balance& balance) {
  const std::size_t n = linear.mass.rows();
  const std::span<const double> slopes = balance.samples().slope;
  const double per_period = static_cast<double>(slopes.size()) * (balance.is_odd() ? 2 : 1);
  // Stretched, so that the rule is exact at the fundamental.
  const double half_step = std::tan(pi / per_period) / balance.port().omega;
  const MidpointStep step(linear, half_step);
  Matrix now = stored_rows(linear.mass);
  Matrix next(n, n);
  for (std::size_t t = 0; t < slopes.size(); ++t) {
    // The load changes one entry of the implicit matrix: Sherman and Morrison's formula.
    const double capacitance = balance.load().has_charge ? balance.samples().capacitance[t] : 0;
    const double added = capacitance + half_step * slopes[t];
    const double gain = 2 / (1 + added * step.middle(load_row, load_row));
    for (std::size_t j = 0; j < n; ++j) {
      double voltage = 0;  // twice the load's, in the middle of the step
      for (std::size_t k = 0; k < n; ++k) voltage += gain * step.middle(load_row, k) * now(k, j);
      for (std::size_t i = 0; i < n; ++i) {
        double sum = ((i == load_row ? capacitance : 0) - added * step.response[i]) * voltage;
        for (std::size_t k = 0; k < n; ++k) sum += step.advance(i, k) * now(k, j);
        next(i, j) = sum;
      }
    }
    std::swap(now, next);
  }
  // In root joules the entries are alike in size, which the eigenvalues need.
  const auto unit = [&](std::size_t k) {
    return step.implicit(k, k) != 0 ? std::sqrt(std::abs(step.implicit(k, k))) : 1;
  };
  for (std::size_t j = 0; j < n; ++j) {
    for (std::size_t i = 0; i < n; ++i) now(i, j) *= unit(j) / unit(i);
  }
  return now;
}

}  // namespace

bool oscillates(const StateEquations& linear, const Balance& balance) {
  // Over the half period of an odd solution, a fold's multiplier is -1.
  const double fold = balance.is_odd() ? -1 : 1;
  int drifts = 0;
  for (const Complex multiplier : eigenvalues(monodromy(linear, balance))) {
    if (std::abs(multiplier) <= 1 + least_growth) continue;
    const bool is_drift = multiplier.imag() == 0 && multiplier.real() * fold > 0;
    if (!is_drift) return true;
    ++drifts;
  }
  return drifts > 1;
}

}  // namespace spurcast
