#include <gtest/gtest.h>

#include <boost/math/special_functions/ellint_1.hpp>
#include <boost/math/special_functions/ellint_2.hpp>

#include "models/coupling/coil_field.hpp"
#include "models/coupling/coil_pair.hpp"

namespace spurcast {
namespace {

CoilSources section(double radius, double height, double length, double turns) {
  return {.section = Ring{radius, 0, height, length, turns}};
}

// Maxwell's formula for coaxial filaments.
double coaxial_mutual(double a, double b, double z) {
  const double k = std::sqrt(4 * a * b / ((a + b) * (a + b) + z * z));
  return mu0 * std::sqrt(a * b) * ((2 / k - k) * boost::math::ellint_1(k) - 2 / k * boost::math::ellint_2(k));
}

TEST(CoilPair, GivesMaxwellsMutualAndItsCouplingFactor) {
  CoilPair pair({section(0.03, 0, 0, 10), 4e-5}, {section(0.01, 0, 0, 20), 9e-5});
  const Outcome<double> found = pair.mutual({{0, 0, 0.02}});
  const double exact = 200 * coaxial_mutual(0.03, 0.01, 0.02);
  ASSERT_TRUE(found.ok());
  EXPECT_EQ(found.flags, 0);
  EXPECT_NEAR(found.value / exact, 1, 1e-6);
  EXPECT_NEAR(pair.coupling_factor(found.value) / (exact / 6e-5), 1, 1e-6);
}

TEST(CoilPair, TheMidpointRuleSumsFilamentsAtTheCellsCentres) {
  CoilPair pair({section(0.03, 0.008, 0, 1)}, {section(0.01, 0, 0.012, 1)}, {.midpoint_cells = 2});
  double exact = 0;
  for (const double radius : {0.028, 0.032}) {
    for (const double z : {0.017, 0.023}) exact += coaxial_mutual(radius, 0.01, z) / 4;
  }
  EXPECT_NEAR(pair.mutual({{0, 0, 0.02}}).value / exact, 1, 1e-6);
  EXPECT_TRUE(std::isnan(pair.coupling_factor(exact)));
}

TEST(CoilPair, CoilsThatOverlapHaveNoAnswerAndSayWhy) {
  const CoupledCoil coil{section(0.02, 0.002, 0.004, 1)};
  CoilPair pair(coil, coil);
  const Outcome<double> found = pair.mutual({{0, 0, 0.0039}});
  EXPECT_EQ(found.status, Status::collision);
  EXPECT_FALSE(found.reason.empty());
  EXPECT_TRUE(pair.mutual({{0, 0, 0.006}}).ok());
}

// A small core at the centre of a loop is in a uniform field H = I / (2 a), so it adds mu0 V H^2 / N to L. An ideal
// spheroid of 10 mm by 1 mm has V = 5.24 mm^3 and the demagnetising factor N = 0.0203.
TEST(CoilPair, FlagsACoreThatRaisesTheOtherCoilsInductance) {
  const double rise = mu0 * 5.24e-9 / 0.0203 / (4 * 0.05 * 0.05);
  CoupledCoil key{section(0.001, 0.0002, 0.002, 1)};
  key.sources.core = {0.0005, 0.009};
  for (const double share : {0.008, 0.012}) {
    const CoupledCoil loop{section(0.05, 0, 0, 1), rise / share};
    const Flags expected = share > 0.01 ? flag::cores_interact : 0;
    EXPECT_EQ(CoilPair(loop, key).mutual({}).flags, expected);
    EXPECT_EQ(CoilPair(key, loop).mutual({}).flags, expected);
    EXPECT_EQ(CoilPair(loop, key).mutual({.axis = {1, 0, 0}}).flags, 0);  // across the field
  }
}

TEST(CoilField, AThickSolenoidHasItsClosedFormAtTheCentre) {
  const double inner = 0.01;
  const double outer = 0.02;
  const double half = 0.015;
  CoilField field(section((inner + outer) / 2, outer - inner, 2 * half, 100));
  const double exact = mu0 * 3 * 100 / (2 * (outer - inner)) * (std::asinh(outer / half) - std::asinh(inner / half));
  EXPECT_NEAR(field.at({}, 3).value.of_turns.z / exact, 1, 1e-7);
}

TEST(CoilField, FarAwayATurnIsADipoleAndInsideItsWireItHasNoAnswer) {
  CoilField field({.turns = {{.radius = 0.01, .wire_radius = 1e-4}}});
  const Vector3 way = direction(60, 30);
  const double unit = mu0 * 0.01 * 0.01 / (4 * std::pow(50, 3));
  const Vector3 exact = unit * (3 * way.z * way - Vector3{0, 0, 1});
  EXPECT_LT(length(field.at(50 * way, 1).value.of_turns - exact), 1e-6 * unit);
  EXPECT_EQ(field.at({0, 0.01009, 0}, 1).status, Status::collision);
  EXPECT_TRUE(field.at({0, 0.01011, 0}, 1).ok());
}

}  // namespace
}  // namespace spurcast
