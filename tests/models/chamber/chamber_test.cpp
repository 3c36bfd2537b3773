#include "models/chamber/chamber.hpp"

#include <gtest/gtest.h>

#include "tests/models/chamber/standard_chamber.hpp"

namespace spurcast {
namespace {

const CoilSources small_coil{.section = Ring{.radius = 0.01, .height = 1e-3, .length = 2e-3, .turns = 100}};

TEST(ChamberModel, ACollisionIsAStatusWithItsReason) {
  ChamberDescription chamber = standard_chamber();
  const auto buried = solve_chamber(chamber, small_coil, small_coil, {.centre = {0, -0.1, 0}});
  EXPECT_EQ(buried.status, Status::collision);
  EXPECT_EQ(buried.reason, "the secondary coil touches the ground plane, or lies below it");

  chamber.position = {0, 1, 0.06};
  EXPECT_EQ(solve_chamber(chamber, small_coil, small_coil, {.centre = {0, 0.1, 0}}).reason,
            "the primary coil touches the harness");

  chamber.harness.corners = {{-1, 0, 0.05}, {1, 0, 0.05}};
  EXPECT_EQ(solve_fixed_parts(layout_of(chamber)).reason, "the harness touches the rod");
}

// With its image the antenna is a wire from -1 m to 1 m, whose field is mu0 (cos a + cos b) / (4 pi distance).
TEST(ChamberModel, ASmallCoilIsADipoleInTheAntennasField) {
  ChamberDescription chamber = standard_chamber();
  chamber.position = {2, 0, 0.3};
  const auto found = solve_chamber(chamber, small_coil, small_coil, {.centre = {0, 0.1, 0}, .axis = {1, 0, 0}});
  ASSERT_TRUE(found.ok());
  const double field = 1e-7 / 2 * (0.7 / std::hypot(2, 0.7) + 1.3 / std::hypot(2, 1.3));
  const double area = 100 * pi * (0.01 * 0.01 + 1e-6 / 12);
  EXPECT_NEAR(found.value.couplings.primary_mutual / (area * field), 1, 1e-4);
  EXPECT_NEAR(found.value.couplings.secondary_mutual / (area * field), 0, 1e-12);
}

TEST(ChamberModel, TheLongestPartEndsTheQuasiStaticRange) {
  const auto limit = [](const ChamberDescription& chamber) { return response_of(chamber, {}).highest_frequency; };
  EXPECT_DOUBLE_EQ(limit(standard_chamber()), speed_of_light / 20);
  ChamberDescription long_harness = standard_chamber();
  long_harness.harness.corners = {{-4, 1, 0.05}, {4, 1, 0.05}};
  EXPECT_DOUBLE_EQ(limit(long_harness), speed_of_light / 80);
  ChamberDescription far_coil = standard_chamber();
  far_coil.position = {0, 4, 3};
  EXPECT_DOUBLE_EQ(limit(far_coil), speed_of_light / 50);
}

// A thin rod is a capacitive divider with the preamplifier, and has half its length as its effective height.
TEST(ChamberModel, AnAntennaFactorIsComparedWhereItDiffersMost) {
  ChamberDescription chamber = standard_chamber();
  chamber.antenna.factor = {{1e5, 3e5, 1e6, 3e7}, {0, 12, 18, 0}};
  const FactorComparison worst = compare_antenna_factor(chamber);
  EXPECT_EQ(worst.frequency, 3e5);
  EXPECT_EQ(worst.stated, 12);
  EXPECT_NEAR(worst.computed, 20 * std::log10(2 * (1 + 33e-12 / thin_antenna_capacitance(1, 0.002))), 0.6);
}

}  // namespace
}  // namespace spurcast
