#include "pipeline/run/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <set>
#include <sstream>

#include "pipeline/plan/handle.hpp"
#include "pipeline/run/case_summary.hpp"
#include "pipeline/run/console.hpp"
#include "pipeline/run/design_table.hpp"
#include "pipeline/run/shared_reading.hpp"
#include "pipeline/run/wrapping.hpp"

namespace spurcast {
namespace {

// A count of one status or flag.
struct Count {
  const Meaning* meaning;
  std::string line;
  std::string reason;  // where this very stage gave the status
  bool is_closing = false;
};

std::vector<Count> counts_of(const Stage& stage, const Catalog& catalog, std::uint32_t closing_flags) {
  const StoredResults& stored = stage.stored();
  const std::uint64_t points = stage.tasks().front().axes.points();
  const auto at = [&](std::uint64_t count) {
    return fmt::format("at {} of {}", format_count(count, ""), format_count(points, "point"));
  };
  const Overview statuses = stored.overview("status");
  const Overview masks = stored.overview("flags");
  std::vector<Count> counts;
  for (const Meaning& status : catalog.statuses) {
    const std::uint64_t count = statuses.tally[status.value];
    if (count == 0) continue;
    const auto reason = stored.reasons().find(status.name);
    counts.push_back({&status, fmt::format("No answer {}: {}", at(count), status.help),
                      reason == stored.reasons().end() ? "" : reason->second});
  }
  for (const Meaning& flag : catalog.flags) {
    const std::uint64_t count = masks.tally[std::countr_zero(flag.value)];
    if (count == 0) continue;
    counts.push_back({&flag, fmt::format("Flagged {} {}: {}", flag.name, at(count), flag.help), "",
                      (closing_flags & flag.value) != 0});
  }
  return counts;
}

// One stage's part in the summary.
struct Part {
  const Stage* stage;
  Summary own;
  std::vector<Count> counts;
};

// Gives each count once, and each advice once: among the caveats, or else under the first stage that has it. Statuses
// and flags only add up along a chain, so the same count at an earlier stage stands for the same points.
void place_counts(std::vector<Part>& parts) {
  std::set<const Meaning*> advised;
  std::set<std::string> closing;
  for (Part& part : parts) {
    for (const Count& count : part.counts) {
      if (!count.is_closing) continue;
      part.own.caveat(count.line + ". " + count.meaning->advice);
      advised.insert(count.meaning);
      closing.insert(count.line);
    }
  }
  for (Part& part : parts) {
    const std::vector<const Stage*> chain = part.stage->chain();
    const auto is_inherited = [&](const Count& count) {
      return std::ranges::any_of(parts, [&](const Part& other) {
        return &other != &part && std::ranges::count(chain, other.stage) > 0 &&
               std::ranges::count(other.counts, count.line, &Count::line) > 0;
      });
    };
    for (const Count& count : part.counts) {
      if (count.reason.empty() && (closing.contains(count.line) || is_inherited(count))) continue;
      part.own.line(count.line);
      if (!count.reason.empty()) part.own.line("  " + count.reason);
      if (advised.insert(count.meaning).second) part.own.line("  " + count.meaning->advice);
    }
  }
}

void place_provisional(std::vector<Part>& parts) {
  for (Part& part : parts) {
    std::vector<std::string> better;
    for (Part& later : parts) {
      for (const std::string& line : later.own.in_place_of_provisional[part.stage->name()]) {
        if (std::ranges::count(better, line) == 0) better.push_back(line);
      }
    }
    for (const std::string& line : better.empty() ? part.own.provisional : better) part.own.line(line);
  }
}

// Each once. Where several stages have some, one that only a single stage has bears its name.
std::vector<std::string> gather_caveats(const std::vector<Part>& parts) {
  const auto stages = std::ranges::count_if(parts, [](const Part& part) { return !part.own.caveats.empty(); });
  std::vector<std::string> all;
  for (const Part& part : parts) {
    for (const std::string& caveat : part.own.caveats) {
      const auto having = std::ranges::count_if(
          parts, [&](const Part& other) { return std::ranges::count(other.own.caveats, caveat) > 0; });
      const std::string text = stages > 1 && having == 1 ? fmt::format("({}) {}", part.stage->name(), caveat) : caveat;
      if (std::ranges::count(all, text) == 0) all.push_back(text);
    }
  }
  return all;
}

void add_block(const std::string& title, const std::string& lead, const std::vector<std::string>& texts, Summary& all) {
  if (texts.empty()) return;
  const std::size_t width = summary_width();
  all.line("\n" + title);
  for (const std::string& text : texts) {
    if (text.empty()) all.line("");
    std::istringstream lines(text);
    for (std::string line; std::getline(lines, line);) {
      for (std::string& piece : wrapped(lead, line, width)) all.line(std::move(piece));
    }
  }
}

Summary compose(const std::vector<const Stage*>& stages, const Catalog& catalog) {
  Summary all;
  std::vector<Part> parts;
  for (const Stage* stage : stages) {
    if (stage->is_replay()) continue;
    Summary own;
    if (stage->cases() != nullptr) {
      summarize_cases(*stage, own);
    } else {
      stage->handle().summarize(own);
    }
    for (const std::string& warning : stage->stored().findings().warnings)
      all.warnings.push_back(stage->name() + ": " + warning);
    for (const Judgement judgement : own.judgements) all.judge(judgement);
    std::vector<Count> counts = counts_of(*stage, catalog, own.closing_flags);
    parts.push_back({stage, std::move(own), std::move(counts)});
  }
  place_provisional(parts);
  place_counts(parts);
  for (const Part& part : parts) add_block(part.stage->name(), "  ", part.own.lines, all);
  for (const Part& part : parts)
    add_block(part.own.title.empty() ? part.stage->name() : part.own.title, "  ", part.own.closing, all);
  add_block("Designs", "  ", design_table(stages), all);
  add_block("Caveats", "  - ", gather_caveats(parts), all);
  return all;
}

}  // namespace

Summary summarize(const Ranks& ranks, const std::vector<const Stage*>& stages, const Catalog& catalog) {
  Summary summary;
  with_shared_reading(ranks, stages, [&] { summary = compose(stages, catalog); });
  return summary;
}

}  // namespace spurcast
