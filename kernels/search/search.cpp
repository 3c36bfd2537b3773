#include "kernels/search/search.hpp"

#include <algorithm>
#include <boost/random/sobol.hpp>
#include <cmath>
#include <random>

#include "kernels/search/local.hpp"

namespace spurcast::search {
namespace {

// The share of the budget that may be used by the end of each phase. About a third goes to the global
// phases, and the rest to the local ones. What the last leaves is for a known design that proves better.
constexpr double spread_until = 0.2;
constexpr double evolve_until = 0.35;
constexpr double descend_until = 0.6;
constexpr double hop_until = 0.85;
constexpr double polish_until = 0.97;

// A local search takes about this many designs for each variable.
constexpr std::size_t designs_per_descent = 25;
constexpr std::size_t most_descents = 8;
// Fine enough to tell neighbouring optima apart; and as fine as a continuous range is.
constexpr Steps rough_steps = {0.08, 3e-4};
constexpr Steps fine_steps = {0.02, 1e-6};
// A gain below this, in the figures' scales, is not worth another round.
constexpr double least_gain = 1e-6;

// Sobol's and Mersenne's generators give 64 bits. The standard's distributions differ between libraries.
double unit_number(std::uint64_t bits) { return std::ldexp(static_cast<double>(bits >> 11), -53); }

std::vector<Values> every_design(std::span<const Range> ranges) {
  std::vector<Values> designs(static_cast<std::size_t>(count_designs(ranges)));
  for (std::size_t i = 0; i < designs.size(); ++i) {
    std::uint64_t rest = i;
    for (const Range& range : ranges) {
      designs[i].push_back(range.stepped(range.lowest(), static_cast<std::int64_t>(rest % range.count())));
      rest /= range.count();
    }
  }
  return designs;
}

class Search {
 public:
  explicit Search(const Problem& problem)
      : problem_(problem), ranges_(problem.ranges), scales_(trials_, problem.bounds) {
    for (std::size_t k = 0; k < ranges_.size(); ++k) {
      if (ranges_[k].is_discrete()) discrete_.push_back(k);
    }
  }

  Found run() {
    const bool tries_all = count_designs(ranges_) <= static_cast<double>(problem_.budget);
    try_each(tries_all ? every_design(ranges_) : spread_designs(ranges_, left_until(spread_until)));
    spread_ = trials_.size();
    // Until some design has an answer, there is nothing to improve.
    for (std::size_t count = 2 * spread_; !tries_all && !best().figures.has_answer(); count *= 2) {
      try_each(spread_designs(ranges_, std::min(count, share_of_budget(descend_until))));
      if (count >= share_of_budget(descend_until)) break;
    }
    scales_ = Scales(trials_, problem_.bounds);
    const Ending ending = tries_all ? Ending::exhaustive : improve() ? Ending::settled : Ending::spent;
    const auto place = std::ranges::find(trials_.all(), best().values, &Trial::values) - trials_.all().begin();
    return {{trials_.all().begin(), trials_.all().end()}, static_cast<std::size_t>(place), ending};
  }

 private:
  // It and the next two return whether they have come to rest.
  bool improve() {
    evolve();
    descend_from_valleys();
    const bool has_settled = settle(hop_until, polish_until);
    if (!problem_.known) return has_settled;
    const Trial& found = best();
    try_each({*problem_.known});
    return &best() == &found ? has_settled : settle(1, 1);
  }

  bool settle(double hop_share, double polish_share) {
    if (discrete_.size() == ranges_.size()) return hop_about(polish_share);
    const bool hops_rest = hop_about(hop_share);
    return polish(polish_share) && hops_rest;
  }

  // Tries the best design's neighbours in each discrete variable. A step there may pay only once the other variables
  // have followed it, as the turns must follow a capacitor to stay in tune; so each neighbour gets a descent.
  bool hop_about(double until) {
    constexpr std::int64_t furthest_look = 3;  // steps: rounding the others makes the way along a ridge uneven
    for (std::int64_t steps = 1; steps <= furthest_look && !discrete_.empty(); ++steps) {
      if (left_until(until) < 2 * discrete_.size()) return steps > 1;
      if (!hop(steps, until)) continue;
      while (hop(2 * steps, until)) steps *= 2;
      steps = 0;
    }
    return true;
  }

  // Returns whether it has found a better design.
  bool hop(std::int64_t steps, double until) {
    const std::size_t count = 2 * discrete_.size();
    const std::size_t allowance = std::min(left_until(until) / count, designs_per_descent * ranges_.size());
    if (allowance == 0) return false;
    const Trial& start = best();
    share(count, allowance, [&](std::size_t piece, Excursion& excursion) {
      const std::size_t k = discrete_[piece / 2];
      Values values = start.values;
      values[k] = ranges_[k].stepped(values[k], piece % 2 == 0 ? steps : -steps);
      if (values == start.values) return;
      excursion.attempt(values);
      descend(excursion, rough_steps, k);
    });
    return best().values != start.values && gains_on(start);
  }

  // Both local methods set out from the best design, again and again while either gains.
  bool polish(double until) {
    while (left_until(until) >= 2) {
      const Trial& start = best();
      share(2, std::min(left_until(until) / 2, 2 * designs_per_descent * ranges_.size()),
            [&](std::size_t piece, Excursion& excursion) {
              excursion.attempt(start.values);
              (piece == 0 ? refine_by_models : refine_by_simplex)(excursion, fine_steps);
            });
      if (!gains_on(start)) return true;
    }
    return false;
  }

  // Differential evolution (Storn and Price 1997) from the best designs so far. A member moves towards one of the
  // better half, and by the difference of two others. That follows ridges, and needs no slope.
  void evolve() {
    constexpr double crossover = 0.9;
    std::vector<const Trial*> members = by_merit();
    members.resize(std::min(members.size(), 4 + 3 * ranges_.size()));
    std::mt19937_64 random;  // its fixed seed gives the same designs in every run
    // Designs that are known cost nothing, so the generations are counted beforehand.
    for (std::size_t left = left_until(evolve_until) / members.size(); left > 0; --left) {
      std::vector<Values> children;
      for (const Trial* parent : members) {
        const Trial* leader = members[random() % ((members.size() + 1) / 2)];
        const Trial* first = members[random() % members.size()];
        const Trial* second = members[random() % members.size()];
        const double weight = 0.5 + 0.5 * unit_number(random());
        Values& child = children.emplace_back(parent->values);
        for (std::size_t k = 0; k < ranges_.size(); ++k) {
          if (unit_number(random()) > crossover) continue;
          const double step = place(*leader, k) - place(*parent, k) + place(*first, k) - place(*second, k);
          child[k] = ranges_[k].value_at(place(*parent, k) + weight * step);
        }
      }
      try_each(children);
      for (std::size_t i = 0; i < members.size(); ++i) {
        const Trial* child = trials_.find(children[i]);
        if (!scales_.is_better(*members[i], *child)) members[i] = child;
      }
      sort_by_merit(members);
    }
  }

  // Descends from each design that has no better one nearby, as in multi-level single linkage (Rinnooy Kan and Timmer
  // 1987). Nearby is a little over the spacing of the first designs.
  void descend_from_valleys() {
    constexpr double widest = 0.3;
    const double spacing = std::pow(static_cast<double>(spread_), -1 / static_cast<double>(ranges_.size()));
    const double nearby = std::min(1.5 * spacing, widest);
    const std::size_t left = left_until(descend_until);
    // A descent that is cut short has mostly shown what its valley is worth, and the best is carried on afterwards.
    const std::size_t most =
        std::clamp<std::size_t>(2 * left / (designs_per_descent * ranges_.size()), 1, most_descents);
    const std::vector<const Trial*> ranked = by_merit();
    std::vector<const Trial*> starts;
    for (auto trial = ranked.begin(); trial != ranked.end() && starts.size() < most; ++trial) {
      const auto is_near = [&](const Trial* better) { return distance(*better, **trial) < nearby; };
      if ((*trial)->figures.has_answer() && std::none_of(ranked.begin(), trial, is_near)) starts.push_back(*trial);
    }
    if (starts.empty()) return;
    share(starts.size(), left / starts.size(), [&](std::size_t piece, Excursion& excursion) {
      excursion.attempt(starts[piece]->values);
      descend(excursion, {std::min(rough_steps.first, spacing / 2), rough_steps.last});
    });
  }

  void try_each(std::vector<Values> designs) {
    std::erase_if(designs, [&](const Values& values) { return trials_.find(values) != nullptr; });
    share(designs.size(), 1, [&](std::size_t piece, Excursion& excursion) { excursion.attempt(designs[piece]); });
  }

  void share(std::size_t count, std::size_t allowance, const std::function<void(std::size_t, Excursion&)>& work) {
    run_excursions(problem_, scales_, count, allowance, work, trials_);
  }

  std::size_t share_of_budget(double share) const {
    return static_cast<std::size_t>(share * static_cast<double>(problem_.budget));
  }

  std::size_t left_until(double share) const {
    return share_of_budget(share) - std::min(share_of_budget(share), trials_.size());
  }

  const Trial& best() const {
    return *std::ranges::min_element(trials_.all(), {}, [&](const Trial& trial) { return scales_.merit(trial); });
  }

  bool gains_on(const Trial& earlier) const {
    const Trial& latest = best();
    if (latest.figures.is_feasible() != earlier.figures.is_feasible()) return true;
    if (latest.figures.has_answer() != earlier.figures.has_answer()) return true;
    if (!latest.figures.is_feasible()) return scales_.merit(earlier).miss - scales_.merit(latest).miss > least_gain;
    return scales_.objective(earlier.figures) - scales_.objective(latest.figures) > least_gain;
  }

  void sort_by_merit(std::vector<const Trial*>& trials) const {
    std::ranges::stable_sort(trials, [&](const Trial* a, const Trial* b) { return scales_.is_better(*a, *b); });
  }

  std::vector<const Trial*> by_merit() const {
    std::vector<const Trial*> ranked;
    ranked.reserve(trials_.size());
    for (const Trial& trial : trials_.all()) ranked.push_back(&trial);
    sort_by_merit(ranked);
    return ranked;
  }

  double place(const Trial& trial, std::size_t k) const { return ranges_[k].place_of(trial.values[k]); }

  double distance(const Trial& a, const Trial& b) const {
    double longest = 0;
    for (std::size_t k = 0; k < ranges_.size(); ++k) longest = std::max(longest, std::abs(place(a, k) - place(b, k)));
    return longest;
  }

  const Problem& problem_;
  const std::vector<Range>& ranges_;
  std::vector<std::size_t> discrete_;
  Trials trials_;
  Scales scales_;
  std::size_t spread_ = 0;  // how many designs the first phase tried
};

}  // namespace

double count_designs(std::span<const Range> ranges) {
  double count = 1;
  for (const Range& range : ranges) count *= range.is_discrete() ? static_cast<double>(range.count()) : HUGE_VAL;
  return count;
}

std::vector<Values> spread_designs(std::span<const Range> ranges, std::size_t count) {
  boost::random::sobol sequence(ranges.size());
  std::vector<Values> designs(count);
  for (Values& values : designs) {
    for (const Range& range : ranges) values.push_back(range.value_at(unit_number(sequence())));
  }
  return designs;
}

Found find_best(const Problem& problem) { return Search(problem).run(); }

}  // namespace spurcast::search
