// A search's book-keeping: the designs that it has tried, their order of merit, and the sharing of its work.
#pragma once

#include <compare>
#include <deque>
#include <map>

#include "kernels/search/search.hpp"

namespace spurcast::search {

class Trials {
 public:
  std::size_t size() const { return list_.size(); }
  const std::deque<Trial>& all() const { return list_; }
  const Trial* find(const Values& values) const;  // or null
  // Gives the trial that stands for these values, which may be an earlier one. It stays where it is.
  const Trial& add(Trial trial);

 private:
  std::deque<Trial> list_;
  std::map<Values, std::size_t> places_;
};

// Less is better. Any feasible design precedes all others, whatever its objective (Deb 2000).
struct Merit {
  bool lacks_answer = false;
  double miss = 0;  // the sum over the bounds, each in its scale
  double objective = 0;

  auto operator<=>(const Merit& other) const = default;  // NOLINT(modernize-use-nullptr): clang 14 misreads it
};

// Figures in volts and in decibels are compared in units of their usual spread among some designs.
class Scales {
 public:
  Scales(const Trials& trials, std::size_t bounds);

  Merit merit(const Trial& trial) const;
  bool is_better(const Trial& trial, const Trial& other) const { return merit(trial) < merit(other); }
  // These two are finite, and of the order of 1. They keep the order of the figures, and the sign of a slack.
  double objective(const Figures& figures) const;
  double slack(const Figures& figures, std::size_t bound) const;

 private:
  double usual_objective_ = 0;
  double objective_spread_ = 1;
  std::vector<double> slack_spreads_;
};

// One piece of the work. It knows the designs that were tried before it began, and its own.
class Excursion {
 public:
  Excursion(const Problem& problem, const Trials& earlier, const Scales& scales, std::size_t allowance)
      : problem_(problem), earlier_(earlier), scales_(scales), allowance_(allowance) {}

  const Problem& problem() const { return problem_; }
  const Scales& scales() const { return scales_; }
  const Trials& own() const { return own_; }
  bool is_spent() const { return own_.size() == allowance_; }

  // Null where the design is new and the allowance is spent.
  const Trial* attempt(const Values& values);
  // Of all that it has attempted, which must be something.
  const Trial& best() const { return *best_; }

 private:
  const Problem& problem_;
  const Trials& earlier_;
  const Scales& scales_;
  std::size_t allowance_;
  Trials own_;
  const Trial* best_ = nullptr;
};

// Shares `count` excursions of at most `allowance` new designs each, and adds those to `trials` in the pieces' order.
void run_excursions(const Problem& problem, const Scales& scales, std::size_t count, std::size_t allowance,
                    const std::function<void(std::size_t, Excursion&)>& work, Trials& trials);

}  // namespace spurcast::search
