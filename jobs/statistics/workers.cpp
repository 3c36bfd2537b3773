// The figures of a statistics stage.
#include <algorithm>

#include "jobs/statistics/causes.hpp"
#include "jobs/statistics/reduction.hpp"

namespace spurcast {
namespace {

// The room in a block for the figures of one variable. A cell is one of its columns at one point.
class Figures {
 public:
  Figures(Block& block, const Variable& variable) : cells_(block.size() * variable.width) {
    const auto room = [&](const char* figure) {
      const std::string name = variable.name + "." + figure;
      return block.has(name) ? block.real(name) : std::span<double>();
    };
    mean = room("mean");
    deviation = room("deviation");
    min = room("min");
    max = room("max");
    mode = room("mode");
    count = room("count");
    missing = room("missing");
    mean_interval = room("mean_interval");
    quantiles = room("quantiles");
    histogram = room("histogram");
    histogram_range = room("histogram_range");
    min_at = room("min_at");
    max_at = room("max_at");
    first_order = room("first_order");
    total_order = room("total_order");
    nominal = room("nominal");
    jacobian = room("jacobian");
    linear_deviation = room("linear_deviation");
  }

  // Of a figure that has several values in each cell.
  std::span<double> row(std::span<double> figure, std::size_t cell) const {
    const std::size_t width = figure.size() / cells_;
    return figure.subspan(cell * width, width);
  }

  std::span<double> mean, deviation, min, max, mode, count, missing, nominal, linear_deviation;
  std::span<double> mean_interval, quantiles, histogram, histogram_range, min_at, max_at;
  std::span<double> first_order, total_order, jacobian;

 private:
  std::size_t cells_;
};

// The least of a region's `inside` says whether every point meets the conditions, and one without an answer does not.
void fail_unanswered(const Series& series, Description& found) {
  if (found.count == series.size || found.min == 0) return;
  found.min = 0;
  found.min_at = first_missing(series);
}

class DescribingWorker : public Worker {
 public:
  DescribingWorker(const Reduction& reduction, const Reduction::Item& item)
      : over_(reduction.over),
        variable_(item.variable),
        unanswered_fails_(variable_.source.result->attributes.contains(attribute::unanswered_fails)),
        slab_(variable_.source, reduction.over),
        describe_(reduction.request),
        inputs_(reduction.stage.uncertain_inputs()),
        input_covariance_(input_covariance(reduction.stage)) {
    if (reduction.blames) blame_.emplace(reduction.stage, variable_);
    if (item.linear.stage != nullptr) linear_ = replay_slab(item.linear);
    if (item.redrawn.stage != nullptr) redrawn_ = replay_slab(item.redrawn);
  }

  void compute(Block& block) override {
    const Figures out(block, variable_);
    for (std::size_t i = 0; i < block.size(); ++i) {
      slab_.focus(block, i);
      if (linear_) linear_->focus(block, i);
      if (redrawn_) redrawn_->focus(block, i);
      if (blame_) blame_->move_to(block.point(i));
      for (std::size_t column = 0; column < variable_.width; ++column) {
        const std::size_t cell = i * variable_.width + column;
        const Series series = slab_.series(variable_, column);
        store_description(series, out, cell);
        if (blame_) blame_->first_order(series, out.row(out.first_order, cell));
        if (blame_ && redrawn_)
          blame_->total(series, redrawn_->series(variable_, column), out.row(out.total_order, cell));
        if (linear_) store_propagation(linear_->series(variable_, column), out, cell);
      }
    }
  }

 private:
  void store_description(const Series& series, const Figures& out, std::size_t cell) {
    Description found = describe_(series);
    if (unanswered_fails_) fail_unanswered(series, found);
    out.mean[cell] = found.mean;
    out.deviation[cell] = found.deviation;
    out.min[cell] = found.min;
    out.max[cell] = found.max;
    out.mode[cell] = found.mode;
    out.count[cell] = static_cast<double>(found.count);
    out.missing[cell] = static_cast<double>(series.size - found.count);
    std::ranges::copy(found.mean_interval, out.row(out.mean_interval, cell).begin());
    std::ranges::copy(found.quantiles, out.row(out.quantiles, cell).begin());
    std::ranges::copy(found.histogram, out.row(out.histogram, cell).begin());
    std::ranges::copy(found.histogram_range, out.row(out.histogram_range, cell).begin());
    if (!std::isnan(found.min)) store_place(found.min_at, out.row(out.min_at, cell));
    if (!std::isnan(found.max)) store_place(found.max_at, out.row(out.max_at, cell));
  }

  // The value of each reduced axis at one of their points.
  void store_place(std::uint64_t flat, std::span<double> place) const {
    const Point point = over_.point(flat);
    for (std::size_t k = 0; k < over_.size(); ++k) place[k] = over_[k]->value(point.index[over_[k]->id]);
  }

  void store_propagation(const Series& design, const Figures& out, std::size_t cell) const {
    const std::span<double> jacobian = out.row(out.jacobian, cell);
    design.read(0, out.row(out.nominal, cell));
    differentiate(inputs_, design, jacobian);
    out.linear_deviation[cell] = std::sqrt(propagate(jacobian, input_covariance_, jacobian.size())[0]);
  }

  const Axes& over_;
  const Variable& variable_;
  bool unanswered_fails_;
  Slab slab_;
  Describer describe_;
  std::vector<UncertainInput> inputs_;
  std::vector<double> input_covariance_;
  std::optional<Slab> linear_;
  std::optional<Slab> redrawn_;
  std::optional<Blame> blame_;
};

class CovarianceWorker : public Worker {
 public:
  explicit CovarianceWorker(const Reduction& reduction)
      : reduction_(reduction),
        inputs_(reduction.stage.uncertain_inputs()),
        input_covariance_(input_covariance(reduction.stage)) {
    const std::size_t sharers = reduction.items.size();
    for (const Reduction::Column& column : reduction.columns) {
      const Reduction::Item& item = reduction.items[column.item];
      slabs_.try_emplace(column.item, item.variable.source, reduction.over, sharers);
      if (item.linear.stage != nullptr) designs_.try_emplace(column.item, replay_slab(item.linear, sharers));
    }
  }

  void compute(Block& block) override {
    const std::size_t entries = reduction_.columns.size() * reduction_.columns.size();
    const std::span<double> sampled = block.real("covariance");
    const auto linear = block.has("linear_covariance") ? block.real("linear_covariance") : std::span<double>();
    for (std::size_t i = 0; i < block.size(); ++i) {
      for (auto& entry : slabs_) entry.second.focus(block, i);
      for (auto& entry : designs_) entry.second.focus(block, i);
      std::ranges::copy(covariance(all_series()), &sampled[i * entries]);
      if (!linear.empty())
        std::ranges::copy(propagate(jacobian(), input_covariance_, inputs_.size()), &linear[i * entries]);
    }
  }

 private:
  Series series_in(const Slab& slab, const Reduction::Column& column) const {
    return slab.series(reduction_.items[column.item].variable, column.column);
  }

  std::vector<Series> all_series() const {
    std::vector<Series> series;
    series.reserve(reduction_.columns.size());
    for (const Reduction::Column& column : reduction_.columns)
      series.push_back(series_in(slabs_.at(column.item), column));
    return series;
  }

  // A row for each column. That of a variable without samples is zero.
  std::vector<double> jacobian() const {
    std::vector<double> rows(reduction_.columns.size() * inputs_.size());
    for (std::size_t k = 0; k < reduction_.columns.size(); ++k) {
      const Reduction::Column& column = reduction_.columns[k];
      if (!designs_.contains(column.item)) continue;
      differentiate(inputs_, series_in(designs_.at(column.item), column), std::span(rows).subspan(k * inputs_.size()));
    }
    return rows;
  }

  const Reduction& reduction_;
  std::vector<UncertainInput> inputs_;
  std::vector<double> input_covariance_;
  // By item: its samples, and its linear design.
  std::map<std::size_t, Slab> slabs_;
  std::map<std::size_t, Slab> designs_;
};

}  // namespace

std::unique_ptr<Worker> describing_worker(const Reduction& reduction, const Reduction::Item& item) {
  return std::make_unique<DescribingWorker>(reduction, item);
}

std::unique_ptr<Worker> covariance_worker(const Reduction& reduction) {
  return std::make_unique<CovarianceWorker>(reduction);
}

}  // namespace spurcast
