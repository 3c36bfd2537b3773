#include "pipeline/run/stage_run.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "pipeline/error.hpp"
#include "pipeline/plan/handle.hpp"
#include "pipeline/plan/passes.hpp"
#include "pipeline/plan/search_handle.hpp"
#include "pipeline/run/dispatch.hpp"
#include "pipeline/run/inquiring.hpp"
#include "pipeline/run/shared_reading.hpp"
#include "pipeline/run/signals.hpp"
#include "pipeline/store/freshness.hpp"

namespace spurcast {
namespace {

// A block that reads back wrongly this often will not be mended by writing it again.
constexpr int most_attempts = 3;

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

double busy_seconds(const Timing& timing) { return timing.compute + timing.input + timing.output; }

// Gives a stage that searches its journal, with what earlier runs have noted.
void open_journal(const RunContext& context, const SearchHandle& search, const std::string& identity,
                  const std::string& own_prefix) {
  const std::filesystem::path work = context.folder.work(search.stage());
  const std::string own = fmt::format("{}{:06}", own_prefix, context.ranks.rank());
  context.ranks.together([&] { search.journal() = Journal(work, identity, own); });
  if (const std::size_t known = search.journal().size(); known > 0)
    context.console.line(
        fmt::format("{}: resuming with {} done", search.stage().name(), format_count(known, "design")));
}

// A search is one long block, so it knows better than the dealer how far it has come.
double progress_of(const Stage& stage, double share_of_blocks) {
  const SearchHandle* search = as_search(stage);
  return search != nullptr ? std::max(share_of_blocks, search->share_done()) : share_of_blocks;
}

}  // namespace

void attach_stored(const RunContext& context, const Stage& stage) {
  const std::string path = context.folder.result(stage);
  FileIndex index;
  context.ranks.on_root([&] { index = read_file_index(stage, path); });
  context.ranks.broadcast(index.offsets);
  context.ranks.together([&] { stage.attach(std::make_unique<StoredResults>(stage, path, std::move(index))); });
}

StageRun::StageRun(const RunContext& context, const Stage& stage, std::optional<Shard> shard)
    : context_(context),
      stage_(stage),
      layout_(stage),
      shard_(shard),
      ledger_prefix_(layout_.identity() + (shard ? fmt::format(".shard{}of{}.", shard->index, shard->count) : ".")) {
  const Stopwatch watch;
  const Ranks& ranks = context.ranks;
  const std::filesystem::path work = context.folder.work(stage);
  PreparedDraft prepared;
  ranks.on_root([&] { prepared = prepare_draft(layout_, work, context.catalog.program_version); });
  ranks.broadcast(prepared.offsets);
  prepared.is_new = ranks.any(prepared.is_new);
  ledger_ = work / fmt::format("{}{:06}{}", ledger_prefix_, ranks.rank(), ledger_extension);
  draft_.emplace(layout_, work, std::move(prepared), ledger_);
  for (std::size_t k = 0; k < round_end(0); ++k) {
    const Task& task = stage.tasks()[k];
    if (task.kept_bytes() > 0 && are_in_step(task, stage.tasks().front())) starts_in_step_.push_back(layout_.start(k));
  }
  done_.assign(layout_.count(), 0);
  find_whole_blocks(0);
  attach(0);
  if (const SearchHandle* search = as_search(stage)) open_journal(context, *search, layout_.identity(), ledger_prefix_);
  if (const auto done = static_cast<std::uint64_t>(std::ranges::count(done_, 1)); done > 0) {
    const std::uint64_t all = done + missing_blocks(0, stage.tasks().size()).size();
    context.console.line(
        fmt::format("{}: resuming with {} of {} done", stage.name(), done, format_count(all, "block")));
  } else {
    overviews_.emplace(stage);
  }
  timing_.wall += watch.seconds();
}

// A round is the tasks from one that follows the stage's own results up to the next such.
std::size_t StageRun::round_end(std::size_t first_task) const {
  std::size_t end = first_task + 1;
  while (end < stage_.tasks().size() && !stage_.tasks()[end].follows_own_results) ++end;
  return end;
}

bool StageRun::is_mine(std::uint64_t block) const {
  if (!shard_) return true;
  // Counted within its task, so that blocks that are in step fall to the same shard.
  const std::size_t task = layout_.extent(block).task;
  return task < round_end(0) && (block - layout_.start(task)) % shard_->count == shard_->index;
}

// With blocks enough for every rank, dealing them is quicker than sharing each.
bool StageRun::is_shared(std::uint64_t block) const {
  const Task& task = stage_.tasks()[layout_.extent(block).task];
  return task.shares_points && task.blocks() < static_cast<std::uint64_t>(context_.ranks.size());
}

std::vector<std::uint64_t> StageRun::missing_blocks(std::size_t first_task, std::size_t end_task) const {
  std::vector<std::uint64_t> missing;
  for (std::uint64_t block = layout_.start(first_task); block < layout_.start(end_task); ++block) {
    if (done_[block] == 0 && is_mine(block)) missing.push_back(block);
  }
  return missing;
}

// Visits the missing blocks that hold the same points as this block of the first task.
template <class Visit>
void StageRun::each_missing_in_step(std::uint64_t step, Visit visit) const {
  for (const std::uint64_t start : starts_in_step_) {
    if (done_[start + step] == 0 && is_mine(start + step)) visit(start + step);
  }
}

double StageRun::share_done() const {
  const auto done = static_cast<double>(std::ranges::count(done_, 1));
  const auto missing = static_cast<double>(missing_blocks(0, stage_.tasks().size()).size());
  return done > 0 ? done / (done + missing) : 0;
}

// Reads back the blocks that a ledger names: those of this task and later ones, and the earlier ones that writing them
// could have harmed. The ranks share the ledgers.
void StageRun::find_whole_blocks(std::size_t first_task) {
  const Stopwatch watch;
  const Ranks& ranks = context_.ranks;
  std::vector<std::string> ledgers;
  ranks.on_root([&] { ledgers = context_.folder.ledgers(stage_, ledger_prefix_); });
  ranks.broadcast(ledgers);
  const auto is_in_doubt = [&](std::uint64_t block) {
    return block >= layout_.start(first_task) || draft_->adjoins(block, first_task);
  };
  for (std::uint64_t block = 0; block < done_.size(); ++block) {
    if (is_in_doubt(block)) done_[block] = 0;
  }
  if (ledgers.empty()) return;
  ranks.together([&] {
    for (std::size_t k = ranks.rank(); k < ledgers.size(); k += ranks.size()) {
      read_ledger(ledgers[k], [&](const LedgerEntry& entry) {
        if (stop_requested() || !is_in_doubt(entry.block) || !draft_->holds(entry)) return;
        done_[entry.block] = 1;
        reasons_.add_encoded(entry.reasons);
        gleanings_.add_encoded(entry.gleanings);
      });
    }
    draft_->close();
  });
  ranks.unite(done_);
  timing_.input += watch.seconds();
}

// The results of the first tasks are then read from the draft. The others are computed where they are asked for.
void StageRun::attach(std::size_t whole_tasks) {
  FileIndex index{draft_->offsets()};
  auto unfinished = index.offsets.begin();
  for (std::size_t k = 0; k < whole_tasks; ++k) unfinished += std::ssize(stage_.tasks()[k].results);
  std::fill(unfinished, index.offsets.end(), not_stored);
  context_.ranks.together(
      [&] { stage_.attach(std::make_unique<StoredResults>(stage_, draft_->path(), std::move(index))); });
}

void StageRun::compute_block(std::uint64_t block, const Share& share) {
  const BlockExtent extent = layout_.extent(block);
  Stopwatch watch;
  const double read_before = StoredResults::seconds_reading();
  const ComputedBlock* computed = nullptr;
  try {
    computed = &stage_.stored().cache().block_at(stage_.tasks()[extent.task], extent.first, 1, share);
  } catch (const InputError&) {
    throw;
  } catch (const std::exception& error) {
    throw std::runtime_error(fmt::format("stage {} failed: {}", stage_.name(), error.what()));
  }
  const double reading = StoredResults::seconds_reading() - read_before;
  timing_.input += reading;
  timing_.compute += watch.lap() - reading;
  if (share && !context_.ranks.is_root()) return;
  draft_->write(block, *computed);
  done_[block] = 1;
  reasons_.add_encoded(computed->reasons.encode());
  gleanings_.add_encoded(computed->gleanings.encode());
  if (overviews_) overviews_->add(*computed);
  timing_.output += watch.lap();
}

void StageRun::close() {
  const Stopwatch watch;
  context_.ranks.together([&] { draft_->close(); });
  context_.ranks.unite(done_);
  timing_.output += watch.seconds();
}

bool StageRun::compute_blocks(const std::vector<std::uint64_t>& blocks) {
  std::vector<std::uint64_t> dealt;
  std::vector<std::uint64_t> shared;
  for (const std::uint64_t block : blocks) (is_shared(block) ? shared : dealt).push_back(block);
  const Stopwatch watch;
  const double busy_before = busy_seconds(timing_);
  context_.console.begin_progress(stage_.name(), share_done());
  const bool finished =
      dispatch(context_.ranks,
               {.items = dealt.size(),
                .estimated_seconds = [&](std::uint64_t i) { return layout_.estimated_seconds(dealt[i]); },
                .run = [&](std::uint64_t i) { compute_block(dealt[i], {}); },
                .shared_items = shared.size(),
                .run_shared = [&](std::uint64_t i, const Share& share) { compute_block(shared[i], share); },
                .report = [&](double share) { context_.console.progress(progress_of(stage_, share)); },
                .give_up = context_.give_up},
               dealt_);
  timing_.wait += watch.seconds() - (busy_seconds(timing_) - busy_before);
  close();
  return finished;
}

bool StageRun::compute_together(const std::vector<StageRun*>& runs) {
  StageRun& last = *runs.back();
  const RunContext& context = last.context_;
  const Stopwatch watch;
  std::vector<std::uint64_t> steps;
  for (std::uint64_t step = 0; step < last.layout_.start(1); ++step) {
    bool is_missing = false;
    for (const StageRun* run : runs)
      run->each_missing_in_step(step, [&](std::uint64_t /*block*/) { is_missing = true; });
    if (is_missing) steps.push_back(step);
  }
  double step_seconds = 0;
  for (const StageRun* run : runs) {
    for (const std::uint64_t start : run->starts_in_step_) step_seconds += run->layout_.estimated_seconds(start);
  }
  const auto compute = [&](std::uint64_t i) {
    for (StageRun* run : runs)
      run->each_missing_in_step(steps[i], [&](std::uint64_t block) { run->compute_block(block, {}); });
  };
  context.console.begin_progress(runs.front()->stage_.name() + " to " + last.stage_.name(), last.share_done());
  DealtTime dealt;
  const bool finished = dispatch(context.ranks,
                                 {.items = steps.size(),
                                  .estimated_seconds = [&](std::uint64_t /*i*/) { return step_seconds; },
                                  .run = compute,
                                  .report = [&](double share) { context.console.progress(share); },
                                  .give_up = context.give_up},
                                 dealt);
  // Each stage is charged its part of the time.
  double all_busy = 0;
  for (StageRun* run : runs) {
    run->close();
    all_busy += busy_seconds(run->timing_);
  }
  for (StageRun* run : runs) {
    const double share = all_busy > 0 ? busy_seconds(run->timing_) / all_busy : 0;
    const double part = share * watch.seconds();
    run->dealt_.all += share * dealt.all;
    run->dealt_.longest_items += share * dealt.longest_items;
    run->timing_.wall += part;
    run->timing_.wait += std::max(0.0, part - busy_seconds(run->timing_));
  }
  return finished;
}

bool StageRun::compute_share() {
  const Stopwatch watch;
  const bool finished = compute_blocks(missing_blocks(0, round_end(0)));
  timing_.wall += watch.seconds();
  return finished;
}

bool StageRun::compute() {
  const Stopwatch watch;
  for (std::size_t first = 0; first < stage_.tasks().size(); first = round_end(first)) {
    for (int attempt = 1;; ++attempt) {
      if (!compute_blocks(missing_blocks(0, round_end(first)))) return false;
      // There, one node's write to a page may have undone another's. A later attempt may have written any block.
      if (context_.ranks.any(draft_->file_system() == FileSystem::loosely_shared))
        find_whole_blocks(attempt == 1 ? first : 0);
      if (context_.ranks.any(stop_requested())) return false;
      if (missing_blocks(0, round_end(first)).empty()) break;
      if (attempt == most_attempts) {
        throw std::runtime_error(
            fmt::format("blocks in {} keep failing their checksums: is the disk sound?", draft_->path().string()));
      }
    }
    attach(round_end(first));
  }
  timing_.wall += watch.seconds();
  return true;
}

// On the root, without the time of the publishing that is under way.
Timing StageRun::timing_of_ranks() const {
  const Ranks& ranks = context_.ranks;
  Timing mine = timing_;
  mine.serial = dealt_.longest_items;
  std::vector<Timing> of_ranks(ranks.is_root() ? ranks.size() : 0);
  ranks.gather(std::as_bytes(std::span(&mine, 1)), std::as_writable_bytes(std::span(of_ranks)));
  Timing all{.wall = timing_.wall, .ranks = ranks.size()};
  for (const Timing& each : of_ranks) {
    all.compute += each.compute;
    all.wait += each.wait;
    all.input += each.input;
    all.output += each.output;
    all.serial = std::max(all.serial, each.serial);
  }
  all.serial += timing_.wall - dealt_.all;
  return all;
}

// Each rank removes its own ledger, since on a cluster each removal waits for a server.
void StageRun::remove_work() const {
  context_.ranks.together([&] { remove_file(ledger_); });
  context_.ranks.on_root([&] { context_.folder.remove_work(stage_, ""); });
}

bool StageRun::publish() {
  const Stopwatch watch;
  const Ranks& ranks = context_.ranks;
  for (const std::string& theirs : ranks.gather(reasons_.encode())) reasons_.add_encoded(theirs);
  for (const std::string& theirs : ranks.gather(gleanings_.encode())) gleanings_.add_encoded(theirs);
  stage_.stored().set_gleanings(gleanings_);
  if (overviews_) overviews_->finish(ranks);
  Findings findings;
  if (!stage_.is_replay()) with_shared_reading(ranks, stage_.chain(), [&] { findings = stage_.handle().conclude(); });
  if (!inquire(context_, stage_, findings, dealt_)) return false;
  Timing timing = timing_of_ranks();
  ranks.on_root([&] {
    const std::filesystem::path result = context_.folder.result(stage_);
    stage_.stored().set_conclusions(findings, describe_reasons(reasons_, stage_, context_.catalog));
    draft_->add_frame();
    try {
      timing.wall += watch.seconds();
      timing.serial += watch.seconds();
      finish_stage_file(stage_, draft_->path(), timing);
    } catch (const std::runtime_error& error) {
      throw std::runtime_error(fmt::format("cannot write {}: {}", result.string(), error.what()));
    }
    reason_to_run(stage_, result);  // throws if a foreign file has appeared meanwhile
    spurcast::publish(draft_->path(), result);
  });
  remove_work();
  timing_.wall += watch.seconds();
  return true;
}

}  // namespace spurcast
