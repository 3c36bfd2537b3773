// The lines that a region stage adds to the run's summary.
#include <fmt/format.h>

#include <bit>
#include <sstream>

#include "jobs/catalog.hpp"
#include "jobs/region/region.hpp"
#include "jobs/summaries.hpp"
#include "models/outcome.hpp"
#include "pipeline/run/console.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

std::string percent_range(const Stage& stage, const char* result) {
  const Extremes found = find_extremes(stage, result);
  if (found.lowest == found.highest) return fmt::format("{:.1f} %", 100 * found.lowest);
  return fmt::format("{:.1f} % to {:.1f} %", 100 * found.lowest, 100 * found.highest);
}

void list_size(const Region& region, Summary& summary) {
  const Stage& stage = region.stage;
  summary.line(fmt::format("Inside: {} of {}", percent_range(stage, "inside_share"),
                           format_count(region.poses.points(), "pose")));
  if (region.has_extent()) {
    const bool is_mean =
        std::ranges::any_of(region.paths, [](const PosePath& path) { return !path.moves() && path.axis->size() > 1; });
    summary.line(fmt::format("Its {} is {}{}", region.extent_name(), range_of(stage, region.extent_name()),
                             is_mean ? ", as a mean over the orientations" : ""));
  }
  const bool is_one_map = region.poses.size() == stage.axes().size();
  if (region.dimensions() == 0 || !is_one_map || std::isnan(stage.stored().read_value("depth", {}))) return;
  const std::vector<double> steps = stage.stored().read("deepest_step", {});
  std::vector<std::string> place;
  for (std::size_t k = 0; k < steps.size(); ++k) {
    if (region.paths[k].moves()) place.push_back(region.paths[k].place_text(static_cast<std::size_t>(steps[k])));
  }
  summary.line(fmt::format("Deepest at {}, {} from its edge", fmt::join(place, ", "), range_of(stage, "depth")));
}

void list_range(const Stage& stage, Summary& summary) {
  const NamedTexts& texts = stage.stored().findings().texts;
  if (!texts.contains("range")) return;
  summary.title = "Range of " + stage.study_name();
  std::istringstream sentences(texts.at("range"));
  for (std::string sentence; std::getline(sentences, sentence);) summary.close(sentence);
}

void list_yield(const Region& region, Summary& summary) {
  const Stage& stage = region.stage;
  std::string line = fmt::format("Yield {} ({:g} % confidence: {:.1f} % to {:.1f} %)", percent_range(stage, "yield"),
                                 100 * region.confidence, 100 * find_extremes(stage, "yield_interval", 0).lowest,
                                 100 * find_extremes(stage, "yield_interval", 1).highest);
  if (!region.poses.empty())
    line += fmt::format(": the samples that are inside at {} pose", region.every_pose ? "every" : "some");
  summary.line(line);
}

// "2 V", or "1 V to 3 V" of one that is swept or drawn.
std::string bound_text(const Number& bound, const std::string& unit) {
  std::string lowest = format_quantity(bound.lowest, unit);
  if (bound.lowest == bound.highest) return lowest;
  return fmt::format("its bound of {} to {}", lowest, format_quantity(bound.highest, unit));
}

// "below 2 V"
std::string missed_bounds(const Condition& condition) {
  std::vector<std::string> sides;
  if (condition.min != nullptr) sides.push_back("below " + bound_text(*condition.min, condition.variable.unit));
  if (condition.max != nullptr) sides.push_back("above " + bound_text(*condition.max, condition.variable.unit));
  return fmt::format("{}", fmt::join(sides, " or "));
}

// A margin has no value outside every band, even where its point has an answer.
bool may_lack_values(const Region& region, const Condition& condition) {
  return region.stage.stored().overview("status").highest > 0 || condition.variable.unit == "dB";
}

void list_failures(const Region& region, Summary& summary) {
  const std::vector<Condition>& conditions = region.conditions;
  std::vector<double> sums(conditions.size());
  region.stage.stored().scan("failing_share", [&](std::uint64_t /*first*/, std::span<const double> shares) {
    for (std::size_t k = 0; k < shares.size(); ++k) sums[k % sums.size()] += shares[k];
  });
  const auto maps = static_cast<double>(region.stage.axes().without(region.poses).points());
  for (std::size_t c = 0; c < conditions.size(); ++c) {
    if (!(sums[c] > 0)) continue;
    summary.line(fmt::format("{} is {}{} at {:.1f} % of the points", conditions[c].variable.title,
                             missed_bounds(conditions[c]),
                             may_lack_values(region, conditions[c]) ? ", or has no value," : "", 100 * sums[c] / maps));
  }
}

void list_flags(const Overview& flags, Summary& summary) {
  const Catalog catalog = make_catalog("");
  for (const Meaning& doubt : catalog.flags) {
    // The first has a line of its own, and a marginal point's figures are as good as any.
    if (doubt.value == flag::incomplete || doubt.value == flag::marginal) continue;
    if (flags.tally[std::countr_zero(doubt.value)] == 0) continue;
    summary.line(fmt::format("These figures rest on points flagged {}. {}", doubt.name, doubt.advice));
  }
}

// The pipeline follows these lines with the count of each status and flag.
void list_caveats(const Stage& stage, Summary& summary) {
  const Overview flags = stage.stored().overview("share_flags");
  if (flags.tally[std::countr_zero(flag::incomplete)] > 0)
    summary.line("This rests on statistics that leave out points without an answer");
  if (flags.highest > 0) list_flags(flags, summary);
  if (stage.stored().overview("status").highest > 0) summary.line("Points without an answer count as outside");
}

}  // namespace

void summarize_region(const Region& region, Summary& summary) {
  if (region.stage.axes().empty()) {
    const bool inside = region.stage.stored().read_value("inside", {}) != 0;
    summary.line(inside ? "All conditions are met" : "Not all conditions are met");
  }
  if (!region.poses.empty()) list_size(region, summary);
  list_range(region.stage, summary);
  if (!region.samples.empty()) list_yield(region, summary);
  list_failures(region, summary);
  list_caveats(region.stage, summary);
}

}  // namespace spurcast
