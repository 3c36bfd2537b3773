#include "models/emission/emission.hpp"

#include <gtest/gtest.h>

#include "models/emission/estimates.hpp"
#include "models/emission/orientation.hpp"
#include "tests/models/chamber/standard_chamber.hpp"

namespace spurcast {
namespace {

const CoilSources small_coil{.section = Ring{.radius = 0.01, .turns = 100}};

double decibels(double ratio) { return 20 * std::log10(ratio); }

// Without a load on the antenna, a field is its open-circuit voltage over its effective height.
ChamberResponse open_antenna() {
  return {.antenna = {.capacitance = 1e-11,
                      .inductance = 0,
                      .effective_height = 0.5,
                      .input_resistance = 1e15,
                      .input_capacitance = 0,
                      .charged_at_terminal = false},
          .highest_frequency = 15e6};
}

TEST(Emission, PathsAddAsPhasorsAndAMeasuredVoltageAtItsWorst) {
  const EmissionDescription description{.fundamental = 1e6, .harness_voltage = {60}, .limits = cispr25_limits(5)};
  const PathValues couplings{.harness_capacitance = 1e-13, .primary_capacitance = 1e-14, .primary_mutual = 1e-8};
  const LinkSpectrum spectrum = {{}, {1e6, {.primary_voltage = 3, .primary_current = 4e-3 / (2 * pi * 1e-2)}}};
  // 3 mV by the capacitance, 4 mV in quadrature by the mutual, and 10 uV rms from the harness.
  const double level = 120 + decibels((5e-3 / std::sqrt(2) + 1e-5) / 0.5);
  const Outcome<Emission> found = solve_emission({description, open_antenna()}, couplings, spectrum);
  EXPECT_NEAR(found.value.harmonics[1].level, level, 1e-9);
  EXPECT_NEAR(found.value.worst_margin, 20 - level, 1e-9);
  EXPECT_EQ(found.flags, 0U);
}

TEST(Emission, AHarmonicWithASourceIsFlaggedInABandOrNot) {
  const EmissionDescription description{
      .fundamental = 10e6, .harmonics = 2, .limits = cispr25_limits(5), .primary = {.holds_to = 12e6}};
  const FieldMeter meter(description, open_antenna());
  const PathValues couplings{.primary_capacitance = 1e-14};
  LinkSpectrum spectrum = {{}, {10e6, {.primary_voltage = 1}}, {20e6, {}}};
  EXPECT_EQ(solve_emission(meter, couplings, spectrum).flags, 0U);
  spectrum[2].signals.primary_voltage = 1e-3;
  EXPECT_EQ(solve_emission(meter, couplings, spectrum).flags, flag::accuracy_missed | flag::beyond_self_resonance);
}

TEST(Estimates, TransmissionIsTheDividersAndFaradays) {
  const PathValues couplings{.harness_capacitance = 1e-13, .secondary_mutual = -1e-9};
  ChamberResponse chamber = open_antenna();
  chamber.antenna.input_capacitance = 3e-11;
  EXPECT_NEAR(transmission(chamber.gains(1e6), all_paths[0], couplings), decibels(1e-13 / 4e-11), 1e-9);
  EXPECT_NEAR(transmission(chamber.gains(1e6), all_paths[5], couplings), decibels(2 * pi * 1e6 * 1e-9 / 4), 1e-9);
}

// A magnetic dipole has E = mu0 omega m / (4 pi r^2) |1 + j k r| in its own plane.
TEST(Estimates, TheLoopIsAMagneticDipole) {
  const FieldMeter meter({.fundamental = 2e7}, open_antenna());
  std::vector<SignalPeaks> peaks(2);
  peaks[1].primary_current = 0.1;
  const double omega = 2 * pi * 2e7;
  const double moment = 100 * pi * 1e-4 * 0.1 / std::sqrt(2);
  const double field = 1e-7 * omega * moment / 9 * std::hypot(1, 3 * omega / speed_of_light);
  EXPECT_NEAR(loop_estimates(meter, small_coil, peaks, 3)[1], 120 + decibels(field), 1e-6);
}

// The antenna's field circles it, so at (3, 4) it points along (-4, 3): where a rotation of atan(4 / 3) turns the axis.
TEST(Orientation, ASmallCoilIsLoudestAlongTheAntennasField) {
  const auto chamber = solve_fixed_parts(layout_of(standard_chamber()));
  const Radiator coil(small_coil);
  const FieldMeter meter({.fundamental = 1e6, .limits = cispr25_limits(5)}, open_antenna());
  const Turntable turntable{.chamber = *chamber.value,
                            .primary = coil,
                            .secondary = coil,
                            .meter = meter,
                            .position = {0.9, 1.2, 0.2},
                            .pose = {.centre = {0, 0.05, 0}},
                            .spectrum = {{}, {1e6, {.primary_current = 1}}}};
  const double loudest = std::atan2(4, 3) * 180 / pi;
  const Directivity mutual = directivities(turntable)[2];
  const double highest_step = std::cos((55 - loudest) * pi / 180);
  for (int step = 0; step < directivity_steps; ++step)
    EXPECT_NEAR(mutual.pattern[step], std::abs(std::cos((5 * step - loudest) * pi / 180)) / highest_step, 1e-6);
  EXPECT_NEAR(mutual.peak_rotation, loudest, 0.01);
  for (const bool all_axes : {false, true}) {
    const Orientation worst = find_worst_orientation(turntable, {.about_all_axes = all_axes}).value.orientation;
    EXPECT_NEAR(std::remainder(worst.rotation - loudest, 180), 0, 0.1);
    EXPECT_NEAR(std::remainder(worst.elevation, 180), 0, 0.1);
  }
}

}  // namespace
}  // namespace spurcast
