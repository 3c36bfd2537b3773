#include "models/bench/bench.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace spurcast {
namespace {

// A resistor on an ideal 50 ohm bench with a 1 V generator: equation (44) of Oleszek (2021).
Reading reading_of(double resistance) {
  return {1, 0, 100 / (resistance + 50), 0, -HUGE_VAL, 50, 50, 50, 50, 50, 0, 1, 1, 0, 125e3};
}

TEST(Bench, AGeneratorsErrorScalesTheWholeLoop) {
  InputUncertainties uncertainties;
  uncertainties.standard.generator_voltage = 0.01;
  const MeasuredLoad load = load_from_reading({{}, uncertainties, 2}, reading_of(950));
  EXPECT_NEAR(load.equivalents.resistance, 950, 1e-9);
  EXPECT_NEAR(load.voltage, 0.95, 1e-12);
  const LoadUncertainty found = load.uncertainty.value_or(LoadUncertainty{});
  EXPECT_NEAR(found.budget.combined.resistance, 0.01 * (950 + 50), 1e-6);
  EXPECT_NEAR(found.expanded.resistance, 2 * 10.0 / 950, 1e-9);
}

TEST(Bench, AnErrorCommonToBothGeneratorsCancels) {
  InputUncertainties uncertainties{.voltage_correlation = 1};
  uncertainties.standard.generator_voltage = 0.01;
  uncertainties.standard.compensation_voltage = 0.01 * reading_of(950).compensation_voltage;
  EXPECT_NEAR(budget(reading_of(950), uncertainties, {}).combined.resistance, 0, 1e-4);
}

TEST(Bench, ReferencesThatReadAlikeAreImpossible) {
  std::vector<Reference> references = {{100, reading_of(100)}, {1e3, reading_of(1e3)}, {1e4, reading_of(1e4)}};
  EXPECT_TRUE(check_references(references).ok());
  references[2].reading = references[1].reading;
  EXPECT_EQ(check_references(references).status, Status::impossible);
}

TEST(Bench, ATableIsSortedOrSaysWhyItIsNone) {
  EXPECT_EQ(as_load_table({{2, 1}, {20, 10}, {0, 0}}).value.resistance, (std::vector<double>{10, 20}));
  EXPECT_EQ(as_load_table({{1, 2}, {10, -5}, {0, 0}}).reason, "reading 2 gives a negative R or C");
  EXPECT_EQ(as_load_table({{1, 1}, {10, 20}, {0, 0}}).reason, "readings 1 and 2 give the same voltage");
}

}  // namespace
}  // namespace spurcast
