#include "pipeline/run/summary.hpp"

#include <fmt/format.h>

#include <bit>
#include <set>

#include "pipeline/plan/stage.hpp"
#include "pipeline/run/console.hpp"
#include "pipeline/run/ranks.hpp"

namespace spurcast {
namespace {

std::vector<std::string> outcome_lines(const Stage& stage, const Catalog& catalog) {
  std::vector<std::string> lines;
  const std::string total = format_count(stage.tasks().front().axes.points(), "point");
  const Overview statuses = stage.overview("status"), masks = stage.overview("flags");
  for (const Meaning& status : catalog.statuses) {
    if (const std::uint64_t count = statuses.tally[status.value])
      lines.push_back(fmt::format("No answer at {} of {}: {}", format_count(count, ""), total, status.help));
  }
  for (const Meaning& flag : catalog.flags) {
    if (const std::uint64_t count = masks.tally[std::countr_zero(flag.value)])
      lines.push_back(fmt::format("Flagged {} at {} of {}: {}", flag.name, format_count(count, ""), total, flag.help));
  }
  return lines;
}

Summary compose(const std::vector<const Stage*>& stages, const Catalog& catalog) {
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

// One round of shared reading. The root's request is a stage's position, an index and a result's name; an empty one
// releases the other ranks, and gives no overview.
std::optional<Overview> read_together(const Ranks& ranks, const std::vector<const Stage*>& stages,
                                      std::vector<std::string> request) {
  ranks.together([] {});  // waits without spinning
  ranks.broadcast(request);
  if (request.empty()) return {};
  const Stage& stage = *stages[std::stoul(request[0])];
  Overview mine, all;
  ranks.together(
      [&] { mine = scan_share(stage, stage.result(request[2]), std::stoul(request[1]), ranks.rank(), ranks.size()); });
  std::vector<Overview> shares(ranks.is_root() ? ranks.size() : 0);
  ranks.gather(std::as_bytes(std::span(&mine, 1)), std::as_writable_bytes(std::span(shares)));
  for (const Overview& share : shares) all.add_later(share);
  return all;
}

}  // namespace

Summary summarize(const Ranks& ranks, const std::vector<const Stage*>& stages, const Catalog& catalog) {
  constexpr std::uint64_t least_shared_points = 100'000;
  Summary summary;
  ranks.together([&] {
    while (!ranks.is_root()) {
      if (!read_together(ranks, stages, {})) return;
    }
    bool others_wait = true;  // a failed round has thrown on every rank
    for (std::size_t k = 0; k < stages.size(); ++k) {
      stages[k]->provide_overviews([&, k](const Result& result, std::size_t index) {
        if (result.point_axes.points() < least_shared_points) return scan_share(*stages[k], result, index, 0, 1);
        others_wait = false;
        const Overview found = *read_together(ranks, stages, {std::to_string(k), std::to_string(index), result.name});
        others_wait = true;
        return found;
      });
    }
    std::exception_ptr failure;
    try {
      summary = compose(stages, catalog);
    } catch (...) {
      failure = std::current_exception();
    }
    if (others_wait) read_together(ranks, stages, {});
    if (failure) std::rethrow_exception(failure);
  });
  return summary;
}

}  // namespace spurcast
