#include "kernels/coil/sweep_fit.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "kernels/numerics/dense.hpp"

namespace spurcast {
namespace {

using Values = std::array<double, 4>;  // L, R, C, G

// The logarithm of model over measurement, and its derivatives.
double residuals(const Values& v, std::span<const double> frequencies, std::span<const Complex> impedances,
                 std::vector<double>& errors, Matrix& slopes) {
  errors.resize(2 * frequencies.size());
  slopes.reset(errors.size(), v.size());
  for (std::size_t i = 0; i < frequencies.size(); ++i) {
    const Complex s(0, 2 * pi * frequencies[i]);
    const Complex branch = 1.0 / (v[1] + s * v[0]);
    const Complex y = branch + s * v[2] + v[3];
    const Complex error = std::log(y * impedances[i]);
    const std::array<Complex, 4> by = {-branch * branch * s, -branch * branch, s, 1.0};
    errors[2 * i] = error.real();
    errors[2 * i + 1] = error.imag();
    for (std::size_t k = 0; k < v.size(); ++k)
      slopes(2 * i, k) = (by[k] / y).real(), slopes(2 * i + 1, k) = (by[k] / y).imag();
  }
  return std::sqrt(dot(errors, errors) / static_cast<double>(frequencies.size()));
}

}  // namespace

SweepFit fit_sweep(std::span<const double> frequencies, std::span<const Complex> impedances) {
  const auto peak = std::ranges::max_element(impedances, {}, [](Complex z) { return z.imag(); }) - impedances.begin();
  const std::size_t low = peak / 3;
  if (impedances[low].imag() <= 0 || frequencies[0] <= 0 || std::ranges::count(impedances, Complex()) > 0) return {};
  Values v = {impedances[low].imag() / (2 * pi * frequencies[low]), std::max(0.0, impedances[0].real()), 0, 0};
  if (std::ranges::any_of(impedances.subspan(peak), [](Complex z) { return z.imag() < 0; })) {
    v[2] = 1 / (std::pow(2 * pi * frequencies[peak], 2) * v[0]);
    v[3] = std::max(0.0, (1.0 / impedances[peak]).real());
  }

  // Gauss-Newton with step halving. A value that a step would take below zero is held there.
  std::vector<double> errors;
  Matrix slopes;
  double misfit = residuals(v, frequencies, impedances, errors, slopes);
  for (int iteration = 0; iteration < 100; ++iteration) {
    const std::size_t rows = errors.size();
    Values sizes{};
    for (std::size_t k = 0; k < v.size(); ++k) {
      const std::span<double> column(&slopes(0, k), rows);
      const bool held = (v[k] == 0 && dot(column, errors) > 0) || (k >= 2 && frequencies.size() < 3);
      sizes[k] = held ? HUGE_VAL : std::sqrt(dot(column, column));
      for (double& entry : column) entry /= sizes[k];
    }
    const std::vector<double> step = least_squares(slopes, errors);
    const double before = misfit;
    for (int halvings = 0; halvings < 14 && misfit == before; ++halvings) {
      Values tried = v;
      for (std::size_t k = 0; k < v.size(); ++k)
        tried[k] = std::max(0.0, v[k] - std::ldexp(step[k], -halvings) / sizes[k]);
      if (const double now = residuals(tried, frequencies, impedances, errors, slopes); now < before)
        misfit = now, v = tried;
    }
    if (misfit > before * (1 - 1e-9)) break;
  }
  return {v[0] > 0 && misfit < 0.5, v[0], v[1], v[2], v[3], misfit};
}

}  // namespace spurcast
