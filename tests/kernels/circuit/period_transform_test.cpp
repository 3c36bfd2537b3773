#include "kernels/circuit/period_transform.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

namespace spurcast {
namespace {

constexpr std::size_t in_period = 256;
constexpr std::size_t count = 40;  // more lines than a lane has samples, so that some fold
constexpr double omega = 3;

std::vector<Complex> random_lines(unsigned seed, bool odd) {
  std::mt19937 random(seed);
  std::normal_distribution<double> normal;
  std::vector<Complex> lines(count);
  for (Complex& line : lines) line = {normal(random), normal(random)};
  if (!odd) lines[0] = lines[0].real();
  return lines;
}

double order(std::size_t line, bool odd) { return static_cast<double>(odd ? 2 * line + 1 : line); }

std::vector<double> samples_of(PeriodTransform& transform, const std::vector<Complex>& lines) {
  std::vector<double> wave(transform.samples());
  transform.to_samples(lines, wave);
  return wave;
}

TEST(PeriodTransform, ItsSamplesAreThoseOfTheSeries) {
  PeriodTransform transform;
  for (const bool odd : {true, false}) {
    transform.lay_out(in_period, count, odd);
    const std::vector<Complex> lines = random_lines(1, odd);
    std::vector<double> found = samples_of(transform, lines);
    std::vector<double> summed(odd ? in_period / 2 : in_period);
    for (std::size_t n = 0; n < summed.size(); ++n) {
      for (std::size_t i = 0; i < count; ++i)
        summed[n] += (lines[i] * std::polar(1.0, 2 * pi * order(i, odd) * static_cast<double>(n) / in_period)).real();
    }
    std::ranges::sort(found);
    std::ranges::sort(summed);
    ASSERT_EQ(found.size(), summed.size());
    for (std::size_t n = 0; n < summed.size(); ++n) EXPECT_NEAR(found[n], summed[n], 1e-11);
  }
}

TEST(PeriodTransform, ItsLinesAreTheCurrentsPlusTheChargesDerivative) {
  PeriodTransform transform;
  for (const bool odd : {true, false}) {
    transform.lay_out(in_period, count, odd);
    const std::vector<Complex> current = random_lines(2, odd);
    const std::vector<Complex> charge = random_lines(3, odd);
    std::vector<Complex> both(count);
    std::vector<Complex> alone(count);
    transform.to_lines(samples_of(transform, current), samples_of(transform, charge), omega, both);
    transform.to_lines(samples_of(transform, current), {}, omega, alone);
    for (std::size_t i = 0; i < count; ++i) {
      EXPECT_LT(std::abs(both[i] - current[i] - Complex(0, omega * order(i, odd)) * charge[i]), 1e-11);
      EXPECT_LT(std::abs(alone[i] - current[i]), 1e-11);
    }
  }
}

}  // namespace
}  // namespace spurcast
