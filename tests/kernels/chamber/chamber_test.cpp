#include "kernels/chamber/chamber.hpp"

#include <gtest/gtest.h>

#include "kernels/chamber/antenna.hpp"
#include "kernels/chamber/dipoles.hpp"

namespace spurcast {
namespace {

double decibels(double ratio) { return 20 * std::log10(ratio); }

TEST(Antenna, HasTheThesissFigures) {
  EXPECT_NEAR(thin_antenna_capacitance(1, 0.002), 10.67e-12, 0.005e-12);
  EXPECT_NEAR(thin_antenna_inductance(1, 0.002), 1.38e-6, 0.005e-6);
  const Antenna antenna{thin_antenna_capacitance(1, 0.002), thin_antenna_inductance(1, 0.002), 0.5, 1e5, 33e-12, {}};
  // The calibration wire's 0.047 pF, on the flat part of T_C.
  EXPECT_NEAR(decibels(0.047e-12 * std::abs(antenna.capacitive(1e6))), -59.4, 0.05);
  EXPECT_NEAR(decibels(0.047e-12 * std::abs(antenna.capacitive(125e3))), -59.70, 0.02);
  EXPECT_NEAR(120 + decibels(loop_field(94 * 0.1 * pi * 0.025 * 0.025, 125e3, 1.25)), 59.3, 0.05);
}

// At low frequency the dipoles' sum is the field of the wire's charge and its image.
TEST(Dipoles, GiveTheElectrostaticPotentialAtTheRodsTop) {
  const ChamberLayout layout{{0, 0, 1}, 0.002, {{{-0.25, 1, 0.05}, {0.25, 1, 0.05}}, 0.002}, {}};
  const double potential =
      (std::asinh(0.25 / std::hypot(1, 0.95)) - std::asinh(0.25 / std::hypot(1, 1.05))) / std::acosh(25);
  EXPECT_NEAR(dipole_fields(layout, 1e5).per_volt / potential, 1, 1e-3);
}

// Neumann's formula for parallel filaments: a riser, the rod, and the rod's image.
TEST(Chamber, AVerticalWireCouplesAsAParallelFilament) {
  const Chamber chamber({{0, 0, 1}, 0.002, {{{0.5, 0, 0.1}, {0.5, 0, 0.6}}, 0.002}, {}});
  const auto g = [](double z) { return z * std::asinh(z / 0.5) - std::hypot(z, 0.5); };
  EXPECT_NEAR(chamber.harness().mutual / (1e-7 * (g(1.6) - g(1.1) - g(-0.4) + g(-0.9))), 1, 1e-9);
}

TEST(Chamber, AThinRingHasItsClosedFormCapacitance) {
  // A square's equivalent radius is 0.59 of its side.
  EXPECT_NEAR(outline_capacitance({0.1, 0, 1e-3, 1e-3}) / (4 * pi * pi * epsilon0 * 0.1 / std::log(0.8 / 0.59e-3)), 1,
              5e-3);
}

}  // namespace
}  // namespace spurcast
