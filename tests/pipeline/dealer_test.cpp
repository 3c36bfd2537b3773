#include "pipeline/run/dealer.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

namespace spurcast {
namespace {

TEST(Dealer, DealsEachItemOnceAlthoughSomeRanksNeverAsk) {
  std::mt19937 engine(1);
  for (const std::uint64_t items : {0, 1, 5, 1000}) {
    Dealer dealer(
        items, [](std::uint64_t item) { return 1e-3 * static_cast<double>(item % 7); }, 8);
    std::vector<int> dealt(items);
    const auto ask = [&] { return dealer.deal(static_cast<int>(1 + engine() % 6)); };
    for (Lease lease = ask(); !lease.empty(); lease = ask()) {
      for (std::uint64_t item = lease.first; item < lease.end; ++item) ++dealt[item];
    }
    EXPECT_EQ(dealt, std::vector<int>(items, 1));
  }
}

// A simulation, in which a tenth of the items cost five times their estimate.
TEST(Dealer, RanksFinishTogetherAndSeldomJump) {
  constexpr int ranks = 240;
  constexpr std::uint64_t items = 100000;
  constexpr double estimate = 0.01;
  Dealer dealer(
      items, [](std::uint64_t /*item*/) { return estimate; }, ranks);
  std::vector<double> clocks(ranks);
  std::vector<std::uint64_t> ends(ranks, UINT64_MAX);
  int jumps = 0;
  for (;;) {
    const auto rank = static_cast<int>(std::ranges::min_element(clocks) - clocks.begin());
    const Lease lease = dealer.deal(rank);
    if (lease.empty()) break;
    if (lease.first != ends[rank]) ++jumps;
    ends[rank] = lease.end;
    for (std::uint64_t item = lease.first; item < lease.end; ++item)
      clocks[rank] += estimate * (item < items / 10 ? 5 : 1);
  }
  EXPECT_GT(std::ranges::min(clocks) / std::ranges::max(clocks), 0.9);
  EXPECT_LT(jumps, ranks * std::log2(items / ranks));
}

}  // namespace
}  // namespace spurcast
