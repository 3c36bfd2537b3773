#include <gtest/gtest.h>

#include <numeric>

#include "kernels/coil/capacitance.hpp"
#include "kernels/coil/eddy.hpp"
#include "kernels/coil/ladder_fit.hpp"

namespace spurcast {
namespace {

Complex bessel(int order, Complex z) {
  Complex term = order == 0 ? 1 : z / 2.0;
  Complex sum = 0;
  for (int k = 1; k < 80; ++k) {
    sum += term;
    term *= -z * z / (4.0 * k * (k + order));
  }
  return sum;
}

TEST(Eddy, ALargeRingHasTheStraightWiresSkinEffect) {
  constexpr double a = 2e-4, radius = 0.5, sigma = 5.8e7;
  const std::vector<Turn> ring = {{radius, 0, a, 0}};
  CoreCache cache;
  const CoilModel model = solve_eddy_currents(ring, sigma, {}, {}, {}, cache).model;
  for (const double f : {1e3, 1e5, 2e6}) {
    const Complex x = a * std::sqrt(Complex(0, -2 * pi * f * mu0 * sigma));
    const Complex exact = radius / (sigma * a * a) * x * bessel(0, x) / bessel(1, x) +
                          Complex(0, 2 * pi * f * mu0 * radius * (std::log(8 * radius / a) - 2));
    EXPECT_NEAR(model.series_impedance(f).real() / exact.real(), 1, 2e-4);
    EXPECT_NEAR(model.series_impedance(f).imag() / exact.imag(), 1, 2e-4);
  }
}

TEST(Eddy, TheTurnsLossesAddUpToTheCoils) {
  const std::vector<Turn> turns = {{2e-3, -5e-4, 2e-4, 0}, {2e-3, 0, 2e-4, 0}, {2.4e-3, 3e-4, 2e-4, 0}};
  const std::vector<double> frequencies = {5e5};
  CoreCache cache;
  const EddySolution found =
      solve_eddy_currents(turns, 5.8e7, Core{1.7e-3, 8e-3}, {{1}, {500}, {0}}, frequencies, cache);
  EXPECT_NEAR(std::accumulate(found.turn_resistance.begin(), found.turn_resistance.end(), 0.0) /
                  found.model.series_impedance(5e5).real(),
              1, 1e-9);
}

TEST(Capacitance, TwoLargeBareRingsAreParallelWires) {
  const std::vector<Turn> turns = {{1, 0, 1e-4, 0}, {1, 2.4e-4, 1e-4, 0}};
  // The turns are half the coil's voltage apart.
  EXPECT_NEAR(field_capacitance(turns, 1).value / (2 * pi * pi * epsilon0 / std::acosh(1.2) / 4), 1, 1e-3);
}

TEST(Ladder, RecoversAPassiveNetwork) {
  const Tank eddy{40, 2e-5, 0}, core{300, 1e-5, 4e-10};
  std::vector<double> frequencies;
  std::vector<Complex> impedances;
  for (int k = 0; k < 80; ++k) {
    const double f = frequencies.emplace_back(1e3 * std::pow(1.1, k));
    impedances.push_back(Complex(10, 2 * pi * f * 1e-3) + eddy.impedance(f) + core.impedance(f));
  }
  const Ladder ladder = fit_ladder(frequencies, impedances);
  for (std::size_t i = 0; i < frequencies.size(); ++i) {
    const Complex z = ladder.impedance(frequencies[i]);
    EXPECT_NEAR(z.real() / impedances[i].real(), 1, 0.01);
    EXPECT_NEAR(z.imag() / impedances[i].imag(), 1, 0.001);
  }
}

}  // namespace
}  // namespace spurcast
