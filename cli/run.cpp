// `run` and `check`.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <set>

#include "cli/commands.hpp"
#include "pipeline/error.hpp"
#include "pipeline/plan/cases.hpp"
#include "pipeline/plan/memory_user.hpp"
#include "pipeline/plan/search_handle.hpp"
#include "pipeline/run/launch.hpp"
#include "pipeline/run/runner.hpp"
#include "pipeline/run/signals.hpp"
#include "pipeline/run/summary.hpp"
#include "pipeline/store/hdf5.hpp"
#include "pipeline/store/stage_file.hpp"

namespace spurcast {
namespace {

// In bytes, over all of a stage's cases; 0 where its job does not say.
double point_memory_of(const Stage& stage) {
  if (const Cases* cases = stage.cases()) {
    double most = 0;
    for (std::size_t k = 0; k < cases->size(); ++k) most = std::max(most, point_memory_of((*cases)[k]));
    return most;
  }
  const auto* user = dynamic_cast<const MemoryUser*>(&stage.handle());
  return user != nullptr ? user->point_memory() : 0;
}

// Only where a point takes more than the program itself.
void print_memory(const Stage& stage, Console& console) {
  constexpr double program = 50e6;  // with its libraries, as measured on small studies
  constexpr double rounding = 10e6;
  const double point = point_memory_of(stage);
  if (point < program) return;
  console.line(fmt::format("  Each rank needs about {} of memory for it.",
                           format_bytes(std::ceil((program + point) / rounding) * rounding)));
}

Shard read_shard(const RunOptions& options) {
  int index = -1;
  int count = 0;
  char rest = 0;
  if (std::sscanf(options.shard.c_str(), "%9d/%9d%c", &index, &count, &rest) != 2 || index < 0 || index >= count) {
    throw InputError("--shard: expected INDEX/COUNT with INDEX from 0 to COUNT - 1, found " + in_quotes(options.shard));
  }
  if (options.stages.size() != 1) throw InputError("--shard needs one --stage, whose blocks the shards share");
  return {static_cast<std::uint64_t>(index), static_cast<std::uint64_t>(count)};
}

void print_warnings(const std::vector<const Stage*>& stages, Console& console) {
  std::set<std::string> said;
  for (const Stage* stage : stages) {
    for (const std::string& warning : stage->warnings()) {
      if (said.insert(warning).second) console.warning(warning);
    }
  }
}

bool is_report_stale(const Folder& folder, const std::vector<const Stage*>& stages) {
  std::error_code missing;
  const auto written = std::filesystem::last_write_time(folder.path() / "report.html", missing);
  return !missing && std::ranges::any_of(stages, [&](const Stage* stage) {
    return std::filesystem::last_write_time(folder.result(*stage), missing) > written;
  });
}

// On the root: whether the flags that make a verdict an exit code call for exit 3.
bool fails_gate(const std::vector<Judgement>& judgements, const RunOptions& options, Console& console) {
  const auto any = [&](Judgement judgement) { return std::ranges::count(judgements, judgement) > 0; };
  if (any(Judgement::fail)) return options.fail_on_limit || options.require_pass;
  const bool unjudged = judgements.empty() || any(Judgement::none);
  if (!unjudged && !any(Judgement::partial)) return false;
  const std::string gap = judgements.empty() ? "there is no verdict, since no stage compares an emission with a limit"
                          : unjudged         ? "a stage has no verdict"
                                             : "some points have no answer or no verdict";
  if (options.require_pass) {
    console.warning("--require-pass is not met: " + gap);
  } else if (options.fail_on_limit) {
    console.warning("--fail-on-limit found no limit exceeded, but " + gap + ". --require-pass exits with 3 here");
  }
  return options.require_pass;
}

int run_on(const Ranks& ranks, const Catalog& catalog, const RunOptions& options) {
  const std::optional<Shard> shard = options.shard.empty() ? std::nullopt : std::optional(read_shard(options));
  std::optional<Planner> plan;
  ranks.together([&] { plan.emplace(read_study(options.study, options.overrides), catalog); });
  const std::vector<const Stage*> stages = plan->needed_for(options.stages);
  Console console(ranks.is_root());
  print_warnings(stages, console);

  Folder folder(options.folder());
  const auto tell_of_stop = [&] {
    console.warning("stopped early. Finished work is saved: run the same command to resume");
  };
  // Finished blocks are in their files already, so only the points under way are lost.
  const auto give_up = [&] {
    tell_of_stop();
    std::_Exit(exit_stopped);
  };
  Runner runner({ranks, catalog, folder, console, give_up}, *plan);
  if (!(shard ? runner.run_shard(stages, *shard) : runner.run(stages))) {
    tell_of_stop();
    return exit_stopped;
  }
  if (shard) return exit_done;

  const Summary summary = summarize(ranks, stages, catalog);
  for (const std::string& warning : summary.warnings) console.warning(warning);
  for (const std::string& line : summary.lines) console.line(line);
  console.line(fmt::format("\nResults are in {}", folder.path().string()));
  if (ranks.is_root() && is_report_stale(folder, stages))
    console.line("The report.html there is of earlier results; `spurcast report` writes it anew");
  const bool fails = ranks.is_root() && fails_gate(summary.judgements, options, console);
  return ranks.any(fails) ? exit_limit_exceeded : exit_done;
}

std::string shape_text(const Axes& axes) {
  std::vector<std::string> sizes;
  for (const AxisRef& axis : axes) sizes.push_back(fmt::format("{} {}", axis->name, axis->size()));
  return format_count(axes.points(), "point") + (axes.empty() ? "" : fmt::format(" ({})", fmt::join(sizes, " x ")));
}

}  // namespace

int run_command(const Catalog& catalog, const RunOptions& options) {
  catch_stop_signals();
  h5::start();
  const Ranks ranks;
  try {
    refuse_separate_programs(ranks.size());
    return run_on(ranks, catalog, options);
  } catch (...) {
    return report_failure();  // before MPI ends, or the launcher may kill this rank first
  }
}

int check_command(const Catalog& catalog, const StudyOptions& options) {
  h5::start();
  const Ranks ranks;  // planning may need PETSc, and so MPI
  const Planner plan(read_study(options.study, options.overrides), catalog);
  const std::vector<const Stage*> stages = plan.needed_for(options.stages);
  const Folder folder(options.folder());
  const Survey found = survey(plan, stages, folder);
  Console console(ranks.is_root());
  print_warnings(stages, console);
  for (std::size_t i = 0; i < stages.size(); ++i) {
    const Stage& stage = *stages[i];
    console.line(fmt::format("{} ({}): {}, {}; {}", stage.name(), stage.job().name, shape_text(stage.axes()),
                             format_bytes(stage_file_bytes(stage)),
                             found.reasons[i].empty() ? "up to date" : "would run: " + found.reasons[i]));
    if (const SearchHandle* search = as_search(stage)) console.line("  " + search->cost());
    print_memory(stage, console);
  }
  console.line(fmt::format("The study is valid. It needs {} of disk space in {}, where {} is free.",
                           format_bytes(found.bytes_needed), folder.path().string(),
                           format_bytes(static_cast<double>(free_bytes(folder.path())))));
  if (!found.advice.empty()) console.line(found.advice);
  return exit_done;
}

}  // namespace spurcast
