#include "pipeline/run/runner.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "pipeline/error.hpp"
#include "pipeline/plan/block.hpp"
#include "pipeline/plan/handle.hpp"
#include "pipeline/run/dispatch.hpp"
#include "pipeline/run/shared_reading.hpp"
#include "pipeline/run/signals.hpp"
#include "pipeline/store/freshness.hpp"
#include "pipeline/store/journal.hpp"
#include "pipeline/store/merge.hpp"
#include "pipeline/store/stage_file.hpp"

namespace spurcast {
namespace {

// Collective: lets every rank read the stage's results from this file.
void attach(const Ranks& ranks, const Stage& stage, const std::string& path) {
  FileIndex index;
  ranks.on_root([&] { index = read_file_index(stage, path); });
  ranks.broadcast(index.offsets);
  ranks.together([&] { stage.attach(std::make_unique<StoredResults>(stage, path, std::move(index))); });
}

// By the status's name: "At z = 3 mm: the core does not fit".
NamedTexts describe_reasons(const Reasons& reasons, const Stage& stage, const Catalog& catalog) {
  const Axes& axes = stage.tasks().front().axes;
  NamedTexts texts;
  for (const auto& [status, reason] : reasons.by_status()) {
    const std::string& name = std::ranges::find(catalog.statuses, status, &Meaning::value)->name;
    const std::string place = axes.empty() ? "Because " : "At " + axes.describe(axes.point(reason.point)) + ": ";
    texts[name] = place + reason.text;
  }
  return texts;
}

// Computes one stage's missing blocks, and merges them into its file.
class StageRun {
 public:
  StageRun(const Ranks& ranks, const Folder& folder, Console& console, const Stage& stage, std::optional<Shard> shard)
      : ranks_(ranks),
        folder_(folder),
        console_(console),
        stage_(stage),
        layout_(stage),
        shard_(shard.value_or(Shard{})),
        prefix_(layout_.identity() + (shard ? fmt::format(".shard{}of{}.", shard->index, shard->count) : ".")) {}

  bool compute(const std::function<void()>& give_up) {
    ranks_.on_root([&] { make_folders(folder_.work(stage_)); });
    const std::vector<std::uint64_t> blocks = missing_blocks();
    JournalWriter journal(layout_,
                          folder_.work(stage_) / fmt::format("{}{:06}{}", prefix_, ranks_.rank(), block_extension));
    Stopwatch watch;
    const double busy_before = busy();
    const bool finished =
        dispatch(ranks_, {blocks.size(), [&](std::uint64_t i) { return layout_.estimated_seconds(blocks[i]); },
                          [&](std::uint64_t i) { compute_block(blocks[i], journal); },
                          [&](double share) { console_.progress(share); }, give_up});
    ranks_.together([&] { journal.close(); });
    timing_.wait += watch.seconds() - (busy() - busy_before);
    worker_.reset();
    return finished;
  }

  // Returns false where a block is missing after all, or a request to stop came.
  bool merge(const Catalog& catalog) {
    const Stopwatch watch;
    std::string partial = folder_.work(stage_) / fmt::format("{}{}{}", prefix_, getpid(), merge_extension);
    ranks_.broadcast(partial);
    try {
      ranks_.on_root([&] {
        folder_.remove_partial_merges(stage_);
        if (static_cast<double>(free_bytes(partial)) < stage_file_bytes(stage_))
          throw std::runtime_error("No space left on device");
        create_stage_file(stage_, partial, catalog.program_version);
      });
      Reasons reasons;
      if (std::ranges::min(merge_blocks(ranks_, layout_, block_files(), partial, reasons)) == 0) return false;
      const Findings findings = conclude(partial);
      std::array<double, 4> sums = {timing_.compute, timing_.wait, timing_.input, timing_.output + watch.seconds()};
      ranks_.sum(sums);
      ranks_.on_root([&] {
        finish_stage_file(partial, findings, describe_reasons(reasons, stage_, catalog),
                          {sums[0], sums[1], sums[2], sums[3], wall_.seconds(), ranks_.size()});
      });
    } catch (const std::runtime_error& error) {
      std::error_code gone;
      if (ranks_.is_root()) std::filesystem::remove(partial, gone);
      throw std::runtime_error(fmt::format("cannot write {}: {}", folder_.result(stage_).string(), error.what()));
    }
    ranks_.on_root([&] {
      reason_to_run(stage_, folder_.result(stage_));  // throws if a foreign file has appeared meanwhile
      publish(partial, folder_.result(stage_));
      folder_.remove_work(stage_, "");
    });
    return true;
  }

  double seconds() const { return wall_.seconds(); }

 private:
  double busy() const { return timing_.compute + timing_.input + timing_.output; }

  Findings conclude(const std::string& path) const {
    Findings findings;
    if (stage_.is_replay()) return findings;
    attach(ranks_, stage_, path);
    with_shared_reading(ranks_, stage_.chain(), [&] { findings = stage_.handle().conclude(); });
    return findings;
  }

  std::vector<std::string> block_files() const {
    std::vector<std::string> files;
    ranks_.on_root([&] { files = folder_.block_files(stage_, prefix_); });
    ranks_.broadcast(files);
    return files;
  }

  std::vector<std::uint64_t> missing_blocks() {
    const Stopwatch watch;
    const std::vector<std::uint8_t> found = find_blocks(ranks_, layout_, block_files());
    timing_.input += watch.seconds();
    std::vector<std::uint64_t> missing;
    std::uint64_t mine = 0;
    for (std::uint64_t block = shard_.index; block < found.size(); block += shard_.count, ++mine) {
      if (found[block] == 0) missing.push_back(block);
    }
    const std::uint64_t done = mine - missing.size();
    if (done > 0)
      console_.line(fmt::format("{}: resuming with {} of {} done", stage_.name(), done, format_count(mine, "block")));
    console_.begin_progress(stage_.name(), done > 0 ? static_cast<double>(done) / static_cast<double>(mine) : 0);
    return missing;
  }

  void compute_block(std::uint64_t block, JournalWriter& journal) {
    const BlockExtent extent = layout_.extent(block);
    const Task& task = stage_.tasks()[extent.task];
    Stopwatch watch;
    const double read_before = StoredResults::seconds_reading();
    Block filled(stage_, task, extent.first, extent.points, journal.begin_block(block));
    try {
      if (!worker_ || worker_task_ != &task) {
        worker_.reset();
        worker_ = task.start();
        worker_task_ = &task;
      }
      filled.compute(*worker_);
    } catch (const InputError&) {
      throw;
    } catch (const std::exception& error) {
      throw std::runtime_error(fmt::format("stage {} failed: {}", stage_.name(), error.what()));
    }
    const double reading = StoredResults::seconds_reading() - read_before;
    timing_.input += reading;
    timing_.compute += watch.lap() - reading;
    journal.append_block(filled.reasons());
    timing_.output += watch.lap();
  }

  const Ranks& ranks_;
  const Folder& folder_;
  Console& console_;
  const Stage& stage_;
  BlockLayout layout_;
  Shard shard_;
  std::string prefix_;
  std::unique_ptr<Worker> worker_;
  const Task* worker_task_ = nullptr;
  Timing timing_;
  Stopwatch wall_;
};

}  // namespace

Survey survey(const std::vector<const Stage*>& stages, const Folder& folder) {
  std::error_code absent;
  if (std::filesystem::exists(folder.path(), absent) && !std::filesystem::is_directory(folder.path())) {
    throw InputError(fmt::format("expected a folder for the results, found the file {}", folder.path().string()));
  }
  Survey found;
  double stored = 0;
  for (const Stage* stage : stages) {
    if (found.reasons.emplace_back(reason_to_run(*stage, folder.result(*stage))).empty()) continue;
    // While a stage is merged, its blocks and its file are both on the disk.
    const double bytes = stage_file_bytes(*stage);
    stored += bytes - static_cast<double>(folder.work_bytes(*stage));
    found.bytes_needed = std::max(found.bytes_needed, stored + bytes);
    const std::uintmax_t replaced = std::filesystem::file_size(folder.result(*stage), absent);
    if (!absent) stored -= static_cast<double>(replaced);
  }
  if (const auto free = static_cast<double>(free_bytes(folder.path())); found.bytes_needed > free) {
    throw InputError(
        fmt::format("the results need {} of disk space, and {} has {} free. Use fewer points, or another disk with -o",
                    format_bytes(found.bytes_needed), folder.path().string(), format_bytes(free)));
  }
  return found;
}

std::vector<std::string> Runner::prepare(const std::vector<const Stage*>& stages, bool shared) {
  std::vector<std::string> reasons;
  ranks_.on_root([&] {
    survey(stages, folder_);  // a refusal comes before any file is made
    if (!folder_.claim(shared))
      console_.warning("this file system has no locks, so a second run on this folder would not be noticed");
    reasons = survey(stages, folder_).reasons;
    if (!shared) folder_.record(plan_);
  });
  ranks_.broadcast(reasons);
  // Ranks that read different files, or run different builds, must not add to one result.
  std::string mine;
  for (const Stage* stage : stages) mine += BlockLayout(*stage).identity();
  std::string roots = mine;
  ranks_.broadcast(roots);
  if (ranks_.any(mine != roots))
    throw std::runtime_error("the ranks read different studies: did a file change as the run began?");
  return reasons;
}

bool Runner::run(const std::vector<const Stage*>& stages) {
  const std::vector<std::string> reasons = prepare(stages, false);
  for (std::size_t i = 0; i < stages.size(); ++i) {
    const Stage& stage = *stages[i];
    if (reasons[i].empty()) {
      console_.line(stage.name() + ": up to date");
      ranks_.on_root([&] { folder_.remove_work(stage, BlockLayout(stage).identity()); });
    } else {
      StageRun run(ranks_, folder_, console_, stage, std::nullopt);
      for (int attempt = 1;; ++attempt) {
        if (!run.compute(give_up_) || ranks_.any(stop_requested())) return false;
        if (run.merge(plan_.catalog())) break;
        if (attempt == 3)
          throw std::runtime_error(fmt::format("blocks in {} keep failing their checksums: is the disk sound?",
                                               folder_.work(stage).string()));
      }
      console_.line(fmt::format("{}: {} in {}", stage.name(), format_count(stage.axes().points(), "point"),
                                format_duration(run.seconds())));
    }
    attach(ranks_, stage, folder_.result(stage));
  }
  return true;
}

bool Runner::run_shard(const std::vector<const Stage*>& stages, Shard shard) {
  const Stage& stage = *stages.back();
  const auto require_inputs = [&](const std::vector<std::string>& reasons) {
    for (std::size_t i = 0; i + 1 < stages.size(); ++i) {
      if (reasons[i].empty()) continue;
      throw InputError(fmt::format("a shard of {} needs stage {} to be up to date ({}). Run it first, with --stage {}",
                                   stage.name(), stages[i]->name(), reasons[i], stages[i]->name()));
    }
  };
  ranks_.on_root([&] { require_inputs(survey(stages, folder_).reasons); });
  const std::vector<std::string> reasons = prepare(stages, true);
  require_inputs(reasons);
  if (reasons.back().empty()) {
    console_.line(stage.name() + ": up to date");
    return true;
  }
  for (std::size_t i = 0; i + 1 < stages.size(); ++i) attach(ranks_, *stages[i], folder_.result(*stages[i]));
  StageRun run(ranks_, folder_, console_, stage, shard);
  if (!run.compute(give_up_)) return false;
  console_.line(
      fmt::format("{}: shard {}/{} in {}", stage.name(), shard.index, shard.count, format_duration(run.seconds())));
  return true;
}

}  // namespace spurcast
