// The `optimize` job: the values of some of the study's numbers that make one result best, under conditions on others.
#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "jobs/optimize/optimization.hpp"
#include "pipeline/run/console.hpp"
#include "pipeline/run/summary.hpp"

namespace spurcast {
namespace {

// The rough cost of planning one stage anew.
constexpr double seconds_per_plan = 3e-4;

class OptimizeStage : public SearchHandle {
 public:
  explicit OptimizeStage(StagePlan& plan) : SearchHandle(plan), optimization_(plan) {
    absorb_axes(plan);
    define_axes(plan);
    Task& task = plan.add_task(optimization_.sweeps, seconds_per_search(),
                               [this] { return search_worker(optimization_, *this); });
    task.inherits_from.clear();  // the study as written is one design among many
    task.shares_points = true;
    task.most_block_points = 1;
    for (const Stage* input : optimization_.alterations.chain()) {
      if (optimization_.changes(*input)) continue;
      for (const Task& theirs : input->tasks()) {
        for (const Result& result : theirs.results) task.needs_stored.push_back(&result);
      }
    }
    add_results(plan, task);
  }

  std::string cost() const override {
    std::vector<std::string> names;
    for (const Stage* input : optimization_.alterations.chain()) {
      if (optimization_.changes(*input) && !input->is_replay()) names.push_back(input->name());
    }
    const std::uint64_t searches = optimization_.sweeps.points();
    return fmt::format("It tries up to {}{}, and computes {} for each: very roughly {} on one core",
                       format_count(optimization_.budget, "design"),
                       searches > 1 ? " at each of " + format_count(searches, "point") : "", fmt::join(names, ", "),
                       format_duration(static_cast<double>(searches) * seconds_per_search()));
  }

  Findings conclude() const override { return conclude_optimization(optimization_); }

  void summarize(Summary& summary) const override {
    summary.title = "Design found by " + stage().name();
    summary.closing_flags = ~harmless_flags;
    std::istringstream lines(stage().stored().findings().texts.at("summary"));
    for (std::string line; std::getline(lines, line);) summary.close(line);
  }

 private:
  double seconds_per_search() const {
    double seconds = 0;
    for (const Stage* input : optimization_.alterations.chain()) {
      if (!optimization_.changes(*input)) continue;
      seconds += seconds_per_plan;
      for (const Task& task : input->tasks())
        seconds += task.seconds_per_point * static_cast<double>(task.axes.without(optimization_.sweeps).points());
    }
    return seconds * static_cast<double>(optimization_.budget);
  }

  // The stage has one point for each search.
  void absorb_axes(StagePlan& plan) const {
    for (const Measure& measure : optimization_.goals.measures()) {
      const std::string path = settings().has(measure.item, Kind::result) ? measure.item : measure.item + ".result";
      for (const AxisRef& axis : measure.source.result->point_axes.without(optimization_.sweeps))
        plan.absorb(path, *axis);
    }
  }

  void define_axes(StagePlan& plan) const {
    Axis variables{"variable", "1", "Entry of vary"};
    for (const DesignVariable& variable : optimization_.variables) variables.labels.push_back(variable.key);
    Axis conditions{"condition", "1", "Entry of require"};
    for (const Measure& measure : std::span(optimization_.goals.measures()).subspan(1))
      conditions.labels.push_back(measure.label);
    plan.define_axis(std::move(variables));
    plan.define_axis(std::move(conditions));
    plan.define_axis({"trial", "1", "Design, in the order of the search", {}, {}, optimization_.budget});
  }

  void add_results(StagePlan& plan, Task& task) const {
    plan.add_results({"best", "feasible", "tried", "best_trial", "tried_values"});
    for (const char* name : {"objective", "tried_objective"})
      plan.add_result(name).unit = optimization_.goals.objective().unit;
    if (!optimization_.goals.bounds().empty())
      plan.add_results({"conditions", "slack", "tried_conditions", "tried_slack"});
    plan.add_results({"tried_feasible", "tried_flags"});
    const auto status_meanings = stage().result("status").attributes;
    plan.add_result("tried_status").attributes = status_meanings;
    // In the order of search::Ending.
    plan.add_result("ending").attributes = {
        {"flag_values", "0 1 2"},
        {"flag_meanings", "exhaustive settled spent"},
        {"flag_descriptions", "every design was tried\nno step from the best design improves it\nthe designs ran out"}};
    for (Result& result : task.results) result.is_essential = true;
  }

  Optimization optimization_;
};

// The keys that choose among a result's values.
std::vector<Key> measure_keys(const std::string& item) {
  using namespace key;
  return {result(item + ".result", "The result, as STAGE.RESULT; of a phasor, its magnitude counts").required(),
          integer(item + ".harmonic", 0, 511,
                  "Take only this harmonic; left out, the worst of all that the result has counts")
              .fixed(),
          text(item + ".at.*", "Only this label or value on another of the result's own axes, such as detector: peak")};
}

std::vector<Key> optimize_keys() {
  using namespace key;
  std::vector<Key> keys = {
      group("vary[]", "A number that the search may change").required(),
      text("vary[].key", "STAGE.KEY, as after --set. Of a value with a tolerance, the nominal is varied").required(),
      text("vary[].key[]", "Several keys that take the same value, as one part does in two stages").required(),
      text("vary[].from", "The lowest value to try, in that key's unit").required(),
      text("vary[].to", "The highest value to try, in that key's unit").required(),
      word("vary[].series", series_names(), "Only preferred values of this E series, or only whole numbers")};
  const auto add = [&](const std::vector<Key>& more) { keys.insert(keys.end(), more.begin(), more.end()); };
  add({result("maximize", "STAGE.RESULT whose least value over the poses and samples is to be greatest")});
  add(measure_keys("maximize"));
  add({result("minimize", "STAGE.RESULT whose greatest value is to be least")});
  add(measure_keys("minimize"));
  add({group("require[]", "A condition that a design must meet at every pose and in every sample")});
  add(measure_keys("require[]"));
  add({quantity("require[].min", "", -HUGE_VAL, HUGE_VAL, "The least value that is allowed, in the result's unit")
           .unit_of("result"),
       quantity("require[].max", "", -HUGE_VAL, HUGE_VAL, "The greatest value that is allowed, in the result's unit")
           .unit_of("result"),
       word("sweeps", {"each", "worst"},
            "For sweeps that are not poses: a best design at each point, or one for the worst of them")
           .by_default("each"),
       integer("designs", search::least_budget, 100'000, "The most designs to try; else 400 for each variable")
           .fixed()});
  return keys;
}

}  // namespace

Job optimize_job() {
  return {
      "optimize",
      "The design that makes a result best under conditions, with the worst pose and sample counting",
      2,
      optimize_keys(),
      {{"best",
        "1",
        "Each variable's value in the best design, in SI; in the nearest, where none is feasible",
        {"variable"}},
       {"objective", "", "That design's worst value of the result that is maximised or minimised, in its unit"},
       {"feasible", "1", "1 where that design meets every condition", {}, Type::byte},
       {"conditions",
        "1",
        "The best design's worst value of each condition's result, in that result's unit",
        {"condition"}},
       {"slack",
        "1",
        "How far each of those values lies within its min and max; negative where it misses them",
        {"condition"}},
       {"tried", "1", "How many designs were tried. The later rows of the tried_ results are NaN, or 0"},
       {"best_trial", "1", "The best design's index among those that were tried"},
       {"ending",
        "1",
        "0 where every design was tried, 1 where the search settled, 2 where its designs ran out",
        {},
        Type::byte},
       {"tried_values", "1", "Each design's variables, in SI", {"trial", "variable"}},
       {"tried_objective", "", "Each tried design's objective; NaN where it has no answer", {"trial"}},
       {"tried_feasible", "1", "1 where a tried design meets every condition", {"trial"}, Type::byte},
       {"tried_conditions", "1", "Each tried design's worst value of each condition's result", {"trial", "condition"}},
       {"tried_slack", "1", "How far each of those values lies within its min and max", {"trial", "condition"}},
       {"tried_status",
        "1",
        "The status of a tried design's points without an answer; 0 where all have one",
        {"trial"},
        Type::byte},
       {"tried_flags", "1", "The flags of all points of each tried design", {"trial"}, Type::mask}},
      plan_with<OptimizeStage>};
}

}  // namespace spurcast
