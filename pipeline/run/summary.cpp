#include "pipeline/run/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <map>

#include "pipeline/plan/handle.hpp"
#include "pipeline/run/console.hpp"
#include "pipeline/run/shared_reading.hpp"

namespace spurcast {
namespace {

// A count of one status or flag.
struct Caveat {
  std::string line;
  std::string reason;  // where this very stage gave the status
};

std::vector<Caveat> caveats_of(const Stage& stage, const Catalog& catalog) {
  const StoredResults& stored = stage.stored();
  const std::string total = format_count(stage.tasks().front().axes.points(), "point");
  const Overview statuses = stored.overview("status");
  const Overview masks = stored.overview("flags");
  std::vector<Caveat> caveats;
  for (const Meaning& status : catalog.statuses) {
    const std::uint64_t count = statuses.tally[status.value];
    if (count == 0) continue;
    const auto reason = stored.reasons().find(status.name);
    caveats.push_back({fmt::format("No answer at {} of {}: {}", format_count(count, ""), total, status.help),
                       reason == stored.reasons().end() ? "" : reason->second});
  }
  for (const Meaning& flag : catalog.flags) {
    const std::uint64_t count = masks.tally[std::countr_zero(flag.value)];
    if (count == 0) continue;
    caveats.push_back(
        {fmt::format("Flagged {} at {} of {}: {}", flag.name, format_count(count, ""), total, flag.help)});
  }
  return caveats;
}

using CaveatsByStage = std::map<const Stage*, std::vector<Caveat>>;

// Statuses and flags only add up along a chain, so the same count at an input stands for the same points.
bool is_inherited(const Caveat& caveat, const Stage& stage, const CaveatsByStage& known) {
  return caveat.reason.empty() && std::ranges::any_of(stage.tasks().front().inherits_from, [&](const Stage* input) {
           return std::ranges::count(known.at(input), caveat.line, &Caveat::line) > 0;
         });
}

Summary compose(const std::vector<const Stage*>& stages, const Catalog& catalog) {
  Summary all;
  CaveatsByStage known;
  for (const Stage* stage : stages) {
    if (stage->is_replay()) continue;
    Summary own;
    stage->handle().summarize(own);
    known[stage] = caveats_of(*stage, catalog);
    for (const Caveat& caveat : known[stage]) {
      if (!is_inherited(caveat, *stage, known)) own.line(caveat.line);
      if (!caveat.reason.empty()) own.line("  " + caveat.reason);
    }
    if (!own.lines.empty()) all.line("\n" + stage->name());
    for (const std::string& line : own.lines) all.line(line.empty() ? "" : "  " + line);
    for (const std::string& warning : stage->stored().findings().warnings) {
      all.warnings.push_back(stage->name() + ": " + warning);
    }
    for (const Judgement judgement : own.judgements) all.judge(judgement);
  }
  return all;
}

}  // namespace

Summary summarize(const Ranks& ranks, const std::vector<const Stage*>& stages, const Catalog& catalog) {
  Summary summary;
  with_shared_reading(ranks, stages, [&] { summary = compose(stages, catalog); });
  return summary;
}

}  // namespace spurcast
