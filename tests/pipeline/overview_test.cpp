#include "pipeline/store/overview.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>

#include "pipeline/plan/task.hpp"

namespace spurcast {
namespace {

constexpr std::size_t piece_points = 7;
constexpr std::size_t pieces = 30;

template <class Value>
Overview from_shuffled_pieces(Type type, const std::vector<Value>& values, std::mt19937& engine) {
  std::vector<std::size_t> order(pieces);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::shuffle(order, engine);
  Overview found;
  for (const std::size_t piece : order) {
    const std::span<const Value> own = std::span(values).subspan(piece * piece_points, piece_points);
    found.add(overview_of({.type = type}, std::as_bytes(own), piece * piece_points));
  }
  return found;
}

TEST(Overview, FindsTheFirstOfEqualExtremesInAnyOrderOfItsPieces) {
  std::mt19937 engine(1);
  for (int trial = 0; trial < 20; ++trial) {
    std::vector<double> values(pieces * piece_points);
    std::ranges::generate(values, [&] { return engine() % 3 == 0 ? NAN : static_cast<double>(engine() % 21) - 10; });
    std::fill_n(values.begin(), piece_points, NAN);
    const double lowest =
        std::reduce(values.begin(), values.end(), HUGE_VAL, [](auto a, auto b) { return std::fmin(a, b); });
    const double highest =
        std::reduce(values.begin(), values.end(), -HUGE_VAL, [](auto a, auto b) { return std::fmax(a, b); });

    const Overview found = from_shuffled_pieces(Type::real, values, engine);
    EXPECT_EQ(found.lowest, lowest);
    EXPECT_EQ(found.highest, highest);
    EXPECT_EQ(found.lowest_at, std::ranges::find(values, lowest) - values.begin());
    EXPECT_EQ(found.highest_at, std::ranges::find(values, highest) - values.begin());
    EXPECT_EQ(found.lowest_ties, std::ranges::count(values, lowest));
    EXPECT_EQ(found.count, std::ranges::count_if(values, [](double value) { return !std::isnan(value); }));
    EXPECT_EQ(found.negative, std::ranges::count_if(values, [](double value) { return value < 0; }));
  }
}

TEST(Overview, CountsEachFlagInPiecesThatAreEvenOrMixed) {
  std::mt19937 engine(2);
  std::vector<std::uint32_t> flags(pieces * piece_points, 5);
  for (int change = 0; change < 15; ++change) flags[engine() % flags.size()] = engine();
  const Overview found = from_shuffled_pieces(Type::mask, flags, engine);
  for (std::size_t bit = 0; bit < found.tally.size(); ++bit)
    EXPECT_EQ(found.tally[bit],
              std::ranges::count_if(flags, [&](std::uint32_t mask) { return (mask >> bit & 1) != 0; }));
}

}  // namespace
}  // namespace spurcast
