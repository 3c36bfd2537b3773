#include "pipeline/plan/keeping.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "pipeline/error.hpp"

namespace spurcast {
namespace {

using Stages = std::vector<const Stage*>;

// A stage is stored whole where a later one has this many points for each of its own, as poses have for a coil. It is
// then small beside them, and computing it again for each would cost more than storing it.
constexpr std::uint64_t least_reuse = 8;

bool contains(const Stages& stages, const Stage* stage) { return std::ranges::count(stages, stage) > 0; }

bool reads_any(const Stage& stage, const Stages& stages) {
  return std::ranges::any_of(stage.inputs(), [&](const Stage* input) { return contains(stages, input); });
}

bool is_reused(const Stage& stage, const Stages& stages) {
  return std::ranges::any_of(stages, [&](const Stage* later) {
    return contains(later->inputs(), &stage) && later->axes().points() / stage.axes().points() >= least_reuse;
  });
}

std::set<const Result*> needed_stored(const Stages& stages) {
  std::set<const Result*> needed;
  for (const Stage* stage : stages) {
    for (const Task& task : stage->tasks()) needed.insert(task.needs_stored.begin(), task.needs_stored.end());
  }
  return needed;
}

std::set<const Result*> droppable_results(const Stages& stages) {
  const std::set<const Result*> needed = needed_stored(stages);
  std::set<const Result*> droppable;
  for (const Stage* stage : stages) {
    if (is_reused(*stage, stages)) continue;
    for (const Task& task : stage->tasks()) {
      if (&task != &stage->tasks().front() && !task.is_dispensable) continue;
      for (const Result& result : task.results) {
        if (!result.is_essential && !needed.contains(&result)) droppable.insert(&result);
      }
    }
  }
  return droppable;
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

void check_entry(const Node& entry, const Stages& stages) {
  if (!entry.is(Node::Form::scalar)) entry.refuse("keep", "expected STAGE or STAGE.RESULT, found " + entry.found());
  const std::size_t dot = entry.text.find('.');
  const std::string name = entry.text.substr(0, dot);
  const auto stage = std::ranges::find(stages, name, &Stage::name);
  std::vector<std::string> names;
  if (stage == stages.end()) {
    for (const Stage* known : stages) names.push_back(known->name());
    entry.refuse("keep", fmt::format("there is no stage {}.{}", in_quotes(name), suggestion(name, names)));
  }
  if (dot == std::string::npos) return;
  const std::string result = entry.text.substr(dot + 1);
  if ((*stage)->find_result(result) == nullptr) entry.refuse("keep", no_such_result(**stage, result));
}

std::set<std::string> read_entries(const Node& keep, const Stages& stages) {
  if (!keep.is(Node::Form::list) && !keep.is(Node::Form::scalar)) {
    keep.refuse("keep",
                "expected a list of stages and results, such as [emission.worst_margin], found " + keep.found());
  }
  std::set<std::string> entries;
  for (const Node& entry : keep.is(Node::Form::list) ? keep.children : std::vector{keep}) {
    check_entry(entry, stages);
    entries.insert(entry.text);
  }
  return entries;
}

// Tasks that may share a pass get blocks of the same points. This follows from the study alone, so that a resumed run
// finds the same blocks whichever stages are left.
void align_blocks(const std::vector<KeptStage>& stages) {
  for (const KeptStage& dropping : stages) {
    if (!drops_results(dropping.stage)) continue;
    std::vector<Task*> alike;
    std::uint64_t size = UINT64_MAX;
    for (const KeptStage& other : stages) {
      for (Task& task : other.tasks) {
        if (task.follows_own_results || task.shares_points) break;
        if (task.kept_bytes() == 0 || !same_points(task, dropping.tasks.front())) continue;
        alike.push_back(&task);
        size = std::min(size, task.block_points());
      }
    }
    for (Task* task : alike) task->most_block_points = size;
  }
}

void add_passes(Stages rest, const Stages& up_to_date, std::vector<Pass>& passes) {
  while (!rest.empty()) {
    const Stage& head = *rest.front();
    const bool gathers = drops_results(head) && !contains(up_to_date, &head);
    Pass pass = {&head};
    Stages before;
    Stages after;
    for (const Stage* stage : std::span(rest).subspan(1)) {
      const bool fits = !contains(up_to_date, stage) && fits_pass(*stage, pass);
      if (!gathers || reads_any(*stage, after) || (!fits && reads_any(*stage, pass))) {
        after.push_back(stage);
      } else {
        (fits ? pass : before).push_back(stage);
      }
    }
    add_passes(std::move(before), up_to_date, passes);
    passes.push_back(std::move(pass));
    rest = std::move(after);
  }
}

}  // namespace

void apply_keep(const Node& keep, const std::vector<KeptStage>& stages) {
  Stages all;
  for (const KeptStage& kept : stages) all.push_back(&kept.stage);
  const std::set<std::string> entries = read_entries(keep, all);
  const std::set<const Result*> droppable = droppable_results(all);
  for (const KeptStage& kept : stages) {
    const std::string& name = kept.stage.study_name();
    if (entries.contains(name)) continue;
    for (Task& task : kept.tasks) {
      for (Result& result : task.results) {
        result.is_kept = !droppable.contains(&result) || entries.contains(name + "." + result.name);
      }
    }
  }
  align_blocks(stages);
}

bool are_in_step(const Task& a, const Task& b) { return same_points(a, b) && a.block_points() == b.block_points(); }

std::vector<Pass> plan_passes(const Stages& stages, const Stages& up_to_date) {
  std::vector<Pass> passes;
  add_passes(stages, up_to_date, passes);
  return passes;
}

double least_kept_bytes(const Stages& stages) {
  const std::set<const Result*> droppable = droppable_results(stages);
  double bytes = 0;
  for (const Stage* stage : stages) {
    for (const Task& task : stage->tasks()) {
      for (const Result& result : task.results) {
        if (droppable.contains(&result)) continue;
        bytes += static_cast<double>(task.axes.points()) * static_cast<double>(result.point_bytes());
      }
    }
  }
  return bytes;
}

}  // namespace spurcast
