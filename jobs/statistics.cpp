// The `statistics` job: reduces results over the samples, or over other axes.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "jobs/planning.hpp"
#include "jobs/statistics/causes.hpp"
#include "jobs/statistics/caveats.hpp"
#include "jobs/statistics/reduction.hpp"
#include "pipeline/error.hpp"

namespace spurcast {
namespace {

class DescribingWorker : public Worker {
 public:
  DescribingWorker(const Stage& stage, const Reduction::Item& item)
      : stage_(stage),
        reduction_(*stage.kept<Reduction>()),
        v_(item.variable),
        slab_(v_.source, reduction_.over),
        covariance_(input_covariance(stage)) {
    if (reduction_.blames) blame_.emplace(stage, v_);
    if (item.linear.stage != nullptr) linear_ = replay_slab(item.linear);
    if (item.redrawn.stage != nullptr) redrawn_ = replay_slab(item.redrawn);
  }

  void compute(Block& block) override {
    rows_.clear();
    for (const ResultDeclaration& declared : stage_.job().results) {
      const std::string name = v_.name + declared.name.substr(std::min(declared.name.find('.'), declared.name.size()));
      if (block.has(name)) rows_[name.substr(v_.name.size() + 1)] = block.real(name);
    }
    cells_ = block.size() * v_.width;
    for (std::size_t i = 0; i < block.size(); ++i) {
      slab_.focus(block, i);
      if (linear_) linear_->focus(block, i);
      if (redrawn_) redrawn_->focus(block, i);
      if (blame_) blame_->move_to(block.point(i));
      for (std::size_t column = 0; column < v_.width; ++column) reduce(i * v_.width + column, column);
    }
  }

 private:
  std::span<double> row(std::string_view name, std::size_t cell) const {
    const std::span<double> all = rows_.find(name)->second;
    return all.subspan(cell * (all.size() / cells_), all.size() / cells_);
  }

  void reduce(std::size_t cell, std::size_t column) const {
    const Series series = slab_.series(v_, column);
    const Description d = describe(series, reduction_.request);
    const auto put = [&](std::string_view name, double value) { row(name, cell)[0] = value; };
    const auto put_row = [&](std::string_view name, std::span<const double> values) {
      std::ranges::copy(values, row(name, cell).begin());
    };
    put("mean", d.mean), put("deviation", d.deviation), put("min", d.min), put("max", d.max), put("mode", d.mode);
    put("count", static_cast<double>(d.count)), put("missing", static_cast<double>(series.size - d.count));
    put_row("mean_interval", d.mean_interval), put_row("quantiles", d.quantiles);
    put_row("histogram", d.histogram), put_row("histogram_range", d.histogram_range);
    const Axes& over = reduction_.over;
    for (std::size_t k = 0; k < over.size() && d.count > 0; ++k) {
      row("min_at", cell)[k] = over[k]->value(over.point(d.min_at).index[over[k]->id]);
      row("max_at", cell)[k] = over[k]->value(over.point(d.max_at).index[over[k]->id]);
    }
    if (blame_) blame_->first_order(series, row("first_order", cell));
    if (blame_ && redrawn_) blame_->total(series, redrawn_->series(v_, column), row("total_order", cell));
    if (!linear_) return;
    const Series design = linear_->series(v_, column);
    const std::span<double> jacobian = row("jacobian", cell);
    design.read(0, row("nominal", cell));
    differentiate(stage_, design, jacobian);
    put("linear_deviation", std::sqrt(propagate(jacobian, covariance_, jacobian.size())[0]));
  }

  const Stage& stage_;
  const Reduction& reduction_;
  const Variable& v_;
  Slab slab_;
  std::vector<double> covariance_;
  std::optional<Slab> linear_, redrawn_;
  std::optional<Blame> blame_;
  std::map<std::string, std::span<double>, std::less<>> rows_;
  std::size_t cells_ = 0;
};

class CovarianceWorker : public Worker {
 public:
  explicit CovarianceWorker(const Stage& stage) : stage_(stage), reduction_(*stage.kept<Reduction>()) {
    for (const Reduction::Column& column : reduction_.columns) {
      const Reduction::Item& item = reduction_.items[column.item];
      slabs_.try_emplace(column.item, item.variable.source, reduction_.over, reduction_.items.size());
      if (item.linear.stage != nullptr)
        designs_.try_emplace(column.item, replay_slab(item.linear, reduction_.items.size()));
    }
  }

  void compute(Block& block) override {
    const std::size_t n = reduction_.columns.size();
    const std::size_t inputs = stage_.uncertain_inputs().size();
    const std::vector<double> given = input_covariance(stage_);
    for (std::size_t i = 0; i < block.size(); ++i) {
      for (auto* slabs : {&slabs_, &designs_}) {
        for (auto& entry : *slabs) entry.second.focus(block, i);
      }
      std::vector<Series> series;
      std::vector<double> jacobian(n * inputs);
      for (const Reduction::Column& column : reduction_.columns) {
        const Variable& v = reduction_.items[column.item].variable;
        if (designs_.contains(column.item))
          differentiate(stage_, designs_.at(column.item).series(v, column.column),
                        std::span(jacobian).subspan(series.size() * inputs));
        series.push_back(slabs_.at(column.item).series(v, column.column));
      }
      std::ranges::copy(covariance(series), &block.real("covariance")[i * n * n]);
      if (block.has("linear_covariance"))
        std::ranges::copy(propagate(jacobian, given, inputs), &block.real("linear_covariance")[i * n * n]);
    }
  }

 private:
  const Stage& stage_;
  const Reduction& reduction_;
  std::map<std::size_t, Slab> slabs_, designs_;
};

Axes read_over(const Stage& stage) {
  std::vector<std::string> names;
  for (const AxisRef& axis : stage.axes()) names.push_back(axis->name);
  if (stage.count("over") == 0) stage.refuse("over", "expected one or more axes");
  Axes over;
  for (std::size_t k = 0; k < stage.count("over"); ++k) {
    const std::string& name = stage.word(fmt::format("over.{}", k));
    if (!stage.axes().find(name)) {
      stage.refuse("over", fmt::format("these results have no sweep or samples on the axis {}; {}.{}", in_quotes(name),
                                       names.empty() ? "they have none at all"
                                                     : fmt::format("they have {}", fmt::join(names, ", ")),
                                       suggestion(name, names)));
    }
    over.add(stage.axes().find(name));
  }
  return stage.axes().without(stage.axes().without(over));
}

// Every value, where the matrix stays small; else only the variables that have one value at each point.
std::vector<Reduction::Column> covariance_columns(const Reduction& reduction, double points) {
  double all = 0;
  for (const Reduction::Item& item : reduction.items) all += static_cast<double>(item.variable.width);
  std::vector<Reduction::Column> columns;
  for (std::size_t k = 0; k < reduction.items.size(); ++k) {
    const std::size_t width = reduction.items[k].variable.width;
    for (std::size_t column = 0; column < width && (width == 1 || (all <= 64 && all * all * points <= 1e6)); ++column)
      columns.push_back({k, column});
  }
  return columns;
}

// A result's own axis may be named like one that this job adds, as with the quantiles of quantiles.
void rename_clashing_axes(const Job& job, Variable& v) {
  std::set<std::string> taken;
  for (const ResultDeclaration& declared : job.results) taken.insert(declared.axes.begin(), declared.axes.end());
  for (AxisRef& axis : v.own_axes) {
    Axis renamed = *axis;
    while (!taken.insert(renamed.name).second) renamed.name.insert(0, "of_");
    if (renamed.name != axis->name) axis = std::make_shared<const Axis>(std::move(renamed));
  }
}

Reduction read_reduction(Stage& stage) {
  Reduction reduction{
      {},
      {},
      read_over(stage),
      {stage.constants("quantiles"), static_cast<std::size_t>(stage.constant("bins")), stage.constant("confidence")}};
  if (stage.count("quantiles") == 0 || stage.count("quantiles") > 101)
    stage.refuse("quantiles", "expected 1 to 101 probabilities");
  const bool over_samples = reduction.over.size() == 1 && reduction.over.find("sample");
  const bool total = stage.word("blame") == "total";
  const bool linear = stage.boolean("linear");
  if (!over_samples && (total || linear))
    stage.refuse(total ? "blame" : "linear", "this needs a reduction over sample alone");
  reduction.blames = over_samples && stage.word("blame") != "none";
  for (std::size_t k = 0; k < stage.count("of"); ++k) {
    const std::string path = fmt::format("of.{}", k);
    Variable v = read_variable(stage, path);
    rename_clashing_axes(stage.job(), v);
    if (std::ranges::any_of(reduction.items, [&](const Reduction::Item& item) { return item.variable.name == v.name; }))
      stage.refuse(path, "this result is listed twice");
    Reduction::Item item{v, linear ? replayed(stage, v, Design::linear) : ResultRef{},
                         total ? replayed(stage, v, Design::redrawn) : ResultRef{}};
    reduction.items.push_back(item);
    if (v.part != Part::magnitude) continue;
    item.variable = phase_of(v);
    reduction.items.push_back(item);
  }
  reduction.columns = covariance_columns(reduction, static_cast<double>(stage.axes().without(reduction.over).points()));
  for (const UncertainInput& input : stage.uncertain_inputs()) {
    if (linear && input.tolerance == nullptr)
      stage.warn("linear", input.name + " has no derivative, so linear propagation leaves it out");
  }
  return reduction;
}

void add_describing_task(Stage& stage, const Reduction& reduction, const Reduction::Item& item) {
  const Variable& v = item.variable;
  const double values = static_cast<double>(reduction.over.points()) * static_cast<double>(v.width);
  stage.add_task(v.source.result->point_axes.without(reduction.over), 2e-7 * values + 5e-6,
                 [&stage, &item] { return std::make_unique<DescribingWorker>(stage, item); });
  const auto add = [&](std::initializer_list<std::string_view> names) {
    for (const std::string_view name : names) {
      Result& result = stage.add_result(fmt::format("NAME.{}", name));
      result.name = fmt::format("{}.{}", v.name, name);
      if (result.unit.empty()) result.unit = name.ends_with("deviation") && v.unit.starts_with("dB") ? "dB" : v.unit;
      result.own_axes.insert(result.own_axes.begin(), v.own_axes.begin(), v.own_axes.end());
    }
  };
  add({"mean", "deviation", "min", "max", "mode", "count", "missing", "mean_interval", "quantiles", "histogram",
       "histogram_range", "min_at", "max_at"});
  if (reduction.blames) add({"first_order"});
  if (item.redrawn.stage != nullptr) add({"total_order"});
  if (item.linear.stage != nullptr) add({"nominal", "jacobian", "linear_deviation"});
}

void plan(Stage& stage) {
  const Reduction& reduction = stage.keep(read_reduction(stage));
  std::vector<std::string> over, inputs, variables;
  for (const AxisRef& axis : reduction.over) over.push_back(axis->name);
  for (const UncertainInput& input : stage.uncertain_inputs()) inputs.push_back(input.name);
  for (const Reduction::Column& c : reduction.columns)
    variables.push_back(reduction.items[c.item].variable.label(c.column));
  stage.define_axis({"probability", "1", "Share of the values below the quantile", reduction.request.probabilities});
  stage.define_axis({"bin", "1", "Bin of the histogram", {}, {}, reduction.request.bins});
  stage.define_axis({"bound", "1", "End of an interval", {}, {"low", "high"}});
  stage.define_axis({"reduced_axis", "1", "Axis that was reduced", {}, over});
  for (const std::string prefix : {"", "other_"}) {
    stage.define_axis({prefix + "input", "1", "A tolerance, or a winding's disorder", {}, inputs});
    stage.define_axis({prefix + "variable", "1", "A value of the results", {}, variables});
  }
  add_caveat_task(stage, reduction);
  std::map<std::string, std::vector<double>> own;
  for (const Reduction::Item& item : reduction.items) {
    for (const AxisRef& axis : item.variable.own_axes) {
      std::vector<double> values = axis->values;
      values.resize(axis->size());
      if (own.try_emplace(axis->name, values).first->second != values)
        stage.refuse("of", "these results differ in their axis " + axis->name + "; give each its own statistics stage");
    }
    add_describing_task(stage, reduction, item);
  }
  const bool linear = stage.boolean("linear");
  if (!variables.empty()) {
    stage.add_task<CovarianceWorker>(stage.axes().without(reduction.over),
                                     5e-6 + 1e-7 * static_cast<double>(reduction.over.points() * variables.size()));
    stage.add_result("covariance");
    if (linear) stage.add_result("linear_covariance");
  }
  if (!linear) return;
  add_point_task(stage, {}, 1e-5, [](const Stage& own_stage, Block& block, std::size_t /*i*/, const Point& /*point*/) {
    std::ranges::copy(input_covariance(own_stage), block.real("input_covariance").begin());
  });
  stage.add_result("input_covariance");
}

}  // namespace

Job statistics_job() {
  using namespace key;
  return {
      "statistics",
      "Spread, extremes, covariance and causes of other stages' results",
      1,
      {result("of[]", "STAGE.RESULT; a phasor gives its magnitude and its phase").required(),
       result("of[].result", "The same, with a choice of harmonic").required(),
       integer("of[].harmonic", 0, 127, "Only this one").fixed(),
       text("over[]", "The axes to reduce").by_default("[sample]"),
       quantity("quantiles[]", "1", 0, 1, "Probabilities")
           .by_default("[0.001, 0.025, 0.25, 0.5, 0.75, 0.975, 0.999]")
           .fixed(),
       integer("bins", 1, 10000, "Of each histogram").by_default("30").fixed(),
       quantity("confidence", "1", 0.5, 0.999999, "Of the interval on each mean").by_default("0.95").fixed(),
       word("blame", {"first_order", "total", "none"}, "Sobol indices; total ones run the samples again for each input")
           .by_default("first_order"),
       boolean("linear", "Also propagate the tolerances linearly, equations (88) to (93)").by_default("false")},
      {{"NAME.mean", "", "NAME is STAGE.RESULT, then a chosen harmonic, then magnitude or phase for a phasor"},
       {"NAME.deviation", "", "Standard deviation"},
       {"NAME.min", "", "Least value"},
       {"NAME.max", "", "Greatest value"},
       {"NAME.mode", "", "Middle of the fullest bin"},
       {"NAME.count", "1", "Points with an answer"},
       {"NAME.missing", "1", "Points without one, which the other figures leave out"},
       {"NAME.mean_interval", "", "Confidence interval of the mean", {"bound"}},
       {"NAME.quantiles", "", "Exact, and straight between order statistics", {"probability"}},
       {"NAME.histogram", "1", "Counts in equal bins", {"bin"}},
       {"NAME.histogram_range", "", "The outer edges of those bins", {"bound"}},
       {"NAME.min_at", "SI", "Where the least value lies", {"reduced_axis"}},
       {"NAME.max_at", "SI", "Where the greatest value lies", {"reduced_axis"}},
       {"NAME.first_order", "1", "Share of the variance that each input causes alone", {"input"}},
       {"NAME.total_order", "1", "That share with its interactions", {"input"}},
       {"NAME.nominal", "", "With every tolerance at its mean"},
       {"NAME.jacobian", "SI", "Derivative by each input, equation (91)", {"input"}},
       {"NAME.linear_deviation", "", "Standard deviation by linear propagation"},
       {"covariance",
        "SI",
        "Between the values; where they are many, only between results with a single one",
        {"variable", "other_variable"}},
       {"linear_covariance", "SI", "The same by equation (90)", {"variable", "other_variable"}},
       {"input_covariance", "SI", "Of the tolerances, equation (88)", {"input", "other_input"}}},
      plan,
      summarize_statistics};
}

}  // namespace spurcast
