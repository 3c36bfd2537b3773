// From two coils to a margin through the models alone.
#include <gtest/gtest.h>

#include <boost/math/special_functions/ellint_1.hpp>
#include <boost/math/special_functions/ellint_2.hpp>

#include "models/coil/coil.hpp"
#include "models/coupling/coil_pair.hpp"
#include "models/emission/emission.hpp"
#include "models/link/link.hpp"
#include "tests/models/chamber/standard_chamber.hpp"

namespace spurcast {
namespace {

// Two equal thin coils on one axis, which lies along the antenna's magnetic field.
constexpr double radius = 0.01;
constexpr double turns = 20;
constexpr double inductance = 2e-5;
constexpr double resistance = 1;
constexpr double gap = 0.008;
constexpr double frequency = 1e6;
constexpr double drive = 0.5;
constexpr double source_resistance = 50;
constexpr double load_resistance = 20;
constexpr Vector3 position{1.5, 0, 0.2};

// Maxwell's M, the two meshes of the circuit, and the flux of the antenna and its image through each coil.
double open_circuit_voltage() {
  const double k = 2 * radius / std::hypot(2 * radius, gap);
  const double mutual =
      turns * turns * mu0 * radius * ((2 / k - k) * boost::math::ellint_1(k) - 2 / k * boost::math::ellint_2(k));
  const Complex s(0, 2 * pi * frequency);
  const Complex secondary_mesh = resistance + load_resistance + s * inductance;
  const Complex primary =
      drive / (source_resistance + resistance + s * inductance - s * mutual * s * mutual / secondary_mesh);
  const Complex secondary = -s * mutual * primary / secondary_mesh;
  const double field = 1e-7 / 1.5 * (0.8 / std::hypot(1.5, 0.8) + 1.2 / std::hypot(1.5, 1.2));
  return std::abs(s * turns * pi * radius * radius * field * (primary + secondary)) / std::sqrt(2);
}

TEST(Models, GoFromTwoCoilsToAMargin) {
  const Outcome<SolvedCoil> coil = solve_coil({.section = Ring{.radius = radius, .turns = turns},
                                               .given = {.inductance = inductance, .resistance = resistance}});
  ASSERT_TRUE(coil.ok()) << coil.reason;
  const CoilSources& sources = coil.value.sources;
  const Pose pose{.centre = {0, 0, gap}};
  const Outcome<double> mutual = CoilPair({sources, inductance}, {sources, inductance}).mutual(pose);
  ASSERT_TRUE(mutual.ok()) << mutual.reason;

  const LinkDescription circuit{.source = {.frequency = frequency, .amplitude = drive, .resistance = source_resistance},
                                .load = polynomial_load(load_resistance, 0, {}, {})};
  const Outcome<LinkSolution> link = solve_link(circuit, coil.value.model, coil.value.model, mutual.value);
  ASSERT_TRUE(link.ok()) << link.reason;

  ChamberDescription set_up = standard_chamber();
  set_up.position = position;
  const Outcome<ChamberSolution> chamber = solve_chamber(set_up, sources, sources, pose);
  ASSERT_TRUE(chamber.ok()) << chamber.reason;

  const FieldMeter meter({.fundamental = frequency, .harmonics = circuit.method.harmonics, .limits = cispr25_limits(5)},
                         response_of(set_up, chamber.value.antenna));
  const Outcome<Emission> emission = solve_emission(meter, chamber.value.couplings, link.value.spectrum);
  const double level = 120 + 20 * std::log10(open_circuit_voltage() / chamber.value.antenna.effective_height);
  EXPECT_NEAR(emission.value.worst_margin, 20 - level, 0.001);
  EXPECT_EQ(emission.flags, flag::marginal);
}

}  // namespace
}  // namespace spurcast
