// The search against optima that are known in closed form, or by trying every design.
#include "kernels/search/search.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>
#include <set>

namespace spurcast::search {
namespace {

using Function = std::function<Figures(const Values&)>;

double square(double value) { return value * value; }

Problem make_problem(std::vector<Range> ranges, std::size_t bounds, Function evaluate) {
  const std::size_t budget = 400 * ranges.size();
  return {.ranges = std::move(ranges), .bounds = bounds, .evaluate = std::move(evaluate), .budget = budget};
}

Trial best_of(const Problem& problem) {
  const Found found = find_best(problem);
  EXPECT_LE(found.trials.size(), problem.budget);
  return found.trials[found.best];
}

TEST(PreferredValues, AreThoseOfTheStandard) {
  EXPECT_EQ(preferred_values(3, 1, 10), (std::vector{1.0, 2.2, 4.7, 10.0}));
  EXPECT_EQ(preferred_values(6, 1e-9, 9e-9), (std::vector{1e-9, 1.5e-9, 2.2e-9, 3.3e-9, 4.7e-9, 6.8e-9}));
  EXPECT_EQ(preferred_values(12, 250, 830), (std::vector<double>{270, 330, 390, 470, 560, 680, 820}));
  EXPECT_EQ(preferred_values(24, 470e-12, 690e-12), (std::vector{470e-12, 510e-12, 560e-12, 620e-12, 680e-12}));
  EXPECT_EQ(preferred_values(48, 100, 125), (std::vector<double>{100, 105, 110, 115, 121}));
  EXPECT_EQ(preferred_values(96, 475, 525), (std::vector<double>{475, 487, 499, 511, 523}));
  EXPECT_EQ(preferred_values(192, 900, 945), (std::vector<double>{909, 920, 931, 942}));
}

TEST(Search, FindsTheEndOfRosenbrocksValley) {
  const Trial best = best_of(make_problem({Range::continuous(-2, 2), Range::continuous(-1, 3)}, 0, [](const Values& x) {
    return Figures{100 * square(x[1] - x[0] * x[0] - 0.1) + square(0.7 - x[0])};
  }));
  EXPECT_NEAR(best.values[0], 0.7, 1e-3);
  EXPECT_NEAR(best.values[1], 0.59, 1e-3);
}

// The largest x y z on the plane x + 2 y + 3 z = 6 has equal terms.
TEST(Search, FollowsAnActiveBound) {
  const std::vector<Range> ranges(3, Range::continuous(0.1, 5));
  const Trial best = best_of(make_problem(ranges, 1, [](const Values& x) {
    return Figures{-x[0] * x[1] * x[2], {6 - x[0] - 2 * x[1] - 3 * x[2]}};
  }));
  EXPECT_TRUE(best.figures.is_feasible());
  EXPECT_NEAR(best.figures.objective, -4.0 / 3, 1e-4);
}

// The narrow peak is the highest, and lies wherever the seed puts it.
TEST(Search, PrefersANarrowPeakToBroadOnes) {
  std::mt19937 random(1);
  for (int repeat = 0; repeat < 10; ++repeat) {
    const double centre = 0.05 + 0.9 * static_cast<double>(random()) / std::mt19937::max();
    const Trial best = best_of(make_problem({Range::continuous(0, 1)}, 0, [&](const Values& x) {
      return Figures{-std::max(0.6 + 0.3 * std::sin(15 * x[0]), 1 / std::hypot(1, (x[0] - centre) / 0.01))};
    }));
    EXPECT_NEAR(best.values[0], centre, 1e-4);
  }
}

TEST(Search, FindsTheDeepestOfManyValleys) {
  std::mt19937 random(2);
  for (int repeat = 0; repeat < 10; ++repeat) {
    const double a = static_cast<double>(random()) / std::mt19937::max();
    const double b = static_cast<double>(random()) / std::mt19937::max();
    const std::vector<Range> ranges(2, Range::continuous(-1.5, 2.5));
    const Trial best = best_of(make_problem(ranges, 0, [&](const Values& x) {
      const auto rastrigin = [](double t) { return t * t + 1 - std::cos(2 * std::numbers::pi * t); };
      return Figures{rastrigin(x[0] - a) + rastrigin(x[1] - b)};
    }));
    EXPECT_LT(best.figures.objective, 1e-6) << a << " " << b;
  }
}

// The worst of several samples has a kink at its optimum.
TEST(Search, FindsAKink) {
  const std::vector<Range> ranges(2, Range::continuous(-1, 2));
  const Trial best = best_of(make_problem(ranges, 0, [](const Values& x) {
    return Figures{std::max(square(x[0] - 1) + square(x[1] - 0.8), square(x[0]) + square(x[1] - 0.1))};
  }));
  EXPECT_NEAR(best.figures.objective, 0.25 + square(0.35), 1e-5);
}

// Turns and a capacitor must stay in tune, which makes a narrow and uneven ridge; the drive is held by a bound.
TEST(Search, WalksARidgeOfDiscreteVariables) {
  for (const double best_turns : {70.0, 95.0, 131.0, 170.0}) {
    const auto gain = [&](double turns, double capacitance) {
      const double detuning = square(turns / 100) * capacitance / 1.6e-9 - 1;
      return std::exp(-square(std::log(turns / best_turns))) / std::hypot(1, 10 * detuning);
    };
    const auto most_drive = [](double turns) { return 5 + turns / 100; };
    const std::vector<double> capacitors = preferred_values(24, 300e-12, 10e-9);
    double most = 0;
    for (int turns = 40; turns <= 220; ++turns) {
      for (const double capacitance : capacitors) most = std::max(most, most_drive(turns) * gain(turns, capacitance));
    }
    const Trial best = best_of(make_problem(
        {Range::whole(40, 220), Range::listed(capacitors), Range::continuous(1, 20)}, 1, [&](const Values& x) {
          return Figures{-x[2] * gain(x[0], x[1]), {most_drive(x[0]) - x[2]}};
        }));
    EXPECT_NEAR(-best.figures.objective, most, 1e-4 * most) << best_turns;
  }
}

TEST(Search, StopsAtTheEdgeOfWhatHasAnAnswer) {
  const Trial best = best_of(
      make_problem({Range::continuous(0, 1)}, 0, [](const Values& x) { return Figures{x[0] > 0.37 ? NAN : -x[0]}; }));
  EXPECT_NEAR(best.values[0], 0.37, 1e-5);
}

TEST(Search, FindsASmallFeasibleIsland) {
  const std::vector<Range> ranges(2, Range::continuous(0, 1));
  const Trial best = best_of(make_problem(ranges, 1, [](const Values& x) {
    return Figures{x[0], {0.003 - std::hypot(x[0] - 0.81, x[1] - 0.23)}};
  }));
  EXPECT_TRUE(best.figures.is_feasible());
  EXPECT_NEAR(best.values[0], 0.807, 1e-5);
}

TEST(Search, GivesTheNearestWhereNothingIsFeasible) {
  const Trial best = best_of(make_problem({Range::continuous(0, 1)}, 1, [](const Values& x) {
    return Figures{x[0], {-1 - square(x[0] - 0.61)}};
  }));
  EXPECT_FALSE(best.figures.is_feasible());
  EXPECT_NEAR(best.values[0], 0.61, 1e-3);
}

TEST(Search, IsNoWorseThanAKnownDesign) {
  Problem problem = make_problem({Range::continuous(0, 1)}, 0,
                                 [](const Values& x) { return Figures{x[0] == 0.123456789 ? -1.0 : 0.0}; });
  problem.known = Values{0.123456789};
  EXPECT_EQ(best_of(problem).figures.objective, -1);
}

// Noise, plateaus, infinities and gaps, with any budget.
TEST(Search, KeepsItsBudgetAndItsRangesWhateverTheFigures) {
  for (std::uint32_t seed = 0; seed < 60; ++seed) {
    std::vector<Range> ranges = {Range::continuous(-3, 5), Range::whole(1, 30), Range::continuous(1e-9, 1e-6)};
    ranges.erase(ranges.begin(), ranges.begin() + seed % 3);
    Problem problem = make_problem(ranges, 2, [&](const Values& x) {
      std::mt19937 random(seed + static_cast<std::uint32_t>(std::hash<double>()(x.front() + 1e6 * x.back())));
      const std::vector<double> figures = {0, 0, 1, -1, 1e-300, HUGE_VAL, -HUGE_VAL, NAN, x.front(), 1e300};
      const auto pick = [&] { return figures[random() % (1 + seed % figures.size())]; };
      return Figures{pick(), {pick(), pick()}};
    });
    problem.budget = least_budget + 3 * seed;
    problem.known = spread_designs(ranges, 999).back();
    const Found found = find_best(problem);
    EXPECT_LE(found.trials.size(), problem.budget);
    std::set<Values> distinct;
    for (const Trial& trial : found.trials) {
      distinct.insert(trial.values);
      for (std::size_t k = 0; k < ranges.size(); ++k)
        EXPECT_TRUE(trial.values[k] >= ranges[k].lowest() && trial.values[k] <= ranges[k].highest());
      if (!trial.figures.is_feasible()) continue;
      EXPECT_TRUE(found.trials[found.best].figures.is_feasible());
      EXPECT_LE(found.trials[found.best].figures.objective, trial.figures.objective);
    }
    EXPECT_EQ(distinct.size(), found.trials.size());
  }
}

}  // namespace
}  // namespace spurcast::search
