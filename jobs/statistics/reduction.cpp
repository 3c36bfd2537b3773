#include "jobs/statistics/reduction.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "jobs/summaries.hpp"
#include "pipeline/console.hpp"
#include "pipeline/units.hpp"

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

}  // namespace

void summarize_statistics(const Stage& stage, Summary& summary) {
  const Reduction& reduction = *stage.kept<Reduction>();
  for (const Reduction::Item& item : reduction.items) {
    const Variable& v = item.variable;
    // One of many values stands for the rest; of harmonics, the fundamental.
    const std::size_t column = v.own_axes.size() == 1 && v.own_axes[0]->name == "harmonic" ? 1 : 0;
    const auto range = [&](const char* name) { return range_of(stage, v.name + name, column); };
    summary.line(fmt::format("{}: mean {}, deviation {}, from {} to {}", v.label(column), range(".mean"),
                             range(".deviation"),
                             format_quantity(find_extremes(stage, v.name + ".min", column).lowest, v.unit),
                             format_quantity(find_extremes(stage, v.name + ".max", column).highest, v.unit)));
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
}

}  // namespace spurcast
