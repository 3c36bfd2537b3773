#include "kernels/coil/ladder_fit.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/numerics/dense.hpp"

namespace spurcast {
namespace {

Ladder fit_above(double least_inductance, std::span<const double> frequencies, std::span<const Complex> impedances) {
  std::vector<Tank> shapes;  // of one ohm
  for (int step = 0; frequencies.front() * std::pow(1.25, step) < 5 * frequencies.back(); ++step) {
    const double omega = 2 * pi * frequencies.front() * std::pow(1.25, step);
    shapes.push_back({1, 1 / omega, 0});
    for (const double quality : {0.8, 2.0}) shapes.push_back({1, 1 / (quality * omega), quality / omega});
  }
  const std::size_t n = frequencies.size();
  Matrix design(2 * n, shapes.size() + 2);
  std::vector<double> wanted(2 * n);
  for (std::size_t i = 0; i < n; ++i) {
    // A resonant circuit is far more sensitive to X than to R.
    const Complex z = impedances[i];
    const double by_r = 1 / std::max(z.real(), 1e-6 * std::abs(z)), by_x = 20 / std::abs(z.imag());
    wanted[i] = by_r * z.real(), wanted[n + i] = by_x * (z.imag() - 2 * pi * frequencies[i] * least_inductance);
    for (std::size_t k = 0; k < design.columns(); ++k) {
      const Complex part = k == 0   ? 1
                           : k == 1 ? Complex(0, 2 * pi * frequencies[i])
                                    : shapes[k - 2].impedance(frequencies[i]);
      design(i, k) = by_r * part.real(), design(n + i, k) = by_x * part.imag();
    }
  }
  const std::vector<double> sizes = nonnegative_least_squares(design, wanted, 2e-4);
  Ladder ladder{sizes[0], least_inductance + sizes[1], {}};
  for (std::size_t k = 0; k < shapes.size(); ++k) {
    if (const double r = sizes[k + 2]; r > 0)
      ladder.tanks.push_back({r, r * shapes[k].inductance, shapes[k].capacitance / r});
  }
  std::vector<double> fitted(2 * n);
  design.multiply(sizes.data(), fitted.data());
  for (std::size_t i = 0; i < 2 * n; ++i)
    ladder.misfit = std::max(ladder.misfit, std::abs(fitted[i] - wanted[i]) / (i < n ? 1 : 20));
  return ladder;
}

}  // namespace

Ladder fit_ladder(std::span<const double> frequencies, std::span<const Complex> impedances) {
  double lowest = HUGE_VAL;
  for (std::size_t i = 0; i < frequencies.size(); ++i)
    lowest = std::min(lowest, impedances[i].imag() / (2 * pi * frequencies[i]));
  // A mutual inductance needs a plain inductor to act on, so tanks may not take the place of most of it.
  const Ladder free = fit_above(0, frequencies, impedances);
  return free.inductance >= 0.5 * lowest ? free : fit_above(0.7 * lowest, frequencies, impedances);
}

}  // namespace spurcast
