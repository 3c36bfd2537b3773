// The receiver against the band B figures of CISPR 16-1-1. docs/validation/receiver.md says where each comes from.
#include <gtest/gtest.h>

#include "kernels/keyed/telegram.hpp"
#include "kernels/receiver/scanner.hpp"

namespace spurcast {
namespace {

constexpr double tuned = 200e3;
constexpr double pulse_area = 0.316;  // microvolt seconds
const double calibration_sine = 20 * std::log10(2e3);

class Standard : public testing::TestWithParam<IfFilter> {
 protected:
  static Readings read(Lines lines, const Repetition& repetition) {
    Scanner scanner({GetParam(), {tuned}, {}}, repetition, {{std::move(lines)}});
    Scan scan;
    scanner.read(std::array{1.0}, scan);
    return scan.listed[0];
  }

  // An impulse has the same line at every frequency.
  static Readings pulses(double area, double rate) {
    const double window = std::min(1 / rate, 2e-3);
    return read(Lines(static_cast<std::size_t>(4 * tuned * window), static_cast<float>(2 * area / window)),
                {window, 1 / rate - window});
  }

  // A sine of 0 dB.
  static Readings burst(double width, double period) {
    const Keying keying({.preamble = width, .period = period}, tuned, 0);
    const std::vector<Complex> lines = keyed_lines(keying, {0, std::numbers::sqrt2}, 2 * keying.cycles);
    return read({lines.begin(), lines.end()}, {keying.window(), keying.pause});
  }

  static double loss(double offset) { return -20 * std::log10(std::abs(filter_response(GetParam(), offset))); }
};

TEST_P(Standard, FilterKeepsItsMask) {
  EXPECT_NEAR(loss(4.5e3), 6.02, 0.01);
  EXPECT_NEAR(loss(-4.5e3), 6.02, 0.01);
  EXPECT_NEAR(loss(2e3), 0, 1.5);
  EXPECT_GT(loss(10e3), 20);
}

TEST_P(Standard, SineReadsAlikeOnEveryDetector) {
  for (const double level : burst(0.01, 0.01)) EXPECT_NEAR(level, 0, 0.01);
  for (const double level : burst(1 / tuned, 1 / tuned)) EXPECT_NEAR(level, 0, 0.01);
}

TEST_P(Standard, PulsesAt100HzReadLikeTheCalibrationSine) {
  const Readings levels = pulses(pulse_area, 100);
  EXPECT_NEAR(levels[quasi_peak_detector], calibration_sine, 1.5);
  EXPECT_NEAR(levels[peak_detector] - levels[quasi_peak_detector], 6.6, 1.5);
  const double impulse_bandwidth = std::pow(10, levels[peak_detector] / 20) / (std::numbers::sqrt2 * pulse_area);
  EXPECT_NEAR(impulse_bandwidth, 9.45e3, 0.95e3);
}

TEST_P(Standard, QuasiPeakMeetsThePulseResponseTable) {
  struct Row {
    double rate, level, tolerance;
  };
  const double at_100_hz = pulses(pulse_area, 100)[quasi_peak_detector];
  for (const Row row : {Row{1000, -4.5, 1}, {20, 6.5, 1}, {10, 10, 1.5}, {2, 20.5, 2}, {1, 22.5, 2}, {0.01, 23.5, 2}})
    EXPECT_NEAR(at_100_hz - pulses(pulse_area, row.rate)[quasi_peak_detector], row.level, row.tolerance) << row.rate;
}

TEST_P(Standard, AverageMeetsItsPulseAndBurstCalibrations) {
  const double above_sine = pulses(1400.0 / 500, 500)[average_detector] - calibration_sine;
  EXPECT_GT(above_sine, -0.5);
  EXPECT_LT(above_sine, 2.5);
  EXPECT_NEAR(burst(0.16, 1.6)[average_detector], -9, 1);
}

// One short burst is an impulse to the meter, whose response t exp(-t / T) / T^2 peaks at 1 / (e T).
TEST_P(Standard, MeterPeaksAsItsClosedFormSays) {
  EXPECT_NEAR(burst(5e-3, 100)[average_detector], 20 * std::log10(5e-3 / (0.16 * std::numbers::e)), 0.05);
}

INSTANTIATE_TEST_SUITE_P(BothFilters, Standard, testing::Values(IfFilter::gaussian, IfFilter::transformers));

// The detector's voltage decays from what a lone burst has charged it to, and the meter's peak is proportional to that.
TEST(QuasiPeak, ChargesTo63PercentInOneMillisecond) {
  FloatLanes on{};
  on.fill(1);
  FloatLanes off{};
  off.fill(least_envelope);
  std::vector<FloatLanes> envelope(128, on);
  envelope.resize(256, off);
  const double reading = detect(envelope, {2e-3, 100})[quasi_peak_detector][0];
  // Under exp(-x), two equal lags peak at x = 2, with 2 exp(-2).
  EXPECT_NEAR(reading / (2 * std::exp(-2)), 1 - std::exp(-1), 0.005);
}

}  // namespace
}  // namespace spurcast
