// Joins the tasks and the results of a stage's cases into those of their whole.
#include <fmt/format.h>

#include <algorithm>

#include "pipeline/error.hpp"
#include "pipeline/plan/cases.hpp"

namespace spurcast {
namespace {

// Where each of `own` stands in `all`. The second of two equal steps takes the second such place.
template <class T>
std::vector<std::size_t> positions_in(const std::vector<T>& all, const std::vector<T>& own) {
  std::multimap<T, std::size_t> free;
  for (std::size_t i = 0; i < all.size(); ++i) free.emplace(all[i], i);
  std::vector<std::size_t> positions;
  for (const T& step : own) {
    const auto found = free.lower_bound(step);
    const bool is_there = found != free.end() && found->first == step;
    positions.push_back(is_there ? found->second : all.size());
    if (is_there) free.erase(found);
  }
  return positions;
}

template <class T>
void add_missing(std::vector<T>& all, const std::vector<T>& own) {
  const std::size_t missing = all.size();
  const std::vector<std::size_t> positions = positions_in(all, own);
  for (std::size_t i = 0; i < own.size(); ++i) {
    if (positions[i] == missing) all.push_back(own[i]);
  }
}

// The whole's axis has every step of any case's.
void widen(Axis& all, const Axis& own) {
  const auto is_unlike = [&](const Axis& a, const Axis& b) {
    return a.unit != b.unit || a.values.empty() != b.values.empty() || a.labels.empty() != b.labels.empty();
  };
  if (own.size() == 0) return;
  if (all.size() == 0) all = own;
  if (is_unlike(all, own)) throw InputError(fmt::format("their axis {} is of different kinds", own.name));
  all.count = std::max(all.count, own.count);
  add_missing(all.labels, own.labels);
  if (all.values == own.values) return;
  add_missing(all.values, own.values);
  std::ranges::sort(all.values);
}

std::vector<std::size_t> steps_in(const Axis& all, const Axis& own) {
  if (!own.values.empty()) return positions_in(all.values, own.values);
  if (!own.labels.empty()) return positions_in(all.labels, own.labels);
  std::vector<std::size_t> steps(own.count);
  for (std::size_t i = 0; i < steps.size(); ++i) steps[i] = i;
  return steps;
}

CasePlacement place(const Result& own, const Result& whole) {
  std::vector<std::size_t> places = {0};
  for (std::size_t k = 0; k < own.own_axes.size(); ++k) {
    const std::vector<std::size_t> steps = steps_in(*whole.own_axes[k], *own.own_axes[k]);
    std::vector<std::size_t> deeper;
    for (const std::size_t outer : places) {
      for (const std::size_t step : steps) deeper.push_back(outer * whole.own_axes[k]->size() + step);
    }
    places = std::move(deeper);
  }
  if (places.size() == whole.width() && std::ranges::is_sorted(places)) places.clear();
  return {&whole, places};
}

void check_alike(const Result& a, const Result& b) {
  const auto name = [](const AxisRef& axis) { return axis->name; };
  if (a.type != b.type || a.unit != b.unit || !std::ranges::equal(a.own_axes, b.own_axes, {}, name, name))
    throw InputError(fmt::format("their result {} has different axes or units", a.name));
}

// A case's result that a later stage needs stored is the whole's.
const Result* in_whole(const Stage& one, const Result* needed) {
  for (const Stage* stage : one.chain()) {
    if (stage->whole() != nullptr && stage->find_result(needed->name) == needed)
      return &stage->whole()->result(needed->name);
  }
  return needed;
}

class Joiner {
 public:
  Joiner(const Cases& cases, std::deque<Task>& tasks) : cases_(cases), tasks_(tasks) {}

  void add(const Stage& one, const Task& own) {
    const bool is_first = &own == &one.tasks().front();
    Task& home = home_of(own, is_first);
    for (const Result& result : own.results) {
      Task& task = *homes_.try_emplace(result.name, &home).first->second;
      if ((&task == &tasks_.front()) != is_first)
        throw InputError(fmt::format("their result {} varies with the pose in only some of them", result.name));
      take_on(task, one, own);
      add_result(task, result);
    }
  }

  void finish() {
    for (Task& task : tasks_) {
      task.axes = cases_.with_choices(task.axes);
      task.start = [&cases = cases_] { return cases_worker(cases); };
      for (Result& result : task.results) {
        result.point_axes = task.axes;
        for (AxisRef& axis : result.own_axes) axis = own_axes_.at(axis->name);
      }
    }
  }

 private:
  Task& home_of(const Task& own, bool is_first) {
    if (is_first && !tasks_.empty()) return tasks_.front();
    for (const Result& result : own.results) {
      if (const auto known = homes_.find(result.name); known != homes_.end()) return *known->second;
    }
    return tasks_.emplace_back(Task{.seconds_per_point = 0, .is_dispensable = true});
  }

  static void take_on(Task& task, const Stage& one, const Task& own) {
    task.axes.add(own.axes);
    task.seconds_per_point = std::max(task.seconds_per_point, own.seconds_per_point);
    task.follows_own_results = task.follows_own_results || own.follows_own_results;
    task.shares_points = task.shares_points || own.shares_points;
    task.is_dispensable = task.is_dispensable && own.is_dispensable;
    const auto add_once = [](auto& list, auto item) {
      if (std::ranges::count(list, item) == 0) list.push_back(item);
    };
    for (const Stage* input : own.inherits_from) add_once(task.inherits_from, whole_of(input));
    for (const Result* needed : own.needs_stored) add_once(task.needs_stored, in_whole(one, needed));
  }

  void add_result(Task& task, const Result& own) {
    auto known = std::ranges::find(task.results, own.name, &Result::name);
    if (known == task.results.end()) known = task.results.insert(known, own);
    check_alike(*known, own);
    known->is_essential = known->is_essential || own.is_essential;
    for (const AxisRef& axis : own.own_axes) {
      std::shared_ptr<Axis>& all = own_axes_[axis->name];
      if (!all) all = std::make_shared<Axis>(*axis);
      widen(*all, *axis);
    }
  }

  const Cases& cases_;
  std::deque<Task>& tasks_;
  std::map<std::string, Task*> homes_;  // by the result's name
  std::map<std::string, std::shared_ptr<Axis>> own_axes_;
};

}  // namespace

Axes Cases::with_choices(const Axes& own) const {
  Axes all = own.of_kind(AxisKind::sample);
  all.add(axes_);
  all.add(own);
  return all;
}

void Cases::join_tasks(std::deque<Task>& tasks) {
  Joiner joiner(*this, tasks);
  for (const std::unique_ptr<Stage>& one : stages_) {
    for (const Task& own : one->tasks()) joiner.add(*one, own);
  }
  joiner.finish();
  for (const std::unique_ptr<Stage>& one : stages_) {
    for (const Task& own : one->tasks()) {
      for (const Result& result : own.results) placements_[&result] = place(result, one->whole()->result(result.name));
    }
  }
}

}  // namespace spurcast
