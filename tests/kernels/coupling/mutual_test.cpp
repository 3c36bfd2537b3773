#include "kernels/coupling/mutual.hpp"

#include <gtest/gtest.h>
#include <hwy/targets.h>
#include <yaml-cpp/yaml.h>

#include <boost/math/special_functions/ellint_1.hpp>
#include <boost/math/special_functions/ellint_2.hpp>
#include <random>

#include "kernels/coupling/collision.hpp"

namespace spurcast {
namespace {

CoilSources section(double radius, double height, double length, double turns) {
  return {{}, Ring{radius, 0, height, length, turns}};
}

CoilSources section(const YAML::Node& c) {
  return section(c["radius"].as<double>(), c["height"].as<double>(), c["length"].as<double>(), c["turns"].as<double>());
}

double mutual(const CoilSources& a, const CoilSources& b, const Pose& pose, double accuracy = 1e-6) {
  return MutualSolver(a, b, accuracy)(pose).henries;
}

class Draws {
 public:
  double operator()(double low, double high) { return std::uniform_real_distribution(low, high)(engine_); }
  CoilSources coil() {
    const double radius = std::exp((*this)(-7, -3));
    return section(radius, radius * (*this)(0, 0.5), radius * std::exp((*this)(-3, 2)), 10);
  }
  Pose pose(double distance) {
    return {distance * direction((*this)(0, 180), (*this)(0, 360)), direction((*this)(0, 180), (*this)(0, 360))};
  }

 private:
  std::mt19937 engine_{5};
};

TEST(Mutual, MatchesTheReferenceOnEverySimdTarget) {
  const YAML::Node cases = YAML::LoadFile(SPURCAST_TEST_DATA "/coupling/coupling.json")["cases"];
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    for (const YAML::Node& c : cases) {
      MutualSolver solver(section(c["primary"]), section(c["secondary"]), 1e-6);
      for (std::size_t i = 0; i < c["poses"].size(); ++i) {
        const auto p = c["poses"][i].as<std::vector<double>>();
        const auto exact = c["mutual"][i].as<double>();
        EXPECT_NEAR(solver({{p[0], p[1], p[2]}, direction(p[3], p[4])}).henries, exact,
                    1e-6 * std::max(std::abs(exact), 0.01 * c["scale"][i].as<double>()))
            << hwy::TargetName(target) << " " << c["name"] << " pose " << i;
      }
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Mutual, CoaxialFilamentsFollowMaxwellsFormula) {
  for (const double z : {1e-5, 1e-3, 0.02, 0.2}) {
    const double k = std::sqrt(4 * 0.03 * 0.01 / (0.04 * 0.04 + z * z));
    const double exact =
        mu0 * std::sqrt(0.03 * 0.01) * ((2 / k - k) * boost::math::ellint_1(k) - 2 / k * boost::math::ellint_2(k));
    EXPECT_NEAR(mutual(section(0.03, 0, 0, 1), section(0.01, 0, 0, 1), {{0, 0, z}}, 1e-10) / exact, 1, 1e-10);
  }
}

// The two methods share no quadrature, so each checks the other.
TEST(Mutual, AgreesWithTheLoopIntegralAndIsReciprocal) {
  Draws draw;
  for (int tried = 0; tried < 150;) {
    const CoilSources a = draw.coil(), b = draw.coil();
    const Pose pose = draw.pose(draw(0.3, 3) * std::max(Body(a).radius, Body(b).radius));
    if (collide(Body(a), Body(b), pose)) continue;
    ++tried;
    const double exact = NearCoupling(b.rings(), a.rings(), 1e-8)(pose.inverse()).henries;
    EXPECT_NEAR(mutual(a, b, pose) / exact, 1, 1e-6) << tried;
    EXPECT_NEAR(mutual(b, a, pose.inverse()) / exact, 1, 1e-6) << tried;
  }
}

TEST(Mutual, HoldsItsAccuracyWhereCoilsNearlyTouch) {
  const CoilSources a = section(0.0036, 0.0008, 0.0065, 10), b = section(0.0023, 0.0001, 0.0087, 10);
  for (const double gap : {3e-4, 3e-5}) {
    const Pose pose{{0.004 + 0.00235 + gap, 0, 0.002}};
    EXPECT_NEAR(mutual(a, b, pose) / NearCoupling(b.rings(), a.rings(), 1e-7)(pose.inverse()).henries, 1, 1e-6) << gap;
  }
}

// M is smooth in the gap, so wider gaps give the narrow one's value.
TEST(Mutual, SheetsThatAllButTouchAreRightOrFlagged) {
  const CoilSources sheet = section(0.02, 0, 0.05, 10);
  const auto at = [&](double gap) { return MutualSolver(sheet, sheet, 1e-6)({{0.04 + gap, 0, 0.01}}); };
  const Mutual near = at(1e-6);
  const double expected = 3 * at(51e-6).henries - 3 * at(101e-6).henries + at(151e-6).henries;
  EXPECT_NEAR(near.henries / expected, 1, near.accurate ? 3e-6 : 1e-4);
}

TEST(Mutual, GrowsInProportionToSize) {
  Draws draw;
  for (int i = 0; i < 20; ++i) {
    const Pose pose = draw.pose(0.05);
    const double s = draw(0.1, 30);
    EXPECT_NEAR(mutual(section(0.02 * s, 0.002 * s, 0.004 * s, 1), section(0.003 * s, 0.001 * s, 0.01 * s, 1),
                       {s * pose.centre, pose.axis}) /
                    mutual(section(0.02, 0.002, 0.004, 1), section(0.003, 0.001, 0.01, 1), pose),
                s, 2e-6 * s);
  }
}

TEST(Mutual, FarCoilsAreDipolesToTheLastDigits) {
  Draws draw;
  for (int i = 0; i < 20; ++i) {
    const Pose pose = draw.pose(900);
    const Vector3 n = (1.0 / 900) * pose.centre;
    const double unit = mu0 * pi * 0.02 * 0.02 * 0.001 * 0.001 / (4 * std::pow(900, 3));
    EXPECT_NEAR(mutual(section(0.02, 0, 0, 1), section(0.001, 0, 0, 1), pose) / unit,
                3 * n.z * dot(n, pose.axis) - pose.axis.z, 1e-7);
  }
}

TEST(Mutual, APoseDoesNotDependOnThoseBeforeIt) {
  const CoilSources a = section(0.026, 0.001, 0.003, 94), b = section(0.001, 0.0004, 0.009, 490);
  MutualSolver used(a, b, 1e-6);
  Draws draw;
  for (int i = 0; i < 50; ++i) {
    const Pose pose = draw.pose(draw(0.033, 0.05));
    EXPECT_EQ(used(pose).henries, mutual(a, b, pose));
  }
}

TEST(Collision, FollowsTheBodiesAndNotTheirBoxes) {
  const Body ring(section(0.026, 0.002, 0.004, 1));
  CoilSources key = section(0.001, 0.0004, 0.004, 1);
  EXPECT_FALSE(collide(ring, Body(key), {}));
  EXPECT_TRUE(collide(ring, Body(key), {{0.026, 0, 0.0039}}));
  EXPECT_FALSE(collide(ring, Body(key), {{0.026, 0, 0.0041}}));
  key.core = Core{0.0007, 0.01};
  EXPECT_TRUE(collide(ring, Body(key), {{0.026, 0, 0.0069}}));
  EXPECT_FALSE(collide(ring, ring, {{0.026, 0, 0}, {0, 1, 0}}));  // two links of a chain
}

}  // namespace
}  // namespace spurcast
