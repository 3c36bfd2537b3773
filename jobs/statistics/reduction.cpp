#include "jobs/statistics/reduction.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "jobs/summaries.hpp"
#include "pipeline/run/console.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

void list_causes(const Stage& stage, const std::string& result, std::size_t column, Summary& summary) {
  const std::vector<std::string>& names = stage.result(result).own_axes.back()->labels;
  std::vector<std::pair<double, std::string>> causes;
  std::vector<double> sums(names.size()), counts(names.size());
  const std::size_t width = stage.result(result).width();
  stage.scan(result, [&](std::uint64_t /*first*/, std::span<const double> values) {
    for (std::size_t at = column * names.size(); at < values.size(); at += width) {
      for (std::size_t j = 0; j < names.size(); ++j) {
        if (!std::isnan(values[at + j])) sums[j] += values[at + j], counts[j] += 1;
      }
    }
  });
  for (std::size_t j = 0; j < names.size(); ++j) {
    if (sums[j] > 0.02 * counts[j])
      causes.emplace_back(-sums[j] / counts[j], fmt::format("{} {:.0f} %", names[j], 100 * sums[j] / counts[j]));
  }
  std::ranges::sort(causes);
  std::string text;
  for (std::size_t k = 0; k < std::min<std::size_t>(causes.size(), 4); ++k)
    text += (k > 0 ? ", " : "") + causes[k].second;
  if (!text.empty())
    summary.line(
        fmt::format("  Leading causes{}: {}", stage.result(result).point_axes.empty() ? "" : ", on average", text));
}

// One of many values stands for the rest. Of harmonics it is the fundamental or, where that has none, as with a margin,
// the one with the least value.
std::size_t shown_column(const Stage& stage, const Variable& v) {
  if (v.own_axes.size() != 1 || v.own_axes[0]->name != "harmonic") return 0;
  if (find_extremes(stage, v.name + ".min", 1).count > 0) return 1;
  std::size_t column = 1;
  double least = HUGE_VAL;
  for (std::size_t k = 2; k < v.width; ++k) {
    if (const Extremes found = find_extremes(stage, v.name + ".min", k); found.count > 0 && found.lowest < least)
      column = k, least = found.lowest;
  }
  return column;
}

}  // namespace

void summarize_statistics(const Stage& stage, Summary& summary) {
  const Reduction& reduction = *stage.kept<Reduction>();
  for (const Reduction::Item& item : reduction.items) {
    const Variable& v = item.variable;
    const std::size_t column = shown_column(stage, v);
    const auto range = [&](const char* name) { return range_of(stage, v.name + name, column); };
    const Extremes least = find_extremes(stage, v.name + ".min", column),
                   most = find_extremes(stage, v.name + ".max", column);
    const std::string ends =
        fmt::format("from {} to {}", format_quantity(least.lowest, v.unit), format_quantity(most.highest, v.unit));
    if (least.count == 0) {
      summary.line(v.label(column) + ": no point has a value");
      continue;
    }
    if (std::isinf(least.lowest) || std::isinf(most.highest)) {
      summary.line(fmt::format("{}: {}; where a value is infinite there is no mean, so use the quantiles",
                               v.label(column), ends));
    } else {
      summary.line(
          fmt::format("{}: mean {}, deviation {}, {}", v.label(column), range(".mean"), range(".deviation"), ends));
    }
    if (item.linear.stage != nullptr) summary.line("  Deviation by linear propagation " + range(".linear_deviation"));
    if (reduction.blames) list_causes(stage, v.name + ".first_order", column, summary);
    double missing = 0;
    stage.scan(v.name + ".missing", [&](std::uint64_t /*first*/, std::span<const double> values) {
      for (std::size_t at = column; at < values.size(); at += v.width) missing += values[at];
    });
    if (missing > 0)
      summary.line(
          fmt::format("  Left out: {} without an answer", format_count(static_cast<std::uint64_t>(missing), "point")));
  }
  if (reduction.blames && !stage.sampler().correlations().empty())
    summary.line("A correlated input's share includes its partners' effect");
}

}  // namespace spurcast
