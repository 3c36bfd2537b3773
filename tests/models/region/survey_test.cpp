#include "models/region/survey.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "kernels/numerics/constants.hpp"

namespace spurcast {
namespace {

std::vector<double> spaced(double from, double to, std::size_t count) {
  std::vector<double> values(count);
  for (std::size_t i = 0; i < count; ++i) values[i] = from + (to - from) * i / (count - 1);
  return values;
}

TEST(Path, AStraightOneMayComeInAnyOrder) {
  const std::vector<double> distances = path_distances({{3, 0, 9, 6}, {5, 5, 5, 5}, {-4, 0, -12, -8}});
  const std::vector<double> expected = {0, -5, 10, 5};
  for (std::size_t i = 0; i < expected.size(); ++i) EXPECT_NEAR(distances[i], expected[i], 1e-12);
}

TEST(Path, AHelixHasItsArcLength) {
  const std::vector<double> z = spaced(0, 4 * pi, 2001);
  std::vector<double> x;
  std::vector<double> y;
  for (const double angle : z) {
    x.push_back(2 * std::cos(angle));
    y.push_back(2 * std::sin(angle));
  }
  EXPECT_NEAR(path_distances({x, y, z}).back() / (4 * pi * std::sqrt(5)), 1, 1e-5);
}

TEST(Survey, ABallHasItsVolumeCentreAndRadius) {
  const std::vector<double> x = spaced(-1.2, 1.2, 49);
  const std::vector<double> y = spaced(-1.1, 1.5, 53);
  const std::vector<double> z = spaced(1.5, -1.5, 61);
  RegionSurvey survey({{x.size(), x}, {y.size(), y}, {z.size(), z}});
  for (const double a : x) {
    for (const double b : y) {
      for (const double c : z) survey.add(std::hypot(a, b, c) < 1.01);
    }
  }
  EXPECT_NEAR(survey.extent() / (4 * pi / 3 * std::pow(1.01, 3)), 1, 0.005);
  EXPECT_EQ(survey.deepest()->steps, (std::vector<std::size_t>{24, 22, 30}));
  EXPECT_NEAR(survey.deepest()->depth, 1.01, 0.002);
}

TEST(Survey, AnglesAverageTheExtentAndMustAllHoldForTheDepth) {
  RegionSurvey survey({{2, {}}, {11, spaced(0, 10, 11)}});
  for (const int last : {8, 3}) {
    for (int step = 0; step <= 10; ++step) survey.add(step <= last);
  }
  EXPECT_EQ(survey.inside_share(), 13.0 / 22);
  EXPECT_EQ(survey.extent(), (8.5 + 3.5) / 2);
  EXPECT_EQ(survey.deepest()->depth, 2);
  EXPECT_EQ(survey.deepest()->steps, (std::vector<std::size_t>{0, 2}));
}

TEST(Survey, StepsAtOnePlaceShareItsCell) {
  RegionSurvey survey({{6, {0, 0, 1, 1, 2, 2}}});
  for (const bool inside : {true, false, true, false, true, false}) survey.add(inside);
  EXPECT_EQ(survey.extent(), 1);
}

TEST(Survey, AnEmptyRegionHasNoDeepestPlace) {
  RegionSurvey survey({{2, {0, 1}}});
  survey.add(false);
  survey.add(false);
  EXPECT_EQ(survey.extent(), 0);
  EXPECT_FALSE(survey.deepest());
}

}  // namespace
}  // namespace spurcast
