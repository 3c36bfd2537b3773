#include "kernels/numerics/quartic_table.hpp"

#include <gtest/gtest.h>

#include <random>

namespace spurcast {
namespace {

using Label = std::optional<QuarticTable::Label>;

constexpr double jump = 1.3;
constexpr double new_label = 2.7;
constexpr double last_value = 5.1;

// Its first line is smooth but for one jump. Its second is a millionth of that, turns much faster, and is 0 below 1.
Label awkward(double x, std::span<QuarticTable::Line> lines) {
  lines[0].signals.fill(x / Complex(1, x) + (x > jump ? 1e-3 : 0));
  lines[1].signals.fill(x > 1 ? std::polar(1e-6 * (x - 1), 20 * x) : 0);
  if (x > last_value) return std::nullopt;
  return x > new_label ? 1 : 0;
}

TEST(QuarticTable, GivesEachPhasorAndLabelOrNothing) {
  int calls = 0;
  QuarticTable table(2, 256, [&](double x, std::span<QuarticTable::Line> lines) {
    ++calls;
    return awkward(x, lines);
  });
  std::array<QuarticTable::Line, 2> exact;
  int missed = 0;
  constexpr int places = 20000;
  for (int k = 0; k < places; ++k) {
    const double x = -2 + 8.0 * (k + 0.37) / places;
    const Label expected = awkward(x, exact);
    const Label found = table.interpolate(x);
    if (expected && !found) ++missed;
    if (!found) continue;
    ASSERT_EQ(found, expected) << x;
    ASSERT_LE(std::abs(table.lines()[0].signals[3] / exact[0].signals[3] - 1.0), 1e-6) << x;
    ASSERT_LE(std::abs(table.lines()[1].signals[0] - exact[1].signals[0]), 1e-4 * std::abs(exact[1].signals[0])) << x;
  }
  EXPECT_LT(missed, places / 100);
  EXPECT_LT(calls, places / 4);
  for (const double place : {0.0, 1e-310, HUGE_VAL, std::nan("")}) EXPECT_FALSE(table.interpolate(place));
}

TEST(QuarticTable, NoValueDependsOnThoseBefore) {
  std::mt19937 engine(1);
  QuarticTable used(2, 64, awkward);
  for (int k = 0; k < 100; ++k) {
    const double x = std::uniform_real_distribution(0.9, 3.0)(engine);
    QuarticTable fresh(2, 64, awkward);
    const Label label = fresh.interpolate(x);
    ASSERT_EQ(used.interpolate(x), label);
    if (!label) continue;
    EXPECT_EQ(used.lines()[1].signals, fresh.lines()[1].signals);
  }
}

}  // namespace
}  // namespace spurcast
