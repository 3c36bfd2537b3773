#include "pipeline/plan/passes.hpp"

#include <algorithm>

namespace spurcast {
namespace {

using Stages = std::vector<const Stage*>;

// Stages are bulk where each takes less than this for a point, by its estimate, and together they store this much.
// With slower points or fewer bytes, storage is a few percent of a run, and it is better to finish stage after stage.
constexpr double most_bulk_seconds = 3e-5;
constexpr double least_bulk_bytes = 32e6;

bool contains(const Stages& stages, const Stage* stage) { return std::ranges::count(stages, stage) > 0; }

bool reads_any(const Stage& stage, const Stages& stages) {
  return std::ranges::any_of(stage.inputs(), [&](const Stage* input) { return contains(stages, input); });
}

// In the same order too, so that a block is the same points in both.
bool same_points(const Task& a, const Task& b) {
  const auto id = [](const AxisRef& axis) { return axis->id; };
  return std::ranges::equal(a.axes, b.axes, {}, id, id);
}

bool drops_results(const Stage& stage) {
  return std::ranges::count(stage.tasks().front().results, false, &Result::is_kept) > 0;
}

// Within a pass no stage is complete, so whatever a later one reads of it is computed on the spot. That is cheap only
// for the points in hand.
bool needs_complete(const Stage& stage, const Stages& pass) {
  const std::set<const Result*> needed = needed_stored({&stage});
  for (const Stage* member : pass) {
    for (const Task& task : member->tasks()) {
      if (std::ranges::any_of(task.results, [&](const Result& result) { return needed.contains(&result); }))
        return true;
    }
  }
  return false;
}

bool fits_pass(const Stage& stage, const Pass& pass) {
  const Task& task = stage.tasks().front();
  return are_in_step(task, pass.front()->tasks().front()) && !task.shares_points && !needs_complete(stage, pass);
}

// The tasks on the same points as `model`, among those that a pass can compute.
std::vector<Task*> tasks_like(const Task& model, const std::vector<OpenStage>& stages) {
  std::vector<Task*> alike;
  for (const OpenStage& other : stages) {
    for (Task& task : other.tasks) {
      if (task.follows_own_results || task.shares_points) break;
      if (task.kept_bytes() > 0 && same_points(task, model)) alike.push_back(&task);
    }
  }
  return alike;
}

void give_equal_blocks(const std::vector<Task*>& tasks) {
  // So many doubles fill a page of the file, and whole pages are the quickest to write.
  constexpr std::uint64_t points_in_page = 512;
  std::uint64_t size = UINT64_MAX;
  for (const Task* task : tasks) size = std::min(size, task->block_points());
  if (size > points_in_page) size -= size % points_in_page;
  for (Task* task : tasks) task->most_block_points = size;
}

void mark_bulk(std::vector<Task*> alike) {
  std::erase_if(alike, [](const Task* task) { return task->seconds_per_point > most_bulk_seconds; });
  double bytes = 0;
  for (const Task* task : alike) bytes += static_cast<double>(task->axes.points()) * task->kept_bytes();
  if (alike.size() < 2 || bytes < least_bulk_bytes) return;
  for (Task* task : alike) task->is_bulk = true;
  give_equal_blocks(alike);
}

// How this run finds the stages.
struct RunState {
  const Stages& up_to_date;
  const Stages& joined;

  bool gathers(const Stage& head) const {
    return !contains(up_to_date, &head) && (drops_results(head) || contains(joined, &head));
  }
  bool may_follow(const Stage& stage, const Stage& head) const {
    return !contains(up_to_date, &stage) && (drops_results(head) || contains(joined, &stage));
  }
};

void add_passes(Stages rest, const RunState& state, std::vector<Pass>& passes) {
  while (!rest.empty()) {
    const Stage& head = *rest.front();
    const bool gathers = state.gathers(head);
    Pass pass = {&head};
    Stages before;
    Stages after;
    for (const Stage* stage : std::span(rest).subspan(1)) {
      const bool fits = state.may_follow(*stage, head) && fits_pass(*stage, pass);
      if (!gathers || reads_any(*stage, after) || (!fits && reads_any(*stage, pass))) {
        after.push_back(stage);
      } else {
        (fits ? pass : before).push_back(stage);
      }
    }
    add_passes(std::move(before), state, passes);
    passes.push_back(std::move(pass));
    rest = std::move(after);
  }
}

}  // namespace

void align_blocks(const std::vector<OpenStage>& stages) {
  // Bulk stages in one pass could part a stage that drops results from its readers.
  const bool any_drops = std::ranges::any_of(stages, [](const OpenStage& each) { return drops_results(each.stage); });
  for (const OpenStage& each : stages) {
    if (!any_drops) mark_bulk(tasks_like(each.tasks.front(), stages));
    if (drops_results(each.stage)) give_equal_blocks(tasks_like(each.tasks.front(), stages));
  }
}

bool are_in_step(const Task& a, const Task& b) { return same_points(a, b) && a.block_points() == b.block_points(); }

std::set<const Result*> needed_stored(const Stages& stages) {
  std::set<const Result*> needed;
  for (const Stage* stage : stages) {
    for (const Task& task : stage->tasks()) needed.insert(task.needs_stored.begin(), task.needs_stored.end());
  }
  return needed;
}

std::vector<Pass> plan_passes(const Stages& stages, const Stages& up_to_date, const Stages& joined) {
  std::vector<Pass> passes;
  add_passes(stages, {up_to_date, joined}, passes);
  return passes;
}

}  // namespace spurcast
