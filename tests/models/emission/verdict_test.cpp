#include "models/emission/verdict.hpp"

#include <gtest/gtest.h>

namespace spurcast {
namespace {

std::array<double, 3> detectors_at(int limit_class, double frequency) {
  const Limits limits = cispr25_limits(limit_class);
  const Band& band = *limits.find(frequency);
  return {band.peak, band.quasi_peak, band.average};
}

TEST(Limits, FollowTheClassAndTheBand) {
  EXPECT_EQ(detectors_at(5, 250e3), (std::array<double, 3>{46, 33, 26}));
  EXPECT_EQ(detectors_at(1, 1.8e6), (std::array<double, 3>{72, 59, 52}));
  EXPECT_EQ(detectors_at(4, 6e6), (std::array<double, 3>{46, 33, 26}));
  for (const double frequency : {125e3, 375e3, 500e3}) EXPECT_EQ(cispr25_limits(5).find(frequency), nullptr);
}

TEST(Verdict, OnlyWhatWasJudgedPasses) {
  EXPECT_EQ(finding_of({.points = 2}), Finding::no_answer);
  EXPECT_EQ(finding_of({.points = 2, .answered = 2}), Finding::no_limit);
  EXPECT_EQ(finding_of({.points = 2, .answered = 2, .limited = 2, .least_margin = HUGE_VAL}), Finding::no_source);
  EXPECT_EQ(finding_of({.points = 2, .answered = 2, .limited = 2, .least_margin = 0}), Finding::pass);
  EXPECT_EQ(finding_of({.points = 2, .answered = 1, .limited = 1, .least_margin = 9}), Finding::partial_pass);
  EXPECT_EQ(finding_of({.points = 2, .answered = 2, .limited = 1, .least_margin = 9}), Finding::partial_pass);
  EXPECT_EQ(finding_of({.points = 2, .answered = 2, .limited = 2, .doubted = 1, .least_margin = 9}),
            Finding::partial_pass);
  EXPECT_EQ(finding_of({.points = 2, .answered = 1, .limited = 1, .failing = 1, .least_margin = -1}), Finding::fail);
}

TEST(Verdict, EndsWithTheHarmonicsOrTheLimits) {
  const Coverage few = coverage_of(cispr25_limits(5), 125e3, 5);
  EXPECT_EQ(few.judged_up_to(), 625e3);
  ASSERT_EQ(few.left_out.size(), 3U);
  EXPECT_TRUE(few.left_out[0].is_partial);
  EXPECT_EQ(few.left_out[1].band.name, "SW");
  EXPECT_EQ(coverage_of(cispr25_limits(5), 13.56e6, 11).judged_up_to(), 30e6);
  EXPECT_EQ(coverage_of(own_limits({{"FM", 76e6, 108e6, 38}}), 13.56e6, 11).judged_up_to(), 108e6);
}

}  // namespace
}  // namespace spurcast
