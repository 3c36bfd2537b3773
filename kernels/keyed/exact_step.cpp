#include "kernels/keyed/exact_step.hpp"

#include <algorithm>

namespace spurcast {
namespace {

// A step is 2^14 small ones, whose error is then about 1e-9 for each radian of the carrier.
constexpr int squarings = 14;

Matrix product(const Matrix& left, const Matrix& right) {
  Matrix result(left.rows(), right.columns());
  for (std::size_t column = 0; column < right.columns(); ++column)
    left.multiply(right.data() + column * right.rows(), result.data() + column * left.rows());
  return result;
}

// Backward Euler: (mass + step stiffness)^-1 mass. The rows are in all kinds of units, so each is scaled first.
Matrix euler_step(Matrix mass, const Matrix& stiffness, double step) {
  const std::size_t n = mass.rows();
  Matrix implicit(n, n);
  for (std::size_t row = 0; row < n; ++row) {
    double largest = 0;
    for (std::size_t column = 0; column < n; ++column) {
      implicit(row, column) = mass(row, column) + step * stiffness(row, column);
      largest = std::max(largest, std::abs(implicit(row, column)));
    }
    for (std::size_t column = 0; column < n; ++column) {
      implicit(row, column) /= largest;
      mass(row, column) /= largest;
    }
  }
  Lu factors;
  factors.factor(implicit);
  for (std::size_t column = 0; column < n; ++column) factors.solve({mass.data() + column * n, n});
  return mass;
}

// Richardson's extrapolation of Euler's step is of second order, and as stable.
Matrix exponential(const Matrix& mass, const Matrix& stiffness, double step) {
  const double small = std::ldexp(step, -squarings);
  const Matrix whole = euler_step(mass, stiffness, small);
  const Matrix half = euler_step(mass, stiffness, small / 2);
  Matrix power = product(half, half);
  for (std::size_t i = 0; i < power.rows() * power.columns(); ++i)
    power.data()[i] = 2 * power.data()[i] - whole.data()[i];
  for (int squaring = 0; squaring < squarings; ++squaring) power = product(power, power);
  return power;
}

}  // namespace

// Each input's value and change join the states, with value' = change / step and change' = 0.
ExactStep exact_step(const Matrix& mass, const Matrix& stiffness, const std::vector<std::size_t>& input_rows,
                     double step) {
  const std::size_t n = mass.rows();
  const std::size_t all = n + 2 * input_rows.size();
  Matrix all_mass(all, all);
  Matrix all_stiffness(all, all);
  for (std::size_t column = 0; column < n; ++column) {
    std::copy_n(mass.data() + column * n, n, all_mass.data() + column * all);
    std::copy_n(stiffness.data() + column * n, n, all_stiffness.data() + column * all);
  }
  for (std::size_t i = 0; i < input_rows.size(); ++i) {
    const std::size_t value = n + 2 * i;
    all_mass(value, value) = 1;
    all_mass(value + 1, value + 1) = 1;
    all_stiffness(value, value + 1) = -1 / step;
    all_stiffness(input_rows[i], value) = -1;
  }
  const Matrix whole = exponential(all_mass, all_stiffness, step);
  const auto column_of = [&](std::size_t column) { return whole.data() + column * all; };
  ExactStep found{Matrix(n, n), {}, {}};
  for (std::size_t column = 0; column < n; ++column)
    std::copy_n(column_of(column), n, found.transition.data() + column * n);
  for (std::size_t value = n; value < all; value += 2) {
    found.held.emplace_back(column_of(value), column_of(value) + n);
    found.ramped.emplace_back(column_of(value + 1), column_of(value + 1) + n);
  }
  return found;
}

// A slow mode that does not oscillate, as of a large capacitor's charge, gives a receiver nothing to read.
double ringing_time(const StateEquations& equations, double carrier) {
  constexpr double time_constants = 14;
  constexpr double cycles_per_step = 0.137;  // no likely resonance turns a whole number of half turns in it
  constexpr double least_turn = 1e-4;        // rounding splits a double real eigenvalue by less
  const double step = cycles_per_step / carrier;
  double slowest = 0;
  for (const Complex factor : eigenvalues(exponential(equations.mass, equations.stiffness, step))) {
    if (std::abs(factor.imag()) > least_turn) slowest = std::max(slowest, std::abs(factor));
  }
  return slowest < 1 ? -time_constants * step / std::log(slowest) : HUGE_VAL;
}

}  // namespace spurcast
