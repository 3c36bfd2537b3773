#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>

#include "kernels/statistics/depth.hpp"
#include "kernels/statistics/describe.hpp"
#include "kernels/statistics/sensitivity.hpp"

namespace spurcast {
namespace {

TEST(Describe, StreamingGivesTheBitsOfSorting) {
  std::mt19937 engine(2);
  std::vector<double> values(40000);
  for (double& value : values) value = std::round(std::normal_distribution(0.0, 300.0)(engine)) / 7;
  values[5] = NAN;
  DescriptionRequest request{{0, 0.013, 0.5, 0.9, 1}};
  const Description held = Describer(request)(series_of(values));
  request.most_in_memory = 10;
  const Description streamed = Describer(request)(series_of(values));
  EXPECT_EQ(streamed.quantiles, held.quantiles);
  EXPECT_EQ(streamed.deviation, held.deviation);
  EXPECT_EQ(streamed.count, 39999);
}

// A shuffle of 0 to n - 1, long enough to be cut into stretches, which are taken backwards.
TEST(Describe, ALongSeriesHasItsClosedFormsInAnyOrderOfWork) {
  constexpr std::size_t n = 300001;
  std::vector<double> values(n);
  std::iota(values.begin(), values.end(), 0);
  std::shuffle(values.begin(), values.end(), std::mt19937(3));
  values.insert(values.begin(), 5000, NAN);
  std::uint64_t most_pieces = 0;
  const Sharing backwards = [&](std::uint64_t count, const auto& work, auto /*sums*/, auto /*marks*/) {
    most_pieces = std::max(most_pieces, count);
    while (count > 0) work(--count);
  };
  Series series = series_of(values);
  series.share = &backwards;
  const Description d = Describer({{0, 0.25, 0.5000005, 1}, 3})(series);
  const double variance = n * (n + 1.0) / 12;
  EXPECT_GT(most_pieces, 32);
  EXPECT_EQ(d.count, n);
  EXPECT_EQ(d.mean, 150000);
  EXPECT_NEAR(d.deviation / std::sqrt(variance), 1, 1e-15);
  EXPECT_EQ(d.quantiles, (std::vector<double>{0, 75000, 0.5000005 * 300000, 300000}));
  EXPECT_EQ(d.histogram, (std::vector<double>{100000, 100000, 100001}));
  EXPECT_EQ(values[d.min_at], 0);
  EXPECT_EQ(values[d.max_at], n - 1);
  EXPECT_NEAR(covariance({&series, 1})[0] / variance, 1, 1e-13);
}

TEST(Describe, HasTextbookValues) {
  const std::vector<double> values = {4, NAN, 1, 2, 2, 6};
  const Description d = Describer({{0.5, 0.875}, 5})(series_of(values));
  EXPECT_EQ(d.mean, 3);
  EXPECT_EQ(d.deviation, 2);
  EXPECT_EQ(d.quantiles, (std::vector<double>{2, 5}));
  EXPECT_EQ(d.histogram, (std::vector<double>{1, 2, 0, 1, 1}));
  EXPECT_EQ(d.mode, 2.5);
  EXPECT_EQ(d.min_at, 2);
  EXPECT_NEAR(d.mean_interval[1], 3 + 2.7764 * 2 / std::sqrt(5), 1e-4);
}

TEST(Describe, PhasesAcrossTheCutAreNeighbours) {
  const std::vector<double> angles = {178, -178, -176};
  EXPECT_NEAR(Describer({})(unwrapped(series_of(angles))).mean, -178.6667, 1e-3);
}

// Equations (94) and (96) of the thesis.
TEST(Propagate, GivesTheSpursCovariance) {
  const std::vector<double> found =
      propagate(std::vector{0.29, 0.39, -1.72, 0.0}, std::vector{0.21 * 0.21, 0.013, 0.013, 0.3 * 0.3}, 2);
  EXPECT_NEAR(std::sqrt(found[0]), 0.143, 5e-4);
  EXPECT_NEAR(found[1], -0.031, 5e-4);
  EXPECT_NEAR(std::sqrt(found[3]), 0.361, 5e-4);
}

TEST(Binomial, NoFailureGivesTheClosedFormBound) {
  EXPECT_NEAR(binomial_interval(50, 50, 0.95)[0], std::pow(0.025, 1 / 50.0), 1e-12);
  EXPECT_EQ(binomial_interval(50, 50, 0.95)[1], 1);
}

TEST(Sensitivity, FeaturesExplainOnlyWhatTheOthersLeave) {
  std::mt19937 engine(4);
  std::vector<double> other(20000), feature(other.size()), y(other.size());
  for (std::size_t i = 0; i < y.size(); ++i) {
    other[i] = std::normal_distribution(0.0, 2.0)(engine);
    y[i] = feature[i] = other[i] + std::normal_distribution()(engine);
  }
  EXPECT_NEAR(Cause({feature}, {other}).first_order(y), 0.2, 0.015);
  EXPECT_NEAR(Cause(other).first_order(y), 0.8, 0.015);
}

TEST(Depth, EqualsTheNearestOutsidePoint) {
  const std::vector<std::vector<double>> grid = {{5, 0, 1, 1.5, 3, 8, 6}, {0, 0.5, 2, 2.2, 4, 4, 7, 9}};
  std::mt19937 engine(6);
  for (int trial = 0; trial < 30; ++trial) {
    std::vector<float> mask(56);
    for (float& cell : mask) cell = engine() % 9 == 0 ? 0 : HUGE_VALF;
    std::vector<float> squared = mask;
    squared_depth(grid, squared);
    for (int k = 0; k < 56; ++k) {
      const double x = grid[0][k / 8], y = grid[1][k % 8];
      double least = std::min({x, 8 - x, y, 9 - y});
      for (int j = 0; j < 56; ++j)
        least = mask[j] == 0 ? std::min(least, std::hypot(x - grid[0][j / 8], y - grid[1][j % 8])) : least;
      EXPECT_NEAR(std::sqrt(squared[k]), least, 1e-5);
    }
  }
}

}  // namespace
}  // namespace spurcast
