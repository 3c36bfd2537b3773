#include "models/coil/coil.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "kernels/coil/core_panels.hpp"
#include "models/coil/shape.hpp"

namespace spurcast {
namespace {

constexpr double wire_diameter = 198e-6;

// `spacing` is the pitch in wire diameters.
CoilDescription wound(double diameter, int turns_per_layer, int turns, double spacing = 1) {
  const double pitch = spacing * wire_diameter;
  CoilDescription coil;
  coil.winding = {diameter, pitch * (turns_per_layer + 1), pitch, turns_per_layer, turns, {{0, 90e-6}, {0, 9e-6}}};
  return coil;
}

// `overhang` is the core's length over the winding's.
CoilDescription on_core(double overhang, double permeability = 2000) {
  CoilDescription coil = wound(2e-3, 30, 60);
  coil.core = CoreDescription{{1e-3, overhang * 30 * wire_diameter}, {{1}, {permeability}, {0}}};
  return coil;
}

Outcome<SolvedCoil> by_formulas(CoilDescription coil) {
  coil.method = CoilMethod::analytic;
  return solve_coil(coil);
}

TEST(Coil, SaysWhyItCannotBeBuilt) {
  CoilDescription coil = on_core(1);
  coil.core->shape.radius = 1.1e-3;
  const Outcome<SolvedCoil> outcome = solve_coil(coil);
  EXPECT_EQ(outcome.status, Status::impossible);
  EXPECT_EQ(outcome.reason, "the core does not fit: its diameter is 2.2 mm, and the winding leaves 2 mm");
  EXPECT_TRUE(solve_coil(wound(0.02, 10, 20, 0.9)).reason.starts_with("the winding does not fit"));
}

TEST(Coil, ADisorderedDescriptionWindsAlikeEachTime) {
  CoilDescription coil = wound(0.02, 10, 20);
  coil.disorder.radial = 5e-5;
  coil.disorder.uniform = [engine = std::mt19937(1)]() mutable {
    return std::uniform_real_distribution(0.0, 1.0)(engine);
  };
  const double radius = coil_shape(coil).value.turns.back().radius;
  EXPECT_GT(radius, coil_shape(wound(0.02, 10, 20)).value.turns.back().radius);
  EXPECT_EQ(coil_shape(coil).value.turns.back().radius, radius);
}

TEST(Coil, GivenValuesMakeTheTextbookResonator) {
  CoilDescription coil;
  coil.given = {.inductance = 1e-3, .resistance = 100, .capacitance = 1e-9};
  EXPECT_NEAR(solve_coil(coil).value.model.self_resonance() * 2 * pi / std::sqrt(1e12 - 1e10), 1, 1e-12);
}

TEST(Coil, ACacheChangesNoBit) {
  CoreCache cache;
  for (const double permeability : {2000.0, 2000.0, 100.0}) {
    const CoilDescription coil = on_core(1.2, permeability);
    EXPECT_EQ(solve_coil(coil, {}, cache).value.model.dc_inductance, solve_coil(coil).value.model.dc_inductance);
  }
}

// The field method is the reference for both sides of each limit.
TEST(Coil, FormulasAreFlaggedWhereTheyFail) {
  const auto worst_error = [](const CoilDescription& coil) {
    const CoilModel found = by_formulas(coil).value.model;
    const CoilModel exact = solve_coil(coil).value.model;
    return std::max(std::abs(found.capacitance / exact.capacitance - 1),
                    std::abs(found.dc_inductance / exact.dc_inductance - 1));
  };
  for (const CoilDescription& coil : {wound(0.05, 10, 20), wound(0.02, 20, 40, 1.1), on_core(1.1), on_core(1.6)}) {
    EXPECT_EQ(by_formulas(coil).flags, 0U);
    EXPECT_LT(worst_error(coil), 0.2);
  }
  for (const CoilDescription& coil : {wound(0.02, 20, 40, 3), wound(0.02, 30, 30), wound(0.05, 10, 12), on_core(3)}) {
    EXPECT_EQ(by_formulas(coil).flags, flag::accuracy_missed);
    EXPECT_GT(worst_error(coil), 0.2);
  }
}

TEST(Coil, AGivenCapacitanceLiftsThatDoubt) {
  CoilDescription coil = wound(0.02, 30, 30, 2);
  coil.given.capacitance = 1e-12;
  EXPECT_EQ(by_formulas(coil).flags, 0U);
}

TEST(Coil, DowellsFactorHoldsAsFarAsItIsTrusted) {
  for (const CoilDescription& coil : {wound(0.05, 14, 94), wound(0.02, 20, 40), on_core(1.1)}) {
    const CoilModel found = by_formulas(coil).value.model;
    const CoilModel exact = solve_coil(coil).value.model;
    const auto error = [&](double f) {
      return std::abs(std::log(found.series_impedance(f).real() / exact.series_impedance(f).real()));
    };
    EXPECT_LT(error(found.trusted.to), 0.25);
    EXPECT_GT(error(10 * found.trusted.to), 0.5);
  }
}

// The core is solved at its first permeability, and one pole carries that to any other.
TEST(Coil, OnePoleFollowsThePermeability) {
  for (const double permeability : {500.0, 100.0}) {
    CoilDescription coil = on_core(1.2);
    coil.core->permeability = {{1, 10}, {2000, permeability}, {0, 0}};
    const double carried = solve_coil(coil).value.model.series_impedance(10).imag();
    EXPECT_NEAR(carried / solve_coil(on_core(1.2, permeability)).value.model.series_impedance(10).imag(), 1, 0.005);
  }
}

// For an ellipsoid, the moment is exactly in proportion to chi / (1 + N chi), with chi of any phase.
TEST(Coil, ANegativePermeabilityIsInterpolatedAndLossy) {
  CoilModel model;
  model.permeability = {{1e4, 1e6, 1e8}, {2001, 101, -99}, {0, 300, 100}};
  model.core_inductance = {1e-3 * 2000 / (1 + 0.01 * 2000), 0.01};
  const Complex chi(-50, -150);  // three quarters of the way from the second row to the third
  const double frequency = std::pow(10, 7.5);
  EXPECT_NEAR(std::abs(model.permeability.at(frequency) - 1.0 - chi), 0, 1e-9);
  const Complex inductance = model.core_inductance.part + model.core_inductance.change(model.permeability, frequency);
  EXPECT_NEAR(std::abs(inductance - 1e-3 * chi / (1.0 + 0.01 * chi)), 0, 1e-12);
  EXPECT_GT(model.core_resistance(frequency), 0);
}

}  // namespace
}  // namespace spurcast
