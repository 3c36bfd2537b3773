// The `statistics` job: reduces results over the samples, or over other axes.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "jobs/planning.hpp"
#include "jobs/statistics/causes.hpp"
#include "jobs/statistics/reduction.hpp"
#include "pipeline/error.hpp"

namespace spurcast {
namespace {

constexpr std::size_t most_quantiles = 101;
// The covariance takes every value where there are no more than these: of columns, and of entries over all points.
constexpr double most_covariance_columns = 64;
constexpr double most_covariance_entries = 1e6;

// Rough costs: of a kept point, and of each value that it reduces.
constexpr double seconds_per_point = 5e-6;
constexpr double seconds_per_status = 5e-8;
constexpr double seconds_per_described_value = 2e-7;
constexpr double seconds_per_covariance_value = 1e-7;

Axes read_over(const Settings& settings, const Axes& axes) {
  std::vector<std::string> names;
  for (const AxisRef& axis : axes) names.push_back(axis->name);
  if (settings.count("over") == 0) settings.refuse("over", "expected one or more axes");
  Axes over;
  for (std::size_t k = 0; k < settings.count("over"); ++k) {
    const std::string& name = settings.word(fmt::format("over.{}", k));
    if (!axes.find(name)) {
      const std::string theirs =
          names.empty() ? "they have none at all" : fmt::format("they have {}", fmt::join(names, ", "));
      settings.refuse("over", fmt::format("these results have no sweep or samples on the axis {}; {}.{}",
                                          in_quotes(name), theirs, suggestion(name, names)));
    }
    over.add(axes.find(name));
  }
  return axes.shared_with(over);
}

DescriptionRequest read_request(const Settings& settings) {
  if (settings.count("quantiles") == 0 || settings.count("quantiles") > most_quantiles)
    settings.refuse("quantiles", fmt::format("expected 1 to {} probabilities", most_quantiles));
  return {.probabilities = settings.constants("quantiles"),
          .bins = static_cast<std::size_t>(settings.constant("bins")),
          .confidence = settings.constant("confidence")};
}

// Every value, where the matrix stays small; else only the variables that have one value at each point.
std::vector<Reduction::Column> covariance_columns(const Reduction& reduction) {
  double all = 0;
  for (const Reduction::Item& item : reduction.items) all += static_cast<double>(item.variable.width);
  const auto points = static_cast<double>(reduction.kept_axes().points());
  const bool small = all <= most_covariance_columns && all * all * points <= most_covariance_entries;
  std::vector<Reduction::Column> columns;
  for (std::size_t k = 0; k < reduction.items.size(); ++k) {
    const std::size_t width = reduction.items[k].variable.width;
    if (width > 1 && !small) continue;
    for (std::size_t column = 0; column < width; ++column) columns.push_back({k, column});
  }
  return columns;
}

// A result's own axis may be named like one that this job adds, as with the quantiles of quantiles.
void rename_clashing_axes(const Job& job, Variable& variable) {
  std::set<std::string> taken;
  for (const ResultDeclaration& declared : job.results) taken.insert(declared.axes.begin(), declared.axes.end());
  for (AxisRef& axis : variable.own_axes) {
    Axis renamed = *axis;
    while (taken.contains(renamed.name)) renamed.name.insert(0, "of_");
    taken.insert(renamed.name);
    if (renamed.name != axis->name) axis = std::make_shared<const Axis>(std::move(renamed));
  }
}

// A file holds each axis once, so the results' own axes must agree wherever their names do.
void check_own_axes(const Settings& settings, const Reduction& reduction) {
  std::map<std::string, std::vector<double>> known;
  for (const Reduction::Item& item : reduction.items) {
    for (const AxisRef& axis : item.variable.own_axes) {
      std::vector<double> values = axis->values;
      values.resize(axis->size());
      known.try_emplace(axis->name, values);
      if (known.at(axis->name) == values) continue;
      settings.refuse("of",
                      "these results differ in their axis " + axis->name + "; give each its own statistics stage");
    }
  }
}

Reduction read_reduction(StagePlan& plan) {
  const Settings& settings = plan.settings();
  Reduction reduction{
      .stage = plan.stage(), .over = read_over(settings, plan.stage().axes()), .request = read_request(settings)};
  const bool over_samples = reduction.over.size() == 1 && reduction.over.find("sample");
  const bool total = settings.word("blame") == "total";
  const bool linear = settings.boolean("linear");
  if (!over_samples && (total || linear))
    settings.refuse(total ? "blame" : "linear", "this needs a reduction over sample alone");
  reduction.blames = over_samples && settings.word("blame") != "none";
  for (std::size_t k = 0; k < settings.count("of"); ++k) {
    const std::string path = fmt::format("of.{}", k);
    Reduction::Item item{read_variable(settings, path)};
    rename_clashing_axes(plan.stage().job(), item.variable);
    for (const Reduction::Item& earlier : reduction.items) {
      if (earlier.variable.name == item.variable.name) settings.refuse(path, "this result is listed twice");
    }
    if (linear) item.linear = replayed(plan, item.variable, Design::linear);
    if (total) item.redrawn = replayed(plan, item.variable, Design::redrawn);
    reduction.items.push_back(item);
    if (item.variable.part == Part::magnitude)
      reduction.items.push_back({phase_of(item.variable), item.linear, item.redrawn});
  }
  check_own_axes(settings, reduction);
  reduction.columns = covariance_columns(reduction);
  return reduction;
}

class StatisticsStage : public Handle {
 public:
  explicit StatisticsStage(StagePlan& plan) : Handle(plan), reduction_(read_reduction(plan)) {
    define_axes(plan);
    // The worker gathers the statuses itself, since a kept point stands for many.
    Task& caveats = add_task(plan, reduction_.kept_axes(), cost(seconds_per_status, 1),
                             [this] { return caveat_worker(reduction_); });
    caveats.inherits_from.clear();
    caveats.needs_stored = results_to_store();
    for (const Reduction::Item& item : reduction_.items) add_describing_task(plan, item);
    const bool linear = settings().boolean("linear");
    if (!reduction_.columns.empty()) {
      add_task(plan, reduction_.kept_axes(), cost(seconds_per_covariance_value, reduction_.columns.size()),
               [this] { return covariance_worker(reduction_); });
      plan.add_result("covariance");
      if (linear) plan.add_result("linear_covariance");
    }
    if (linear) add_input_covariance(plan);
  }

  void summarize(Summary& summary) const override { summarize_reduction(reduction_, summary); }

 private:
  double cost(double seconds_per_value, std::size_t columns) const {
    return seconds_per_point + seconds_per_value * static_cast<double>(reduction_.over.points() * columns);
  }

  Task& add_task(StagePlan& plan, const Axes& axes, double seconds,
                 std::function<std::unique_ptr<Worker>()> start) const {
    Task& task = plan.add_task(axes, seconds, std::move(start));
    task.shares_points = reduction_.over.points() >= Stretches::least_shared_size;
    return task;
  }

  std::vector<const Result*> results_to_store() const {
    std::vector<const Result*> needed =
        reduction_.blames ? results_behind_blame(stage()) : std::vector<const Result*>();
    for (const Reduction::Item& item : reduction_.items) {
      const ResultRef source = item.variable.source;
      if (!can_reduce_in_passing(source, reduction_.over, reduction_.items.size())) needed.push_back(source.result);
      for (const ResultRef replay : {item.linear, item.redrawn}) {
        if (replay.stage != nullptr) needed.push_back(replay.result);
      }
    }
    return needed;
  }

  void define_axes(StagePlan& plan) const {
    std::vector<std::string> over;
    std::vector<std::string> inputs;
    std::vector<std::string> variables;
    for (const AxisRef& axis : reduction_.over) over.push_back(axis->name);
    for (const UncertainInput& input : stage().uncertain_inputs()) inputs.push_back(input.name);
    variables.reserve(reduction_.columns.size());
    for (const Reduction::Column& column : reduction_.columns)
      variables.push_back(reduction_.items[column.item].variable.label(column.column));
    plan.define_axis({"probability", "1", "Share of the values below the quantile", reduction_.request.probabilities});
    plan.define_axis({"bin", "1", "Bin of the histogram", {}, {}, reduction_.request.bins});
    plan.define_axis({"bound", "1", "End of an interval", {}, {"low", "high"}});
    plan.define_axis({"reduced_axis", "1", "Axis that was reduced", {}, over});
    for (const std::string prefix : {"", "other_"}) {
      plan.define_axis({prefix + "input", "1", "A tolerance, or a winding's disorder", {}, inputs});
      plan.define_axis({prefix + "variable", "1", "A value of the results", {}, variables});
    }
  }

  void add_describing_task(StagePlan& plan, const Reduction::Item& item) const {
    const Variable& variable = item.variable;
    add_task(plan, variable.source.result->point_axes.without(reduction_.over),
             cost(seconds_per_described_value, variable.width),
             [this, &item] { return describing_worker(reduction_, item); });
    const auto add = [&](std::initializer_list<std::string_view> figures) {
      for (const std::string_view figure : figures) {
        Result& result = plan.add_result(fmt::format("NAME.{}", figure));
        result.name = fmt::format("{}.{}", variable.name, figure);
        const bool level_difference = figure.ends_with("deviation") && variable.unit.starts_with("dB");
        if (result.unit.empty()) result.unit = level_difference ? "dB" : variable.unit;
        result.own_axes.insert(result.own_axes.begin(), variable.own_axes.begin(), variable.own_axes.end());
      }
    };
    add({"mean", "deviation", "min", "max", "mode", "count", "missing", "mean_interval", "quantiles", "histogram",
         "histogram_range", "min_at", "max_at"});
    if (reduction_.blames) add({"first_order"});
    if (item.redrawn.stage != nullptr) add({"total_order"});
    if (item.linear.stage != nullptr) add({"nominal", "jacobian", "linear_deviation"});
  }

  void add_input_covariance(StagePlan& plan) const {
    for (const UncertainInput& input : stage().uncertain_inputs()) {
      if (input.tolerance == nullptr)
        plan.warn("linear", input.name + " has no derivative, so linear propagation leaves it out");
    }
    add_point_task(plan, {}, seconds_per_point, [this](Block& block, std::size_t /*i*/, const Point& /*point*/) {
      std::ranges::copy(input_covariance(stage()), block.real("input_covariance").begin());
      return Standing{};
    });
    plan.add_result("input_covariance");
  }

  Reduction reduction_;
};

}  // namespace

Job statistics_job() {
  using namespace key;
  return {
      "statistics",
      "Spread, extremes, covariance and causes of other stages' results",
      3,
      {result("of[]", "A result to describe, as STAGE.RESULT; a phasor gives its magnitude and its phase").required(),
       result("of[].result", "A result to describe, as STAGE.RESULT, where a harmonic is to be chosen").required(),
       integer("of[].harmonic", 0, 511, "Describe only this harmonic of the result").fixed(),
       text("over[]", "The axes over which the statistics are taken; the others stay axes of the results")
           .by_default("[sample]"),
       quantity("quantiles[]", "1", 0, 1, "The probabilities at which quantiles are stored; 0.5 is the median")
           .by_default("[0.001, 0.025, 0.25, 0.5, 0.75, 0.975, 0.999]")
           .fixed(),
       integer("bins", 1, 10000, "The number of bins in each histogram").by_default("30").fixed(),
       quantity("confidence", "1", 0.5, 0.999999, "The confidence level of the interval on each mean")
           .by_default("0.95")
           .fixed(),
       word("blame", {"first_order", "total", "none"},
            "Each input's share of the variance (Sobol indices); total ones run the samples again for each input")
           .by_default("first_order"),
       boolean("linear", "Also propagate the tolerances linearly, through each result's derivatives")
           .by_default("false")},
      {{"NAME.mean", "",
        "The mean. NAME is STAGE.RESULT, then a chosen harmonic, then magnitude or phase for a phasor"},
       {"NAME.deviation", "", "The standard deviation about that mean"},
       {"NAME.min", "", "The least value; of a region's `inside` it is 0 wherever a point has no answer"},
       {"NAME.max", "", "The greatest value of any point"},
       {"NAME.mode", "", "The middle of the histogram's fullest bin"},
       {"NAME.count", "1", "The number of points that have an answer"},
       {"NAME.missing", "1", "The number of points without an answer, which the other figures leave out"},
       {"NAME.mean_interval", "", "Confidence interval of the mean", {"bound"}},
       {"NAME.quantiles",
        "",
        "The value below which each given share of the points lies, interpolated between neighbours",
        {"probability"}},
       {"NAME.histogram", "1", "The number of points in each of the equal bins", {"bin"}},
       {"NAME.histogram_range", "", "The outer edges of those bins", {"bound"}},
       {"NAME.min_at", "SI", "Where the least value lies", {"reduced_axis"}},
       {"NAME.max_at", "SI", "Where the greatest value lies", {"reduced_axis"}},
       {"NAME.first_order", "1", "Share of the variance that each input causes alone", {"input"}},
       {"NAME.total_order", "1", "That share with its interactions", {"input"}},
       {"NAME.nominal", "", "The value with every tolerance at its mean"},
       {"NAME.jacobian", "SI", "The derivative with respect to each input that has a tolerance", {"input"}},
       {"NAME.linear_deviation", "", "Standard deviation by linear propagation"},
       {"covariance",
        "SI",
        "The covariance of the described values; where they are many, only of results with a single one",
        {"variable", "other_variable"}},
       {"linear_covariance", "SI", "That covariance as linear propagation gives it", {"variable", "other_variable"}},
       {"input_covariance", "SI", "The covariance of the inputs that have tolerances", {"input", "other_input"}}},
      plan_with<StatisticsStage>};
}

}  // namespace spurcast
