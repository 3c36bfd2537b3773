#include "pipeline/run/runner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>

#include "pipeline/error.hpp"
#include "pipeline/plan/keeping.hpp"
#include "pipeline/store/freshness.hpp"

namespace spurcast {
namespace {

// Below this a study's size is no concern, and its intermediate results are worth having.
constexpr double large_study_bytes = 500e6;

std::string keep_advice(const Planner& plan, const std::vector<const Stage*>& stages) {
  double bytes = 0;
  for (const Stage* stage : stages) bytes += stage_file_bytes(*stage);
  const double least = least_kept_bytes(stages);
  if (least > bytes / 2) return "";
  return fmt::format(
      "{} would store only the statuses, flags, verdicts and reductions: about {}. List in it what else "
      "you need, as STAGE or STAGE.RESULT.",
      plan.study().keep ? "An empty 'keep'" : "'keep: []' at the top of the study", format_bytes(least));
}

// Those that are computed together with the last of the stages, which is among them.
Pass pass_of_last(const std::vector<const Stage*>& stages, const std::vector<std::string>& reasons) {
  return plan_passes(stages, up_to_date_among(stages, reasons)).back();
}

// The most that the passes add to the disk at any time. Old results stay until their replacements are whole.
double peak_bytes(const std::vector<Pass>& passes, const std::vector<const Stage*>& up_to_date, const Folder& folder) {
  double added = 0;
  double peak = 0;
  for (const Pass& pass : passes) {
    if (std::ranges::count(up_to_date, pass.front()) > 0) continue;
    for (const Stage* stage : pass) {
      added +=
          stage_file_bytes(*stage) - static_cast<double>(folder.work_bytes(*stage, BlockLayout(*stage).identity()));
    }
    peak = std::max(peak, added);
    for (const Stage* stage : pass) added -= static_cast<double>(allocated_bytes(folder.result(*stage)));
  }
  return peak;
}

// Within a pass, a block that was saved earlier would be computed again for the later stages.
std::vector<const Stage*> unbegun_bulk_among(std::vector<const Stage*> stages, const Folder& folder) {
  std::erase_if(stages, [&](const Stage* stage) {
    return !stage->tasks().front().is_bulk || !folder.ledgers(*stage, BlockLayout(*stage).identity()).empty();
  });
  return stages;
}

}  // namespace

std::vector<const Stage*> up_to_date_among(const std::vector<const Stage*>& stages,
                                           const std::vector<std::string>& reasons) {
  std::vector<const Stage*> up_to_date;
  for (std::size_t i = 0; i < stages.size(); ++i) {
    if (reasons[i].empty()) up_to_date.push_back(stages[i]);
  }
  return up_to_date;
}

Survey survey(const Planner& plan, const std::vector<const Stage*>& stages, const Folder& folder) {
  std::error_code absent;
  if (std::filesystem::exists(folder.path(), absent) && !std::filesystem::is_directory(folder.path())) {
    throw InputError(fmt::format("expected a folder for the results, found the file {}", folder.path().string()));
  }
  Survey found;
  for (const Stage* stage : stages) found.reasons.push_back(reason_to_run(*stage, folder.result(*stage)));
  const std::vector<const Stage*> up_to_date = up_to_date_among(stages, found.reasons);
  found.bytes_needed = peak_bytes(plan_passes(stages, up_to_date), up_to_date, folder);
  const auto free = static_cast<double>(free_bytes(folder.path()));
  if (found.bytes_needed > std::min(free, large_study_bytes)) found.advice = keep_advice(plan, stages);
  if (found.bytes_needed > free) {
    throw InputError(fmt::format(
        "the results need {} of disk space, and {} has {} free. Use fewer points, or another disk with -o{}",
        format_bytes(found.bytes_needed), folder.path().string(), format_bytes(free),
        found.advice.empty() ? "" : ". " + found.advice));
  }
  // A pass holds all of its old results beside the new ones, which the disk may have no room for.
  found.joined = unbegun_bulk_among(stages, folder);
  if (peak_bytes(plan_passes(stages, up_to_date, found.joined), up_to_date, folder) > free) found.joined.clear();
  return found;
}

// The survey's reasons and joined stages reach every rank.
Survey Runner::prepare(const std::vector<const Stage*>& stages, bool shared) {
  const Ranks& ranks = context_.ranks;
  Folder& folder = context_.folder;
  Survey found;
  ranks.on_root([&] {
    survey(plan_, stages, folder);  // a refusal comes before any file is made
    if (!folder.claim(shared)) {
      context_.console.warning("this file system has no locks, so a second run on this folder would not be noticed");
    }
    found = survey(plan_, stages, folder);
    if (!shared) folder.record(plan_);
  });
  ranks.broadcast(found.reasons);
  // Ranks that read different files, or run different builds, must not add to one result.
  std::string mine;
  for (const Stage* stage : stages) mine += BlockLayout(*stage).identity();
  std::string roots = mine;
  ranks.broadcast(roots);
  if (ranks.any(mine != roots)) {
    throw std::runtime_error("the ranks read different studies: did a file change as the run began?");
  }
  std::vector<std::uint8_t> is_joined(stages.size());
  for (std::size_t i = 0; i < stages.size(); ++i) is_joined[i] = std::ranges::count(found.joined, stages[i]);
  ranks.unite(is_joined);
  found.joined.clear();
  for (std::size_t i = 0; i < stages.size(); ++i) {
    if (is_joined[i] != 0) found.joined.push_back(stages[i]);
  }
  return found;
}

// Makes each stage's run, and computes what they have in step.
bool Runner::start_pass(const Pass& pass, std::optional<Shard> shard, std::deque<StageRun>& runs) {
  std::vector<StageRun*> together;
  together.reserve(pass.size());
  for (const Stage* stage : pass) together.push_back(&runs.emplace_back(context_, *stage, shard));
  return pass.size() == 1 || StageRun::compute_together(together);
}

bool Runner::run_pass(const Pass& pass) {
  std::deque<StageRun> runs;
  if (!start_pass(pass, std::nullopt, runs)) return false;
  for (std::size_t k = 0; k < pass.size(); ++k) {
    if (!runs[k].compute() || !runs[k].publish()) return false;
    context_.console.line(fmt::format("{}: {} in {}", pass[k]->name(), format_count(pass[k]->axes().points(), "point"),
                                      format_duration(runs[k].seconds())));
  }
  return true;
}

bool Runner::run(const std::vector<const Stage*>& stages) {
  const Survey found = prepare(stages, false);
  const std::vector<const Stage*> up_to_date = up_to_date_among(stages, found.reasons);
  for (const Pass& pass : plan_passes(stages, up_to_date, found.joined)) {
    const Stage& stage = *pass.front();
    if (std::ranges::count(up_to_date, &stage) > 0) {
      context_.console.line(stage.name() + ": up to date");
      context_.ranks.on_root([&] { context_.folder.remove_work(stage, BlockLayout(stage).identity()); });
      attach_stored(context_, stage);
    } else if (!run_pass(pass)) {
      return false;
    }
  }
  return true;
}

bool Runner::run_shard(const std::vector<const Stage*>& stages, Shard shard) {
  const Stage& stage = *stages.back();
  const auto require_inputs = [&](const std::vector<std::string>& reasons) {
    const Pass pass = pass_of_last(stages, reasons);
    for (std::size_t i = 0; i < stages.size(); ++i) {
      if (reasons[i].empty() || std::ranges::count(pass, stages[i]) > 0) continue;
      throw InputError(fmt::format("a shard of {} needs stage {} to be up to date ({}). Run it first, with --stage {}",
                                   stage.name(), stages[i]->name(), reasons[i], stages[i]->name()));
    }
  };
  context_.ranks.on_root([&] { require_inputs(survey(plan_, stages, context_.folder).reasons); });
  const std::vector<std::string> reasons = prepare(stages, true).reasons;
  require_inputs(reasons);
  if (reasons.back().empty()) {
    context_.console.line(stage.name() + ": up to date");
    return true;
  }
  for (const Stage* input : up_to_date_among(stages, reasons)) attach_stored(context_, *input);
  const Stopwatch watch;
  std::deque<StageRun> runs;
  if (!start_pass(pass_of_last(stages, reasons), shard, runs)) return false;
  for (StageRun& run : runs) {
    if (!run.compute_share()) return false;
  }
  context_.console.line(
      fmt::format("{}: shard {}/{} in {}", stage.name(), shard.index, shard.count, format_duration(watch.seconds())));
  return true;
}

}  // namespace spurcast
