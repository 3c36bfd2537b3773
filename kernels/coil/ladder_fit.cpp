#include "kernels/coil/ladder_fit.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/numerics/dense.hpp"

namespace spurcast {
namespace {

constexpr double close_enough = 5e-4;      // relative, in R
constexpr double reactance_weight = 20;    // a resonant circuit is far more sensitive to X than to R
constexpr double least_resistance = 1e-6;  // of |Z|, so that a lossless coil's R has a finite weight
constexpr double highest_corner = 5;       // times the last frequency
constexpr std::size_t plain_parts = 2;     // the series R and L, which come before the tanks among the unknowns

struct Sweep {
  std::span<const double> frequencies;
  std::span<const Complex> impedances;
  double least_inductance = 0;
};

struct Fit {
  Ladder ladder;
  double error = 0;  // the largest weighted residual
};

// Scales each shape's impedance, and leaves out those that are not needed. The rows of R come first, then those of X.
Fit fit_shapes(const Sweep& sweep, const std::vector<Tank>& shapes) {
  const std::size_t count = sweep.frequencies.size();
  Matrix design(2 * count, plain_parts + shapes.size());
  std::vector<double> wanted(2 * count);
  for (std::size_t i = 0; i < count; ++i) {
    const Complex z = sweep.impedances[i];
    const double omega = 2 * pi * sweep.frequencies[i];
    const double real_weight = 1 / std::max(z.real(), least_resistance * std::abs(z));
    const double imaginary_weight = reactance_weight / std::abs(z.imag());
    wanted[i] = real_weight * z.real();
    wanted[count + i] = imaginary_weight * (z.imag() - omega * sweep.least_inductance);
    const auto set_column = [&](std::size_t column, Complex part) {
      design(i, column) = real_weight * part.real();
      design(count + i, column) = imaginary_weight * part.imag();
    };
    set_column(0, 1);
    set_column(1, {0, omega});
    for (std::size_t k = 0; k < shapes.size(); ++k)
      set_column(plain_parts + k, shapes[k].impedance(sweep.frequencies[i]));
  }
  const std::vector<double> sizes = nonnegative_least_squares(design, wanted, close_enough);
  Fit fit{{sizes[0], sweep.least_inductance + sizes[1], {}}};
  for (std::size_t k = 0; k < shapes.size(); ++k) {
    if (sizes[plain_parts + k] > 0) fit.ladder.tanks.push_back(shapes[k].scaled(sizes[plain_parts + k]));
  }
  std::vector<double> fitted(2 * count);
  design.multiply(sizes.data(), fitted.data());
  for (std::size_t i = 0; i < 2 * count; ++i) {
    const double error = std::abs(fitted[i] - wanted[i]);
    fit.error = std::max(fit.error, error);
    fit.ladder.misfit = std::max(fit.ladder.misfit, i < count ? error : error / reactance_weight);
  }
  return fit;
}

// A tank of microhms and farads in series with a coil costs a circuit simulator all its digits, and buys next to
// nothing. So tanks have a capacitor only where none does as well without, and only from the highest corner that
// serves.
Ladder fit_plainly(const Sweep& sweep) {
  constexpr double worthwhile = 0.7;  // the share of the error that more capacitors may leave
  const auto fit_from = [&](double lowest_resonant) {
    std::vector<Tank> shapes;
    for (int step = 0;; ++step) {
      const double corner = sweep.frequencies.front() * std::pow(corner_ratio, step);
      if (!(corner < highest_corner * sweep.frequencies.back())) break;
      add_unit_tanks(corner, corner >= lowest_resonant, shapes);
    }
    return fit_shapes(sweep, shapes);
  };
  Fit best = fit_from(HUGE_VAL);
  for (const double share : {0.1, 0.01, 0.001}) {
    if (best.error < 2 * close_enough) break;
    Fit next = fit_from(share * sweep.frequencies.back());
    if (next.error < worthwhile * best.error) best = std::move(next);
  }
  return best.ladder;
}

}  // namespace

void add_unit_tanks(double corner, bool resonant, std::vector<Tank>& tanks) {
  const double omega = 2 * pi * corner;
  tanks.push_back({1, 1 / omega, 0});
  if (!resonant) return;
  // Broad enough to follow a ferrite's loss, and too broad to make a resonance of their own.
  for (const double quality : {0.8, 2.0}) tanks.push_back({1, 1 / (quality * omega), quality / omega});
}

Ladder fit_ladder(std::span<const double> frequencies, std::span<const Complex> impedances) {
  // A mutual inductance needs a plain inductor to act on, so tanks may not take the place of most of it.
  constexpr double least_plain_share = 0.5;
  constexpr double reserved_share = 0.7;
  double lowest = HUGE_VAL;
  for (std::size_t i = 0; i < frequencies.size(); ++i)
    lowest = std::min(lowest, impedances[i].imag() / (2 * pi * frequencies[i]));
  Ladder free = fit_plainly({frequencies, impedances});
  if (free.inductance >= least_plain_share * lowest) return free;
  return fit_plainly({frequencies, impedances, reserved_share * lowest});
}

}  // namespace spurcast
