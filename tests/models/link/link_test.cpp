#include "models/link/link.hpp"

#include <gtest/gtest.h>

#include "models/link/bench.hpp"
#include "models/link/loads.hpp"
#include "models/link/resonance.hpp"

namespace spurcast {
namespace {

constexpr double frequency = 125e3;
constexpr double omega = 2 * pi * frequency;

CoilModel coil(double inductance, double resistance, double capacitance = 0) {
  CoilModel model;
  model.given_inductance = inductance;
  model.given_resistance = resistance;
  model.capacitance = capacitance;
  return model;
}

const CoilModel reader = coil(1e-3, 10);
const CoilModel key = coil(1.6e-3, 12);

// Both sides in resonance, with 100 mA in the uncoupled primary.
LinkDescription tuned(LoadRef load) {
  return {{frequency, 0, 5}, 0.1, std::nullopt, std::nullopt, std::move(load), {}};
}

LoadRef resistor(double ohms) { return polynomial_load(ohms, 0, {}, {}); }

LoadRef leaky_diodes(bool both_ways) {
  std::vector<DiodeBranch> branches = {{true, 3, 75e-9, 1, 10}};
  if (both_ways) branches.push_back({false, 3, 75e-9, 1, 10});
  return diode_load(2e5, 0, branches);
}

// Of a branch at 0 V, from Shockley's equation.
constexpr double diode_conductance = 1 / (10 + 3 * 0.025852 / 75e-9);

Complex secondary_voltage(const Outcome<LinkSolution>& found) {
  return found.value.spectrum.at(1).signals.secondary_voltage;
}

TEST(LinkParts, AutomaticValuesHaveTheirClosedForms) {
  const Outcome<LinkParts> parts = find_parts(tuned(polynomial_load(3e4, 2e-10, {}, {})), reader, key);
  ASSERT_EQ(parts.status, Status::good);
  EXPECT_NEAR(parts.value.series_capacitance * omega * omega * 1e-3, 1, 1e-12);
  EXPECT_NEAR(parts.value.tuning_capacitance + 2e-10, 1.6e-3 / (12 * 12 + std::pow(omega * 1.6e-3, 2)), 1e-20);
  EXPECT_NEAR(parts.value.source.amplitude, 0.1 * 15, 1e-12);
}

TEST(LinkParts, ACapacitorThatDoesNotExistSaysWhy) {
  const Outcome<LinkParts> primary = find_parts(tuned(resistor(3e4)), coil(1e-3, 10, 2e-9), key);
  const Outcome<LinkParts> secondary = find_parts(tuned(resistor(3e4)), reader, coil(1.6e-3, 12, 2e-9));
  EXPECT_EQ(primary.status, Status::impossible);
  EXPECT_EQ(secondary.status, Status::impossible);
  EXPECT_NE(primary.reason.find("series capacitor"), std::string::npos);
  EXPECT_NE(secondary.reason.find("tuning capacitor"), std::string::npos);
}

TEST(LinkParts, HeldValuesLetAnotherCoilDetune) {
  const LinkDescription link = tuned(resistor(3e4));
  const LinkDescription held = with_parts_of(link, find_parts(link, reader, key).value);
  const Outcome<LinkSolution> found = solve_link(held, coil(1.05e-3, 10), key, 0);
  EXPECT_NEAR(std::abs(found.value.spectrum[1].signals.primary_current), 1.5 / std::hypot(15, omega * 0.05e-3), 1e-12);
}

TEST(LinkModel, ALinearLinkGivesItsLinesInClosedForm) {
  LinkDescription link{{frequency, 2, 50, true}, std::nullopt, 1.5e-9, 1e-9, resistor(3e4), {}};
  const Outcome<LinkSolution> found = solve_link(link, reader, key, -2e-4);
  ASSERT_EQ(found.value.spectrum.size(), 12U);
  for (const auto& [k, share] : {std::pair{1, 1.0}, {2, 0.0}, {3, -1.0 / 3}}) {
    const Complex s(0, k * omega);
    const Complex load = 1.0 / (1 / 3e4 + s * 1e-9);
    const Complex primary = 60.0 + 1.0 / (s * 1.5e-9) + s * 1e-3;
    const Complex secondary = 12.0 + s * 1.6e-3 + load;
    const Complex transfer = s * -2e-4;
    const Complex current = 8 / pi * share / (primary - transfer * transfer / secondary);
    const SpectrumLine& line = found.value.spectrum[k];
    EXPECT_EQ(line.frequency, k * frequency);
    EXPECT_LT(std::abs(line.signals.primary_current - current), 1e-12);
    EXPECT_LT(std::abs(line.signals.secondary_current + transfer * current / secondary), 1e-12);
    EXPECT_LT(std::abs(line.signals.secondary_voltage - transfer * current * load / secondary), 1e-10);
    EXPECT_LT(std::abs(line.signals.primary_voltage - (8 / pi * share - (50.0 + 1.0 / (s * 1.5e-9)) * current)), 1e-10);
  }
}

TEST(LinkModel, ACouplingFactorAboveOneHasNoAnswer) {
  const double most = greatest_possible_mutual(reader, key);
  EXPECT_EQ(solve_link(tuned(resistor(3e4)), reader, key, -0.999 * most).status, Status::good);
  EXPECT_EQ(solve_link(tuned(resistor(3e4)), reader, key, -1.001 * most).status, Status::overcoupled);
}

TEST(LinkModel, NearANullDiodesAreTheirConductanceAtRest) {
  for (const bool both_ways : {true, false}) {
    const LinkDescription linear = tuned(resistor(1 / (1 / 2e5 + (both_ways ? 2 : 1) * diode_conductance)));
    const Complex per_henry = secondary_voltage(solve_link(linear, reader, key, 1e-12)) / 1e-12;
    const LinkDescription link = tuned(leaky_diodes(both_ways));
    for (const std::uint64_t poses : {1, 200, 100000}) {
      LinkSolver solver;
      solver.set(find_parts(link, reader, key).value, link.load, link.method, poses);
      LinkSolution solution;
      for (int step = 0; step < 110; ++step) {
        const double mutual = 1e-11 / std::pow(-1.5, step);
        const Standing standing = solver.solve(mutual, solution);
        ASSERT_EQ(standing.status, Status::good) << mutual;
        EXPECT_EQ(standing.flags, 0U) << mutual;
        EXPECT_LT(std::abs(solution.spectrum[1].signals.secondary_voltage / (mutual * per_henry) - 1.0), 1e-5);
      }
    }
  }
}

// The loads are symmetric, one-sided, and a varactor that is bistable over some M.
TEST(LinkModel, InterpolatedPosesAreThoseOfTheEquations) {
  Flags seen = 0;
  for (const LoadRef& load : {leaky_diodes(true), leaky_diodes(false), polynomial_load(1e5, 2e-10, {}, {0, 0.02}, 8)}) {
    LinkDescription link = tuned(load);
    link.tuning_capacitance = 700e-12;
    LinkSolver corrected;
    LinkSolver interpolated;
    corrected.set(find_parts(link, reader, key).value, load, link.method, 200);
    interpolated.set(find_parts(link, reader, key).value, load, link.method, 32000);
    LinkSolution exact;
    LinkSolution found;
    for (int step = 0; step < 300; ++step) {
      const double mutual = 1e-7 * std::pow(-1.017, step);
      const Standing expected = corrected.solve(mutual, exact);
      const Standing standing = interpolated.solve(mutual, found);
      ASSERT_EQ(standing.status, expected.status) << mutual;
      if (!standing.ok()) continue;
      ASSERT_EQ(standing.flags, expected.flags) << mutual;
      seen |= standing.flags;
      for (const auto signal : {&LinkSignals::primary_voltage, &LinkSignals::primary_current,
                                &LinkSignals::secondary_voltage, &LinkSignals::secondary_current}) {
        for (std::size_t k = 0; k < exact.spectrum.size(); ++k) {
          const double error = std::abs(found.spectrum[k].signals.*signal - exact.spectrum[k].signals.*signal);
          ASSERT_LE(error, 3e-6 * std::abs(exact.spectrum[1].signals.*signal)) << mutual << " " << k;
        }
      }
    }
  }
  EXPECT_NE(seen & flag::bistable, 0U);
  EXPECT_NE(seen & flag::beyond_table, 0U);
}

TEST(LinkModel, ASolverForgetsItsLastCircuit) {
  const LinkDescription first = tuned(leaky_diodes(false));
  const LinkDescription second = tuned(polynomial_load(1e5, 2e-10, {0.1, 0.05}, {0.03}));
  LinkSolver solver;
  LinkSolution solution;
  for (const LinkDescription& link : {first, second, first}) {
    solver.set(find_parts(link, reader, key).value, link.load, link.method);
    solver.solve(2e-6, solution);
    EXPECT_EQ(solution.spectrum[1].signals.secondary_voltage, secondary_voltage(solve_link(link, reader, key, 2e-6)));
  }
}

TEST(LinkModel, ACoreIsFlaggedBeyondItsLinearFluxDensity) {
  CoilModel cored = reader;
  cored.permeability = {{frequency}, {2000}, {0}};
  for (const double tesla_per_ampere : {1.9, 2.1}) {
    cored.flux_density_per_ampere = tesla_per_ampere;
    const LinkDescription link = tuned(resistor(3e4));
    LinkCores cores(find_parts(link, cored, key).value);
    const CoreDrive drive = cores.drive(1e-4, 0.2, -1);  // the secondary's flux cancels half of the primary's
    EXPECT_NEAR(drive.flux_density, 0.1 * tesla_per_ampere, 1e-12);
    EXPECT_EQ(is_driven_hard(drive, 0, 1, 0), tesla_per_ampere > 2);
  }
  EXPECT_TRUE(is_driven_hard({0.01, 1e-3}, 1, 1, 3e-3));
  EXPECT_FALSE(is_driven_hard({0.01, 1e-3}, 1, 1, 4e-3));
}

TEST(Resonance, ACoreIsJudgedAlongTheCurve) {
  CoilModel cored = reader;
  cored.permeability = {{frequency}, {2000}, {0}};
  cored.flux_density_per_ampere = 1;
  const LinkDescription link = tuned(resistor(3e4));
  const LinkParts parts = find_parts(link, cored, key).value;
  // 0.2 T takes 0.2 A, which takes 3 V across 15 ohm.
  EXPECT_EQ(link_resonance(parts, link.load, 1e-8, Varied::amplitude, 1, 2.9).flags, 0U);
  EXPECT_EQ(link_resonance(parts, link.load, 1e-8, Varied::amplitude, 1, 3.1).flags, flag::core_driven_hard);
}

TEST(Resonance, NearANullIsThatOfTheLinearLoad) {
  const LinkDescription linear = tuned(resistor(1 / (1 / 2e5 + diode_conductance)));
  const LinkParts parts = find_parts(linear, reader, key).value;
  const ResonanceCurve exact = link_resonance(parts, linear.load, 1e-9, Varied::frequency, 12e4, 13e4).value;
  for (const double mutual : {1e-22, 1e-17, 1e-14, 1e-12}) {
    const Outcome<ResonanceCurve> found =
        link_resonance(parts, leaky_diodes(false), mutual, Varied::frequency, 12e4, 13e4);
    ASSERT_EQ(found.status, Status::good) << mutual;
    EXPECT_NEAR(found.value.peak.amplitude / exact.peak.amplitude * 1e-9 / mutual, 1, 1e-4) << mutual;
  }
}

TEST(Bench, GivesBackALinearLoadAndTheSlopeOfDiodes) {
  BenchSolver solver;
  const BenchSolution linear = solver.solve({{frequency, 2, 50}, polynomial_load(200, 1e-9, {}, {}), {}}).value;
  EXPECT_NEAR(linear.equivalent_resistance, 200, 1e-9);
  EXPECT_NEAR(linear.equivalent_capacitance, 1e-9, 1e-20);
  const Outcome<BenchSolution> faint = solver.solve({{frequency, 1e-17, 50}, leaky_diodes(true), {}});
  EXPECT_NEAR(faint.value.equivalent_resistance * (1 / 2e5 + 2 * diode_conductance), 1, 1e-12);
  EXPECT_NEAR(spur_power(std::sqrt(2e-3 / 50), 50), 0, 1e-12);
}

TEST(Bench, ItsXparametersSolveALinkNearANull) {
  std::vector<WaveRow> rows;
  for (const double amplitude : {1.0, 2.0})
    rows.push_back(bench_xparameters({{frequency, amplitude, 50}, resistor(3e4), {}}, 0).value);
  const LinkDescription waves = tuned(wave_load(rows, frequency, 50).value);
  for (const double mutual : {1e-6, 1e-23}) {
    const Complex exact = secondary_voltage(solve_link(tuned(resistor(3e4)), reader, key, mutual));
    EXPECT_LT(std::abs(secondary_voltage(solve_link(waves, reader, key, mutual)) / exact - 1.0), 1e-6);
  }
}

TEST(Loads, SpursWithoutTheirFundamentalSayWhereItLacks) {
  EXPECT_TRUE(spur_load({{1, 1, 1e-3}, {2, 1, 2e-3}, {2, 3, 1e-5}}, frequency, 50).ok());
  EXPECT_EQ(spur_load({{1, 1, 1e-3}, {2, 3, 1e-5}}, frequency, 50).reason, "there is no harmonic 1 at 2 V");
}

TEST(Duffing, WithoutItsCubicTermHasTheLinearPeak) {
  const ResonanceCurve curve = duffing_resonance({0.1, 1, 0, 1}, 0.5, 1.5).value;
  EXPECT_NEAR(curve.peak.parameter, std::sqrt(1 - 0.1 * 0.1 / 2), 1e-4);
  EXPECT_NEAR(curve.peak.amplitude, 1 / (0.1 * std::sqrt(1 - 0.1 * 0.1 / 4)), 1e-3);
}

}  // namespace
}  // namespace spurcast
