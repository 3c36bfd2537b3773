#include <gtest/gtest.h>

#include <random>

#include "kernels/circuit/link_map.hpp"
#include "kernels/circuit/table_load.hpp"
#include "kernels/circuit/transient.hpp"
#include "kernels/circuit/xparameters.hpp"

namespace spurcast {
namespace {

constexpr double frequency = 125e3;

LinkParts parts(double tuning) {
  LinkParts made{{}, {}, {frequency, 8.9, 50}, 1612e-12, tuning};
  made.primary.given_inductance = 1e-3;
  made.primary.given_resistance = 14;
  made.secondary.given_inductance = 1.66e-3;
  made.secondary.given_resistance = 11;
  return made;
}

std::vector<LoadRef> loads() {
  return {polynomial_load(1e5, 2e-10, {0.1, 0.05, 0, 0.02}, {0.03, 0.002}),
          diode_load(6e4, 2e-10, {{true, 2, 1e-9, 1.7, 100}}),
          diode_load(6e4, 2e-10, {{true, 7, 1e-14, 1, 50}, {false, 7, 1e-14, 1, 50}}),
          instantaneous_load({{0, 2, 4, 6}, {2e5, 6e4, 3e4, 2e3}, {1.9e-10, 2e-10, 2.1e-10, 2.1e-10}})};
}

TEST(Balance, ItsJacobianIsTheResidualsDerivative) {
  for (const LoadRef& load : loads()) {
    LinkCircuit circuit(parts(752e-12), *load);
    Balance balance;
    balance.set(*load, load->is_symmetric, 1);
    balance.connect(circuit.network(1e-5));
    std::vector<double> x(balance.size(), 0.05), above(x.size()), below(x.size());
    x[2 * balance.fundamental()] = 4.5;
    balance.residual(x, above);
    const Matrix jacobian = balance.jacobian();
    for (std::size_t j = load->is_symmetric ? 0 : 2; j < x.size(); ++j) {
      x[j] += 1e-6;
      balance.residual(x, above);
      x[j] -= 2e-6;
      balance.residual(x, below);
      x[j] += 1e-6;
      for (std::size_t i = 0; i < x.size(); ++i)
        EXPECT_NEAR((above[i] - below[i]) / 2e-6, jacobian(i, j), 1e-4 * (1 + std::abs(jacobian(i, j))));
    }
  }
}

TEST(Link, TheSourcesPowerEndsInTheResistorsAndTheLoad) {
  std::mt19937 engine(3);
  for (const LoadRef& load : loads()) {
    for (int i = 0; i < 10; ++i) {
      const double mutual = std::exp(std::uniform_real_distribution(-15.0, -9.0)(engine));
      LinkCircuit circuit(parts(std::uniform_real_distribution(5e-10, 9e-10)(engine)), *load);
      PortSolver solver(load, true, 11, Branch::rising);
      PortSolution solution;
      solver.solve(circuit.network(mutual), solution);
      ASSERT_TRUE(solution.converged);
      const std::vector<Complex> currents = solver.currents(circuit.network(mutual), solution);
      double lost = 0;
      for (int k = 0; k <= solver.highest_harmonic(solution); ++k) {
        const Complex u = solver.harmonic(solution, k);
        const LinkPhasors p = circuit.phasors(mutual, k, u);
        lost += (k == 0 ? 2 : 1) * (64 * std::norm(p.primary_current) + 11 * std::norm(p.secondary_current) +
                                    (u * std::conj(currents[k])).real());
      }
      EXPECT_NEAR(lost / (8.9 * circuit.phasors(mutual, 1, solver.harmonic(solution, 1)).primary_current.real()), 1,
                  1e-5);
    }
  }
}

TEST(Link, AMapGivesEachPointsOwnSolution) {
  for (const LoadRef& load : loads()) {
    LinkMap map;
    map.set(parts(752e-12), load, 7, Branch::rising);
    const PortSolver& solver = map.solver();
    PortSolution mapped, alone;
    for (int i = 0; i < 25; ++i) {
      const double mutual = 1e-7 * std::pow(-1.33, i);
      map.solve(mutual, mapped);
      map.solve_alone(mutual, alone);
      for (int k = 0; k <= 7; ++k) {
        const Complex exact = solver.harmonic(alone, k);
        EXPECT_NEAR(std::abs(solver.harmonic(mapped, k) - exact), 0,
                    0.005 * std::abs(exact) + 2e-6 * std::abs(solver.harmonic(alone, 1)));
      }
    }
  }
}

TEST(Link, ItsStateEquationsGiveThePhasorsOfItsPort) {
  const LoadRef load = polynomial_load(6e4, 2e-10, {}, {});
  for (const double series : {1612e-12, HUGE_VAL}) {
    LinkParts wired = parts(752e-12);
    wired.series_capacitance = series;
    wired.primary.capacitance = 47e-12;
    wired.secondary.parallel_resistance = 1e5;
    // (j omega mass + stiffness) x = the source, in real and imaginary parts.
    const StateEquations equations = narrowband_equations(wired, 3e-4, *load);
    const std::size_t n = equations.mass.rows();
    Matrix system(2 * n, 2 * n);
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < n; ++j) {
        system(2 * i, 2 * j) = equations.stiffness(i, j);
        system(2 * i + 1, 2 * j + 1) = equations.stiffness(i, j);
        system(2 * i + 1, 2 * j) = 2 * pi * frequency * equations.mass(i, j);
        system(2 * i, 2 * j + 1) = -2 * pi * frequency * equations.mass(i, j);
      }
    }
    std::vector<double> x(2 * n);
    x[2 * equations.driven] = wired.source.amplitude;
    Lu factors;
    factors.factor(system);
    factors.solve(x);

    LinkCircuit circuit(wired, *load);
    Port port{0, {0}, {0}};
    circuit.fill(3e-4, 1, 1, port);
    const LinkPhasors found = circuit.phasors(3e-4, 1, port.voltage[0]);
    const std::span<Complex> states = phasors(std::span(x));
    EXPECT_LT(std::abs(states[state::load_voltage] / port.voltage[0] - 1.0), 1e-9);
    EXPECT_LT(std::abs(states[state::secondary_current] / found.secondary_current - 1.0), 1e-9);
    EXPECT_LT(std::abs(states[state::primary_voltage] / found.primary_voltage - 1.0), 1e-9);
    EXPECT_LT(std::abs(states[state::primary_current] / found.primary_current - 1.0), 1e-9);
  }
}

TEST(Link, AComplexTwoPortStandsForM) {
  const TwoPort z{{20, 700}, {35, 1200}, {-3, 90}};
  LinkCircuit circuit(parts(752e-12), *polynomial_load(6e4, 0, {}, {}), [&](double /*frequency*/) { return z; });
  Port port{0, {0}, {0}};
  circuit.fill(1, 1, 1, port);
  const Complex s(0, 2 * pi * frequency);
  const Complex load = 1.0 / (1 / 6e4 + s * 752e-12);
  const Complex primary_loop = 50.0 + 1.0 / (s * 1612e-12) + z.primary;
  const Complex exact = 8.9 * z.transfer * load / (primary_loop * (z.secondary + load) - z.transfer * z.transfer);
  EXPECT_LT(std::abs(port.voltage[0] / exact - 1.0), 1e-12);
}

TEST(PortSolver, TwoSolversShareNothing) {
  const std::vector<LoadRef> both = {loads()[0], loads()[3]};
  LinkCircuit first(parts(752e-12), *both[0]);
  LinkCircuit second(parts(752e-12), *both[1]);
  PortSolver one(both[0], true, 7, Branch::rising);
  PortSolver other(both[1], true, 7, Branch::rising);
  PortSolution solution, another;
  one.solve(first.network(1e-5), solution);
  const Balance& balance = one.balance(solution.level);
  const double peak = balance.peak_voltage();
  for (const double mutual : {1e-6, 1e-5, 1e-4}) other.solve(second.network(mutual), another);
  EXPECT_EQ(&balance.load(), both[0].get());
  EXPECT_EQ(balance.peak_voltage(), peak);
}

TEST(Transient, AnRcBenchFollowsItsClosedForm) {
  const Source source{frequency, 2, 1e3};
  const Transient found =
      integrate(bench_equations(source), *polynomial_load(HUGE_VAL, 2e-9, {}, {}), source, {3, 2, 100});
  ASSERT_TRUE(found.settled);
  const Complex exact = 2.0 / Complex(1, 2 * pi * frequency * 2e-6);
  EXPECT_NEAR(std::abs(found.phasors[0][1] - exact), 0, 1e-5);
  for (int t = 0; t < 64; ++t) {
    const double cycle = 1.0 * t / startup_samples_per_period;
    EXPECT_NEAR(found.startup[0][t],
                (exact * std::polar(1.0, 2 * pi * cycle)).imag() - exact.imag() * std::exp(-cycle / frequency / 2e-6),
                1e-5);
  }
}

TEST(Xparameters, OfALinearLoadAreItsReflections) {
  const WaveRow row = extract_xparameters(polynomial_load(200, 1e-9, {}, {}), frequency, 50, 2, 3, 0).value();
  const auto reflection = [](int k) {
    return 2.0 / (1.0 + 50.0 * Complex(1 / 200.0, 2 * pi * k * frequency * 1e-9)) - 1.0;
  };
  EXPECT_NEAR(row.incident, 2 / std::sqrt(8 * 50), 1e-15);
  EXPECT_NEAR(std::abs(row.f[1] - row.incident * reflection(1)), 0, 1e-12);
  for (const int k : {2, 3}) EXPECT_NEAR(std::abs(row.s[5 * k] - reflection(k)) + std::abs(row.t[5 * k]), 0, 1e-12);
}

}  // namespace
}  // namespace spurcast
