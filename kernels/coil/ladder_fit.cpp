#include "kernels/coil/ladder_fit.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/numerics/dense.hpp"

namespace spurcast {
namespace {

constexpr double close_enough = 5e-4;
constexpr double reactance_weight = 20;  // a resonant circuit is far more sensitive to X than to R

struct Sweep {
  std::span<const double> frequencies;
  std::span<const Complex> impedances;
  double least_inductance = 0;
};

struct Fit {
  Ladder ladder;
  double error = 0;  // the largest weighted residual
};

// Scales each shape's impedance, and leaves out those that are not needed.
Fit fit_shapes(const Sweep& sweep, const std::vector<Tank>& shapes) {
  const std::size_t n = sweep.frequencies.size();
  Matrix design(2 * n, shapes.size() + 2);
  std::vector<double> wanted(2 * n);
  for (std::size_t i = 0; i < n; ++i) {
    const Complex z = sweep.impedances[i];
    const double omega = 2 * pi * sweep.frequencies[i];
    const double by_r = 1 / std::max(z.real(), 1e-6 * std::abs(z)), by_x = reactance_weight / std::abs(z.imag());
    wanted[i] = by_r * z.real(), wanted[n + i] = by_x * (z.imag() - omega * sweep.least_inductance);
    for (std::size_t k = 0; k < design.columns(); ++k) {
      const Complex part = k == 0 ? 1 : k == 1 ? Complex(0, omega) : shapes[k - 2].impedance(sweep.frequencies[i]);
      design(i, k) = by_r * part.real(), design(n + i, k) = by_x * part.imag();
    }
  }
  const std::vector<double> sizes = nonnegative_least_squares(design, wanted, close_enough);
  Fit fit{{sizes[0], sweep.least_inductance + sizes[1], {}}};
  for (std::size_t k = 0; k < shapes.size(); ++k) {
    if (const double size = sizes[k + 2]; size > 0)
      fit.ladder.tanks.push_back(
          {size * shapes[k].resistance, size * shapes[k].inductance, shapes[k].capacitance / size});
  }
  std::vector<double> fitted(2 * n);
  design.multiply(sizes.data(), fitted.data());
  for (std::size_t i = 0; i < 2 * n; ++i) {
    const double error = std::abs(fitted[i] - wanted[i]);
    fit.error = std::max(fit.error, error);
    fit.ladder.misfit = std::max(fit.ladder.misfit, i < n ? error : error / reactance_weight);
  }
  return fit;
}

// A tank of microhms and farads in series with a coil costs a circuit simulator all its digits, and buys next to
// nothing. So tanks have a capacitor only where none does as well without, and only from the highest corner that
// serves.
Ladder fit_plainly(const Sweep& sweep) {
  const auto fit_from = [&](double lowest_capacitive) {
    std::vector<Tank> shapes;
    for (int step = 0; sweep.frequencies.front() * std::pow(1.25, step) < 5 * sweep.frequencies.back(); ++step) {
      const double corner = sweep.frequencies.front() * std::pow(1.25, step), omega = 2 * pi * corner;
      shapes.push_back({1, 1 / omega, 0});
      if (corner < lowest_capacitive) continue;
      for (const double quality : {0.8, 2.0}) shapes.push_back({1, 1 / (quality * omega), quality / omega});
    }
    return fit_shapes(sweep, shapes);
  };
  Fit best = fit_from(HUGE_VAL);
  for (const double share : {0.1, 0.01, 0.001}) {
    if (best.error < 2 * close_enough) break;
    if (Fit next = fit_from(share * sweep.frequencies.back()); next.error < 0.7 * best.error) best = std::move(next);
  }
  return best.ladder;
}

}  // namespace

Ladder fit_ladder(std::span<const double> frequencies, std::span<const Complex> impedances) {
  double lowest = HUGE_VAL;
  for (std::size_t i = 0; i < frequencies.size(); ++i)
    lowest = std::min(lowest, impedances[i].imag() / (2 * pi * frequencies[i]));
  // A mutual inductance needs a plain inductor to act on, so tanks may not take the place of most of it.
  const Ladder free = fit_plainly({frequencies, impedances});
  return free.inductance >= 0.5 * lowest ? free : fit_plainly({frequencies, impedances, 0.7 * lowest});
}

}  // namespace spurcast
