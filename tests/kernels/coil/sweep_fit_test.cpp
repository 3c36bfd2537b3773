#include "kernels/coil/sweep_fit.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <random>
#include <vector>

namespace spurcast {
namespace {

// Dowell's foil winding, which no finite ladder is, with a lossy capacitor. It resonates near 730 kHz.
Complex foil_coil(double frequency) {
  const Complex x = std::sqrt(Complex(0, frequency / 3e4));
  const Complex s(0, 2 * pi * frequency);
  const Complex series = 2.0 * x / std::tanh(x) + 12.0 * x * std::tanh(x / 2.0) + s * 1e-3;
  return 1.0 / (1.0 / series + s * 47e-12 * Complex(1, -0.01));
}

Complex constant_coil(double frequency) {
  const Complex s(0, 2 * pi * frequency);
  return 1.0 / (1.0 / (10.0 + s * 1e-3) + 1 / 9e4 + s * 47e-12);
}

struct Readings {
  std::vector<double> frequencies;
  std::vector<Complex> impedances;
};

// From 1 kHz, with noise in proportion to |Z|, as an analyser's is.
Readings measure(const std::function<Complex(double)>& coil, double top, int points, double noise, unsigned seed = 1) {
  std::mt19937 engine(seed);
  std::normal_distribution<double> normal;
  Readings readings;
  for (int k = 0; k < points; ++k) {
    const double frequency = 1e3 * std::pow(top / 1e3, k / (points - 1.0));
    const double real = normal(engine);
    const double imaginary = normal(engine);
    readings.frequencies.push_back(frequency);
    readings.impedances.push_back(coil(frequency) * (1.0 + noise * Complex(real, imaginary)));
  }
  return readings;
}

void expect_impedance(const SweepFit& fit, Complex exact, double frequency, double in_resistance, double in_reactance) {
  const Complex found = 1.0 / fit.circuit.admittance(frequency);
  EXPECT_NEAR(found.real() / exact.real(), 1, in_resistance) << frequency;
  EXPECT_NEAR(found.imag() / exact.imag(), 1, in_reactance) << frequency;
}

TEST(SweepFit, FollowsEddyCurrentsBetweenItsRows) {
  for (const double top : {4e5, 5e6}) {
    for (const int points : {15, 200}) {
      const Readings readings = measure(foil_coil, top, points, 0);
      const SweepFit fit = fit_sweep(readings.frequencies, readings.impedances).value();
      for (const double f : {3e3, 5e4, 125e3, 375e3}) expect_impedance(fit, foil_coil(f), f, 0.005, 5e-4);
      EXPECT_LT(fit.misfit.resistance.error, 0.005);
    }
  }
}

TEST(SweepFit, AveragesNoiseAndDoesNotCallItAMiss) {
  for (unsigned seed = 1; seed <= 5; ++seed) {
    // One reading's R is uncertain by about 8 % at 125 kHz.
    const Readings readings = measure(foil_coil, 2e6, 400, 1e-3, seed);
    const SweepFit fit = fit_sweep(readings.frequencies, readings.impedances).value();
    expect_impedance(fit, foil_coil(125e3), 125e3, 0.04, 1e-3);
    EXPECT_LT(fit.misfit.resistance.error, 0.05);
    EXPECT_LT(fit.misfit.reactance.error, 1e-3);
  }
}

TEST(SweepFit, MakesNoTanksOfNoise) {
  for (unsigned seed = 1; seed <= 5; ++seed) {
    const Readings readings = measure(constant_coil, 2e6, 200, 3e-3, seed);
    const FittedCircuit circuit = fit_sweep(readings.frequencies, readings.impedances).value().circuit;
    EXPECT_TRUE(circuit.series.tanks.empty());
    EXPECT_NEAR(circuit.series.resistance, 10, 0.1);
  }
}

TEST(SweepFit, SaysWhereNoiseHidesTheResistance) {
  const Readings readings = measure(foil_coil, 2e6, 100, 0.02);
  EXPECT_GT(fit_sweep(readings.frequencies, readings.impedances).value().misfit.resistance.error, 0.1);
}

TEST(SweepFit, StaysPassiveWhereTheReadingsAreNot) {
  const auto uncalibrated = [](double f) { return foil_coil(f) - 3.0; };
  const Readings readings = measure(uncalibrated, 4e5, 100, 0);
  const SweepFit fit = fit_sweep(readings.frequencies, readings.impedances).value();
  for (int decade = 0; decade < 9; ++decade) EXPECT_GE(fit.circuit.admittance(std::pow(10, decade)).real(), 0);
  EXPECT_GT(fit.misfit.resistance.error, 0.5);
}

}  // namespace
}  // namespace spurcast
