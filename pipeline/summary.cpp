#include "pipeline/summary.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "pipeline/console.hpp"
#include "pipeline/stage.hpp"

namespace spurcast {
namespace {

// How often each value but 0 occurs.
std::map<std::uint32_t, std::uint64_t> tally(const Stage& stage, std::string_view result) {
  std::map<std::uint32_t, std::uint64_t> counts;
  stage.scan(result, [&](std::uint64_t /*first*/, std::span<const double> values) {
    for (std::size_t begin = 0, end = 0; begin < values.size(); begin = end) {
      while (end < values.size() && values[end] == values[begin]) ++end;
      if (values[begin] != 0) counts[static_cast<std::uint32_t>(values[begin])] += end - begin;
    }
  });
  return counts;
}

std::vector<std::string> outcome_lines(const Stage& stage, const Catalog& catalog) {
  std::vector<std::string> lines;
  const std::string total = format_count(stage.tasks().front().axes.points(), "point");
  const auto statuses = tally(stage, "status");
  for (const Meaning& status : catalog.statuses) {
    const auto count = statuses.find(status.value);
    if (count != statuses.end())
      lines.push_back(fmt::format("No answer at {} of {}: {}", count->second, total, status.help));
  }
  const auto masks = tally(stage, "flags");
  for (const Meaning& flag : catalog.flags) {
    std::uint64_t count = 0;
    for (const auto& entry : masks) count += (entry.first & flag.value) != 0 ? entry.second : 0;
    if (count > 0) lines.push_back(fmt::format("Flagged {} at {} of {}: {}", flag.name, count, total, flag.help));
  }
  return lines;
}

}  // namespace

Summary summarize(const std::vector<const Stage*>& stages, const Catalog& catalog) {
  Summary all;
  std::set<std::string> said;
  for (const Stage* stage : stages) {
    if (stage->is_replay()) continue;
    Summary own;
    if (stage->job().summarize != nullptr) stage->job().summarize(*stage, own);
    // Later stages inherit these counts, which need saying only once.
    for (std::string& line : outcome_lines(*stage, catalog)) {
      if (said.insert(line).second) own.line(std::move(line));
    }
    if (!own.lines.empty()) all.line("\n" + stage->name());
    for (const std::string& line : own.lines) all.line(line.empty() ? "" : "  " + line);
    for (const std::string& warning : own.warnings) all.warn(stage->name() + ": " + warning);
    all.limit_exceeded = all.limit_exceeded || own.limit_exceeded;
  }
  return all;
}

}  // namespace spurcast
