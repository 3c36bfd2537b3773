#include "jobs/optimize/optimization.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "pipeline/error.hpp"
#include "pipeline/plan/block.hpp"

namespace spurcast {
namespace {

// With this many, the search finds the optima of tests/kernels/search. It ends sooner where it settles.
constexpr std::size_t designs_per_variable = 400;

// A study that a run would refuse whatever the design is refused here, such as one that varies a parameter that its
// netlist lacks. Some designs may be impossible, so it takes several to tell.
void check_designs(const Optimization& optimization, const Settings& settings) {
  constexpr std::size_t most_tries = 64;
  std::vector<search::Values> designs = search::spread_designs(optimization.ranges(), most_tries);
  if (const auto written = optimization.as_written()) designs.push_back(*written);
  std::string first_reason;
  for (const search::Values& values : designs) {
    try {
      optimization.alterations.alter(assignments_of(optimization.variables, values));
      return;
    } catch (const InputError& error) {
      if (first_reason.empty()) first_reason = error.what();
    }
  }
  settings.refuse("vary", fmt::format("none of {} designs spread over these ranges makes a valid study. The first: {}",
                                      most_tries, first_reason));
}

// One of a design's bounds for each entry of `require`: the one that it keeps least.
std::vector<std::size_t> tightest_bounds(const Goals& goals, const Assessment& design) {
  std::vector<std::size_t> tightest;
  for (std::size_t b = 0; b < goals.bounds().size(); ++b) {
    if (goals.bounds()[b].measure > tightest.size()) tightest.push_back(b);
    if (design.slacks[b] < design.slacks[tightest.back()]) tightest.back() = b;
  }
  return tightest;
}

class SearchWorker : public Worker {
 public:
  SearchWorker(const Optimization& optimization, const SearchHandle& handle)
      : optimization_(optimization), goals_(optimization.goals), handle_(handle) {}

  void compute(Block& block) override {
    for (std::size_t i = 0; i < block.size(); ++i) store(block, i, search::find_best(problem_at(block, i)));
  }

 private:
  search::Problem problem_at(const Block& block, std::size_t i) {
    const auto all_designs = static_cast<double>(optimization_.budget * optimization_.sweeps.points());
    const std::size_t before = searches_++ * optimization_.budget;
    return {
        .ranges = optimization_.ranges(),
        .bounds = goals_.bounds().size(),
        .notes = goals_.notes(),
        .evaluate = [this, flat = block.first() + i](const search::Values& values) { return evaluate(values, flat); },
        .budget = optimization_.budget,
        .known = optimization_.as_written(),
        .share = [&block](std::uint64_t count, const std::function<void(std::uint64_t)>& work,
                          std::span<std::uint64_t> words) { block.share()(count, work, {}, words); },
        .progress =
            [this, before, all_designs](std::size_t tried) {
              handle_.set_share_done(std::max(handle_.share_done(), static_cast<double>(before + tried) / all_designs));
            }};
  }

  search::Figures evaluate(const search::Values& values, std::uint64_t flat) const {
    std::vector<double> key = values;
    key.push_back(static_cast<double>(flat));
    if (const std::vector<double>* noted = handle_.journal().find(key))
      return search::Figures::unpacked(*noted, goals_.bounds().size());
    search::Figures figures = goals_.figures(optimization_.assess(values, optimization_.sweeps.point(flat)));
    handle_.journal().add(key, figures.packed());
    return figures;
  }

  // The names of a design's results begin with `prefix`, and it is their row number `row`.
  void store_design(Block& block, const std::string& prefix, std::size_t row, const search::Trial& trial) const {
    const Assessment design = goals_.assessment(trial.figures);
    std::ranges::copy(trial.values,
                      &block.real(prefix.empty() ? "best" : prefix + "values")[row * trial.values.size()]);
    block.real(prefix + "objective")[row] = design.objective;
    block.byte(prefix + "feasible")[row] = trial.figures.is_feasible() ? 1 : 0;
    const std::vector<std::size_t> tightest = tightest_bounds(goals_, design);
    for (std::size_t c = 0; c < tightest.size(); ++c) {
      block.real(prefix + "conditions")[row * tightest.size() + c] = design.values[tightest[c]];
      block.real(prefix + "slack")[row * tightest.size() + c] = design.slacks[tightest[c]];
    }
  }

  void store(Block& block, std::size_t i, const search::Found& found) const {
    for (std::size_t t = 0; t < found.trials.size(); ++t) {
      const std::size_t row = i * optimization_.budget + t;
      const Standing standing = goals_.assessment(found.trials[t].figures).standing;
      store_design(block, "tried_", row, found.trials[t]);
      block.byte("tried_status")[row] = static_cast<std::uint8_t>(standing.status);
      block.mask("tried_flags")[row] = standing.flags;
    }
    const search::Trial& best = found.trials[found.best];
    store_design(block, "", i, best);
    block.real("tried")[i] = static_cast<double>(found.trials.size());
    block.real("best_trial")[i] = static_cast<double>(found.best);
    block.byte("ending")[i] = static_cast<std::uint8_t>(found.ending);
    block.add_flags(i, goals_.assessment(best.figures).standing.flags);
    if (best.figures.has_answer()) return;
    const Standing why = optimization_.assess(best.values, block.point(i)).standing;
    block.fail(i, static_cast<std::uint8_t>(why.ok() ? Status::impossible : why.status),
               fmt::format("none of the {} designs tried has an answer. With {}: {}", found.trials.size(),
                           describe_design(optimization_.variables, best.values), why.reason));
  }

  const Optimization& optimization_;
  const Goals& goals_;
  const SearchHandle& handle_;
  std::size_t searches_ = 0;  // that this rank has begun
};

}  // namespace

Optimization::Optimization(const StagePlan& plan)
    : stage(plan.stage()),
      goals(plan.settings()),
      sweeps(plan.settings().word("sweeps") == "each" ? stage.axes().of_kind(AxisKind::sweep) : Axes()),
      alterations(plan, goals.stages(), sweeps),
      variables(read_design_variables(plan.settings(), alterations)) {
  const Settings& settings = plan.settings();
  for (const Measure& measure : goals.measures()) {
    if (changes(*measure.source.stage)) continue;
    settings.refuse(measure.item,
                    fmt::format("{} depends on none of the variables, so no design can change it", measure.name));
  }
  check_designs(*this, settings);
  const double most = settings.has("designs") ? settings.constant("designs")
                                              : static_cast<double>(designs_per_variable * variables.size());
  budget = static_cast<std::size_t>(std::min(most, search::count_designs(ranges())));
}

std::vector<search::Range> Optimization::ranges() const {
  std::vector<search::Range> found;
  found.reserve(variables.size());
  for (const DesignVariable& variable : variables) found.push_back(variable.range);
  return found;
}

bool Optimization::changes(const Stage& other) const {
  const auto reaches = [&](const Target& target) { return Alterations::reaches(target.stage(), other); };
  return std::ranges::any_of(
      variables, [&](const DesignVariable& variable) { return std::ranges::any_of(variable.targets, reaches); });
}

std::optional<search::Values> Optimization::as_written() const {
  search::Values values;
  for (const DesignVariable& variable : variables) {
    if (!variable.as_written) return {};
    values.push_back(*variable.as_written);
  }
  return values;
}

Assessment Optimization::assess(const search::Values& values, const Point& point) const {
  try {
    const Alterations::Stages altered = alterations.alter(assignments_of(variables, values));
    std::vector<const Stage*> stages;
    stages.reserve(altered.size());
    for (const auto& each : altered) stages.push_back(each.get());
    return goals.assess(stages, sweeps, point);
  } catch (const InputError& error) {
    Assessment refused = goals.without_answer(impossible(error.what()));
    refused.is_refused = true;
    return refused;
  } catch (const std::exception& error) {
    throw std::runtime_error(fmt::format("with {}: {}", flags_of(variables, values), error.what()));
  }
}

std::unique_ptr<Worker> search_worker(const Optimization& optimization, const SearchHandle& handle) {
  return std::make_unique<SearchWorker>(optimization, handle);
}

}  // namespace spurcast
