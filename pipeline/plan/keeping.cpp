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

bool is_reused(const Stage& stage, const Stages& stages) {
  return std::ranges::any_of(stages, [&](const Stage* later) {
    return std::ranges::count(later->inputs(), &stage) > 0 &&
           later->axes().points() / stage.axes().points() >= least_reuse;
  });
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

}  // namespace

void apply_keep(const Node& keep, const std::vector<OpenStage>& stages) {
  Stages all;
  for (const OpenStage& kept : stages) all.push_back(&kept.stage);
  const std::set<std::string> entries = read_entries(keep, all);
  const std::set<const Result*> droppable = droppable_results(all);
  for (const OpenStage& kept : stages) {
    const std::string& name = kept.stage.study_name();
    if (entries.contains(name)) continue;
    for (Task& task : kept.tasks) {
      for (Result& result : task.results) {
        result.is_kept = !droppable.contains(&result) || entries.contains(name + "." + result.name);
      }
    }
  }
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
