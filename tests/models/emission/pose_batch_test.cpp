#include "models/emission/pose_batch.hpp"

#include <gtest/gtest.h>

#include <random>

#include "models/chamber/waves.hpp"
#include "tests/models/chamber/standard_chamber.hpp"

namespace spurcast {
namespace {

constexpr std::size_t poses = 27;
constexpr int harmonics = 6;

struct RandomPose {
  PathValues couplings;
  LinkSpectrum spectrum;
};

// Harmonic 2 is silent at every pose, and harmonic 4 at some.
std::vector<RandomPose> random_poses() {
  std::mt19937 engine(1);
  const auto real = [&](double size) { return size * std::uniform_real_distribution(-1.0, 1.0)(engine); };
  const auto phasor = [&](double size) { return Complex{real(size), real(size)}; };
  std::vector<RandomPose> all(poses);
  for (std::size_t pose = 0; pose < poses; ++pose) {
    all[pose].couplings = {1e-13 + real(1e-14), 1e-14 + real(1e-14), 1e-15 + real(1e-15), real(1e-10),
                           real(1e-8),          real(1e-9),          real(1e-14),         real(1e-15)};
    all[pose].spectrum.resize(harmonics + 1);
    const double size = std::pow(10, real(3) - 2);
    for (const int k : {1, 3, 4, 5, 6}) {
      if (k == 4 && pose % 3 != 0) continue;
      all[pose].spectrum[k].signals = {phasor(size), phasor(size / 1e3), phasor(size), phasor(size / 1e3),
                                       phasor(size)};
    }
  }
  return all;
}

void expect_level(double found, double expected) {
  if (std::isinf(expected)) {
    EXPECT_EQ(found, expected);
  } else {
    EXPECT_NEAR(found, expected, 1e-10);
  }
}

void expect_as_alone(const FieldMeter& meter) {
  const std::vector<RandomPose> all = random_poses();
  std::vector<Outcome<Emission>> alone;
  alone.reserve(poses);
  for (const RandomPose& pose : all) alone.push_back(solve_emission(meter, pose.couplings, pose.spectrum));
  const auto compare = [&](std::size_t harmonic, const lanes::Sums& sums) {
    for (std::size_t pose = 0; pose < poses; ++pose) {
      const HarmonicReading& reading = alone[pose].value.harmonics[harmonic];
      expect_level(sums.level[pose], reading.level);
      expect_level(sums.bound_level[pose], field_level(reading.paths.bound));
      for (std::size_t p = 0; p < all_paths.size(); ++p) {
        const double size = reading.paths.sizes.*all_paths[p].value;
        EXPECT_NEAR(sums.shares[p][pose], size > 0 ? size / reading.paths.bound : 0, 1e-13);
      }
      const PathGains& gains = meter.gains(harmonic);
      if (!gains.harness) continue;
      const double volts = std::abs(gains.harness_drive(all[pose].spectrum[harmonic].signals)) / std::sqrt(2);
      const double current = std::abs(gains.harness->current) * (volts + gains.harness_voltage) + gains.harness_current;
      expect_level(sums.harness_current_level[pose], field_level(current));
    }
  };
  PoseBatch batch;
  const std::span<const WorstMargin> worst = batch.read(
      meter, poses, [&](std::size_t pose) { return all[pose].couplings; },
      [&](std::size_t pose, std::size_t harmonic) { return all[pose].spectrum[harmonic].signals; }, compare);
  for (std::size_t pose = 0; pose < poses; ++pose) {
    expect_level(worst[pose].margin, alone[pose].value.worst_margin);
    EXPECT_EQ(worst[pose].flags, alone[pose].flags);
  }
}

TEST(PoseBatch, ReadsEachPoseAsTheMeterDoesAlone) {
  for (const bool is_terminated : {false, true}) {
    ChamberDescription chamber = standard_chamber();
    if (is_terminated) chamber.harness.ends = HarnessEnds{.source_resistance = 50, .resistance = 50};
    const ChamberResponse response =
        ChamberWaves(chamber).response(chamber, {.capacitance = 1e-11, .effective_height = 0.5});
    EmissionDescription description{.fundamental = 3e5,
                                    .harmonics = harmonics,
                                    .common_mode = -0.1,
                                    .limits = cispr25_limits(5),
                                    .secondary = {.holds_to = 1e6}};
    expect_as_alone({description, response});
    description.harness_voltage = {40};
    description.harness_current = {14};
    expect_as_alone({description, response});
    description.follows_driver = true;
    description.primary.gains = [](double /*frequency*/) { return CoilGains{{0.5, 0.1}, {0.01, -0.02}, {1.2, 0.3}}; };
    description.secondary.gains = [](double /*frequency*/) { return CoilGains{{0.2, -0.3}, {0.03, 0.01}, {0.9, 0.1}}; };
    expect_as_alone({description, response});
  }
}

}  // namespace
}  // namespace spurcast
