// The lines that a statistics stage adds to the run's summary.
#include <fmt/format.h>

#include <algorithm>

#include "jobs/statistics/reduction.hpp"
#include "jobs/summaries.hpp"
#include "pipeline/run/console.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

// A smaller share of the variance is within the estimator's error.
constexpr double least_named_share = 0.02;
constexpr std::size_t most_named_causes = 4;

void list_causes(const Stage& stage, const Result& indices, std::size_t column, Summary& summary) {
  const std::vector<std::string>& names = indices.own_axes.back()->labels;
  std::vector<double> sums(names.size());
  std::vector<double> counts(names.size());
  const std::size_t width = indices.width();
  stage.stored().scan(indices.name, [&](std::uint64_t /*first*/, std::span<const double> values) {
    for (std::size_t at = column * names.size(); at < values.size(); at += width) {
      for (std::size_t j = 0; j < names.size(); ++j) {
        if (std::isnan(values[at + j])) continue;
        sums[j] += values[at + j];
        counts[j] += 1;
      }
    }
  });
  std::vector<std::size_t> causes;
  for (std::size_t j = 0; j < names.size(); ++j) {
    if (sums[j] > least_named_share * counts[j]) causes.push_back(j);
  }
  if (causes.empty()) return;
  std::ranges::stable_sort(causes, std::greater(), [&](std::size_t j) { return sums[j] / counts[j]; });
  causes.resize(std::min(causes.size(), most_named_causes));
  std::vector<std::string> texts;
  texts.reserve(causes.size());
  for (const std::size_t j : causes) texts.push_back(fmt::format("{} {:.0f} %", names[j], 100 * sums[j] / counts[j]));
  summary.line(
      fmt::format("  Leading causes{}: {}", indices.point_axes.empty() ? "" : ", on average", fmt::join(texts, ", ")));
}

// One of many values stands for the rest. Of harmonics it is the fundamental or, where that has none, as with a margin,
// the one with the least value.
std::size_t shown_column(const Stage& stage, const Variable& variable) {
  constexpr std::size_t fundamental = 1;
  if (variable.own_axes.size() != 1 || variable.own_axes[0]->name != "harmonic") return 0;
  if (find_extremes(stage, variable.name + ".min", fundamental).count > 0) return fundamental;
  std::size_t column = fundamental;
  double least = HUGE_VAL;
  for (std::size_t k = fundamental + 1; k < variable.width; ++k) {
    const Extremes found = find_extremes(stage, variable.name + ".min", k);
    if (found.count > 0 && found.lowest < least) {
      column = k;
      least = found.lowest;
    }
  }
  return column;
}

void list_missing(const Stage& stage, const Variable& variable, std::size_t column, Summary& summary) {
  double missing = 0;
  stage.stored().scan(variable.name + ".missing", [&](std::uint64_t /*first*/, std::span<const double> values) {
    for (std::size_t at = column; at < values.size(); at += variable.width) missing += values[at];
  });
  if (missing == 0) return;
  const bool fails = variable.source.result->attributes.contains(attribute::unanswered_fails);
  summary.line(fmt::format("  Left out: {} without an answer{}",
                           format_count(static_cast<std::uint64_t>(missing), "point"),
                           fails ? "; such a point meets no condition, so the least value is 0" : ""));
}

void summarize_item(const Reduction& reduction, const Reduction::Item& item, Summary& summary) {
  const Stage& stage = reduction.stage;
  const Variable& variable = item.variable;
  const std::size_t column = shown_column(stage, variable);
  const std::string label = variable.label(column);
  const Extremes least = find_extremes(stage, variable.name + ".min", column);
  const Extremes most = find_extremes(stage, variable.name + ".max", column);
  if (most.count == 0) {
    summary.line(label + ": no point has a value");
    return;
  }
  const auto range = [&](const char* figure) { return range_of(stage, variable.name + figure, column); };
  const std::string ends = fmt::format("from {} to {}", format_quantity(least.lowest, variable.unit),
                                       format_quantity(most.highest, variable.unit));
  if (std::isinf(least.lowest) || std::isinf(most.highest)) {
    summary.line(fmt::format("{}: {}; where a value is infinite there is no mean, so use the quantiles", label, ends));
  } else {
    summary.line(fmt::format("{}: mean {}, deviation {}, {}", label, range(".mean"), range(".deviation"), ends));
  }
  if (item.linear.stage != nullptr) summary.line("  Deviation by linear propagation " + range(".linear_deviation"));
  if (reduction.blames) list_causes(stage, stage.result(variable.name + ".first_order"), column, summary);
  list_missing(stage, variable, column, summary);
}

}  // namespace

void summarize_reduction(const Reduction& reduction, Summary& summary) {
  for (const Reduction::Item& item : reduction.items) summarize_item(reduction, item, summary);
  if (reduction.blames && !reduction.stage.sampler().correlations().empty())
    summary.line("A correlated input's share includes its partners' effect");
}

}  // namespace spurcast
