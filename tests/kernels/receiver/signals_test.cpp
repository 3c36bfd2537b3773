#include <gtest/gtest.h>

#include <random>

#include "kernels/keyed/exact_step.hpp"
#include "kernels/keyed/window.hpp"
#include "kernels/receiver/scanner.hpp"

namespace spurcast {
namespace {

TEST(Fourier, IsThePlainSumAtAnyLength) {
  for (const std::size_t length : {1, 2, 30, 77, 101, 326}) {
    std::vector<Complex> values(length);
    for (std::size_t n = 0; n < length; ++n) values[n] = std::polar(1.0 + n % 3, 0.37 * n * n);
    std::vector<Complex> transformed = values;
    Fourier().forward(transformed);
    for (std::size_t k = 0; k < length; ++k) {
      Complex sum = 0;
      for (std::size_t n = 0; n < length; ++n) sum += values[n] * std::polar(1.0, -2 * pi * k * n / length);
      EXPECT_LT(std::abs(transformed[k] - sum), 1e-9) << length;
    }
  }
}

// Its ramps are longer than half a bit, so they overlap, and the last runs on into the next period.
const Modulation overlapping{{"1101", 4e3, Coding::manchester}, 0.7, 180e-6, 100e-6, 1.2e-3, {}};

TEST(Gate, FollowsItsDefinition) {
  const Gate gate = Keying(overlapping, 125e3, 1e-3).gate;
  const auto nominal = [](double time) {
    const double within = time - 1.2e-3 * std::floor(time / 1.2e-3);
    if (within < 100e-6) return 1.0;
    if (within >= 1.1e-3) return 0.0;
    return "10100110"[static_cast<int>((within - 100e-6) / 125e-6)] == '1' ? 1 : 0.3;
  };
  for (int i = -70; i < 70; ++i) {
    const double time = i * 31e-6;
    double mean = 0;
    for (int back = 0; back < 180; ++back) mean += nominal(time - (back + 0.5) * 1e-6) / 180;
    EXPECT_NEAR(gate.at(time), mean, 1e-9) << time;
    const double corner = gate.next_corner(time);
    ASSERT_GT(corner, time);
    EXPECT_NEAR(gate.at((time + corner) / 2), (gate.at(time) + gate.at(corner)) / 2, 1e-9) << time;
  }
}

TEST(Gate, HasTheLinesOfItsSamples) {
  constexpr std::size_t per_cycle = 128;
  const Keying keying(overlapping, 125e3, 1e-3);
  const std::vector<Complex> harmonics = {0, 2, 0, {0.3, -0.4}};
  const WindowWaves waves = run_window(keying, 1, per_cycle, [&](std::int64_t cycle, std::span<double> samples) {
    for (std::size_t i = 0; i < per_cycle; ++i) {
      const double cycles = cycle + (i + 1.0) / per_cycle;
      const Complex turn = std::polar(1.0, 2 * pi * cycles);
      samples[i] = keying.gate.at(cycles / 125e3) * (harmonics[1] * turn + harmonics[3] * turn * turn * turn).real();
    }
    return true;
  });
  EXPECT_TRUE(waves.repeats);
  const std::vector<Complex> sampled = lines_of(waves.signals[0], SampleKind::at_end, 900);
  const std::vector<Complex> exact = keyed_lines(keying, harmonics, 900);
  for (std::size_t n = 1; n < exact.size(); ++n) EXPECT_LT(std::abs(sampled[n] - exact[n]), 1e-7) << n;
}

// A source behind R charges C: its current is a state without a derivative.
TEST(ExactStep, ChargesACapacitorAsTheClosedFormSays) {
  Matrix mass(2, 2);
  Matrix stiffness(2, 2);
  mass(0, 0) = 1e-9;
  stiffness(0, 1) = -1;
  stiffness(1, 0) = 1;
  stiffness(1, 1) = 1e3;
  const ExactStep step = exact_step(mass, stiffness, {1}, 2e-6);
  EXPECT_NEAR(step.transition(0, 0), std::exp(-2), 1e-8);
  EXPECT_NEAR(step.held[0][0], 1 - std::exp(-2), 1e-8);
  EXPECT_NEAR(step.ramped[0][0], 1 - (1 - std::exp(-2)) / 2, 1e-8);
}

TEST(Scanner, ReadsAWeightedSumAsItReadsTheSumItself) {
  std::mt19937 random(15);
  std::normal_distribution<float> normal;
  SignalParts parts(2, {Lines(1500)});
  for (SignalPart& part : parts) {
    for (std::complex<float>& line : part.lines) line = {normal(random), normal(random)};
  }
  ScanPlan plan{IfFilter::gaussian, {151e3, 333e3}, {{}, {}}};
  for (int step = 0; step < 90; ++step) plan.bands[0].push_back(150e3 + 5e3 * step);
  const Repetition repetition{2e-3, 0};
  Scanner scanner(plan, repetition, parts, [&] { return parts; });
  for (const double weight : {0.0, 0.003, -0.2, 1.0, -40.0}) {
    Lines sum = parts[0].lines;
    for (std::size_t n = 0; n < sum.size(); ++n) sum[n] += static_cast<float>(weight) * parts[1].lines[n];
    Scan expected;
    Scanner(plan, repetition, {{sum}}).read(std::array{1.0}, expected);
    Scan found;
    scanner.read(std::array{1.0, weight}, found);
    for (std::size_t d = 0; d < detector_count; ++d) {
      EXPECT_NEAR(found.listed[1][d], expected.listed[1][d], 0.06);
      EXPECT_NEAR(found.band_levels[0][d], expected.band_levels[0][d], 0.26);
      EXPECT_TRUE(std::isnan(found.band_levels[1][d]));
    }
    scanner.release_lines();
    scanner.release_signals();
    EXPECT_EQ(scanner.bytes(), 0U);
    Scan again;
    scanner.read(std::array{1.0, weight}, again);
    EXPECT_EQ(again.listed, found.listed);
    EXPECT_EQ(again.band_levels[0], found.band_levels[0]);
  }
}

}  // namespace
}  // namespace spurcast
