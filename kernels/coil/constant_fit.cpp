#include "kernels/coil/constant_fit.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "kernels/numerics/dense.hpp"

namespace spurcast {
namespace {

constexpr int most_iterations = 100;
constexpr int most_halvings = 14;
constexpr double settled = 1e-9;  // the relative gain of a step at which the search ends

// The unknowns, in the order of the Jacobian's columns. The first two are the series branch.
constexpr std::array parts = {&ConstantCoil::inductance, &ConstantCoil::resistance, &ConstantCoil::capacitance,
                              &ConstantCoil::conductance};
constexpr std::size_t series_parts = 2;

// ln(measured Z / model Z), as real and imaginary rows, and its derivatives.
struct Residuals {
  std::vector<double> errors;
  Matrix slopes;
  double rms = 0;
};

Residuals residuals(const ConstantCoil& coil, std::span<const double> frequencies,
                    std::span<const Complex> impedances) {
  const std::size_t rows = 2 * frequencies.size();
  Residuals found{std::vector<double>(rows), Matrix(rows, parts.size())};
  for (std::size_t i = 0; i < frequencies.size(); ++i) {
    const Complex s(0, 2 * pi * frequencies[i]);
    const Complex branch = 1.0 / (coil.resistance + s * coil.inductance);
    const Complex admittance = branch + s * coil.capacitance + coil.conductance;
    const Complex error = std::log(admittance * impedances[i]);
    found.errors[2 * i] = error.real();
    found.errors[2 * i + 1] = error.imag();
    const std::array<Complex, parts.size()> admittance_slopes = {-branch * branch * s, -branch * branch, s, 1.0};
    for (std::size_t k = 0; k < parts.size(); ++k) {
      const Complex slope = admittance_slopes[k] / admittance;
      found.slopes(2 * i, k) = slope.real();
      found.slopes(2 * i + 1, k) = slope.imag();
    }
  }
  found.rms = std::sqrt(dot(found.errors, found.errors) / static_cast<double>(frequencies.size()));
  return found;
}

// L from well below the reactance's peak, and C from that peak where the sweep passes self-resonance.
std::optional<ConstantCoil> first_guess(std::span<const double> frequencies, std::span<const Complex> impedances) {
  const auto peak = std::ranges::max_element(impedances, {}, [](Complex z) { return z.imag(); }) - impedances.begin();
  const std::size_t low = peak / 3;
  if (impedances[low].imag() <= 0 || frequencies[0] <= 0 || std::ranges::count(impedances, Complex()) > 0) return {};
  ConstantCoil coil{impedances[low].imag() / (2 * pi * frequencies[low]), std::max(0.0, impedances[0].real())};
  if (std::ranges::any_of(impedances.subspan(peak), [](Complex z) { return z.imag() < 0; })) {
    coil.capacitance = 1 / (std::pow(2 * pi * frequencies[peak], 2) * coil.inductance);
    coil.conductance = std::max(0.0, (1.0 / impedances[peak]).real());
  }
  return coil;
}

}  // namespace

// Gauss-Newton with step halving. A value that a step would take below zero is held there.
std::optional<ConstantCoil> fit_constant_coil(std::span<const double> frequencies,
                                              std::span<const Complex> impedances) {
  const std::optional<ConstantCoil> guess = first_guess(frequencies, impedances);
  if (!guess) return {};
  ConstantCoil coil = *guess;
  const bool too_few_for_shunt = frequencies.size() < 3;
  Residuals current = residuals(coil, frequencies, impedances);
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    std::array<double, parts.size()> column_norms{};
    for (std::size_t k = 0; k < parts.size(); ++k) {
      const std::span<double> column(&current.slopes(0, k), current.errors.size());
      const bool held =
          (coil.*parts[k] == 0 && dot(column, current.errors) > 0) || (k >= series_parts && too_few_for_shunt);
      column_norms[k] = held ? HUGE_VAL : std::sqrt(dot(column, column));
      for (double& entry : column) entry /= column_norms[k];
    }
    const std::vector<double> step = least_squares(current.slopes, current.errors);
    const double before = current.rms;
    for (int halvings = 0; halvings < most_halvings && current.rms == before; ++halvings) {
      ConstantCoil tried;
      for (std::size_t k = 0; k < parts.size(); ++k)
        tried.*parts[k] = std::max(0.0, coil.*parts[k] - std::ldexp(step[k], -halvings) / column_norms[k]);
      Residuals next = residuals(tried, frequencies, impedances);
      if (next.rms < before) {
        current = std::move(next);
        coil = tried;
      }
    }
    if (current.rms > before * (1 - settled)) break;
  }
  return coil.inductance > 0 ? coil : guess;
}

}  // namespace spurcast
