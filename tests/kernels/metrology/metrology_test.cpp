#include <gtest/gtest.h>

#include <cmath>
#include <vector>

#include "kernels/metrology/bridged_tee.hpp"
#include "kernels/metrology/compensation.hpp"

namespace spurcast {
namespace {

// What the ideal bench reads for this impedance, equation (44).
Reading reading_of(Complex impedance, Complex path = 1) {
  const Complex u = 20.0 * path * 100.0 / (impedance + 200.0);
  return {10, 0, std::abs(u), std::arg(u) * 180 / pi, -HUGE_VAL, 50, 50, 50, 50, 50, 0, 2, 1, 0, 125e3};
}

TEST(Compensation, TheBaseCalibrationRemovesThePathsGainAndPhase) {
  const Complex path = std::polar(0.9, -0.1);
  const Complex unknown(900, -1500);
  const Reading reading = with_calibrated_path(reading_of(unknown, path), {2000, reading_of(2000, path)});
  EXPECT_NEAR(std::abs(read_impedance(reading) - unknown), 0, 1e-9);
}

TEST(Compensation, ThreeReferencesRemoveAnyLinearError) {
  const auto misread = [](Complex z) { return reading_of(z * Complex(1.05, 0.02) + Complex(30, -8)); };
  std::vector<Reference> references;
  for (const Complex z : {Complex(500, -50), Complex(3000, -900), Complex(9000, -7000)})
    references.push_back({z, misread(z)});
  EXPECT_NEAR(std::abs(corrected(read_impedance(misread({1300, -950})), references) - Complex(1300, -950)), 0, 1e-8);
}

TEST(BridgedTee, ALosslessOneIsMatchedEverywhere) {
  const BridgedTee tee(125e3, 36e3, 50, HUGE_VAL);
  for (const double f : {1e3, 110e3, 125e3, 3e6}) {
    const auto waves = tee.scattering(f, 3);
    EXPECT_NEAR(std::abs(waves.reflected), 0, 1e-12);
    EXPECT_NEAR(std::abs(waves.passed) * std::pow(std::hypot(1, (f - 125e3 * 125e3 / f) / 36e3), 3), 1, 1e-9);
  }
}

}  // namespace
}  // namespace spurcast
