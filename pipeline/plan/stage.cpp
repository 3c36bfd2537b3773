#include "pipeline/plan/stage.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "pipeline/error.hpp"
#include "pipeline/plan/cases.hpp"
#include "pipeline/plan/handle.hpp"
#include "pipeline/plan/planner.hpp"

namespace spurcast {

Stage::Stage(const std::string& study_name, const Job& job, const Sampler& sampler, const SampleSet& samples)
    : name_(samples.prefix + study_name),
      job_(job),
      sampler_(sampler),
      samples_(samples),
      settings_(study_name, axes_) {}

Stage::~Stage() = default;

void Stage::add_input(const Stage& input) {
  if (std::ranges::find(inputs_, &input) == inputs_.end()) inputs_.push_back(&input);
}

std::vector<const Stage*> Stage::chain() const {
  std::vector<const Stage*> found;
  std::set<const Stage*> seen = {this};
  for (std::vector<const Stage*> pending = {this}; !pending.empty();) {
    found.push_back(pending.back());
    pending.pop_back();
    for (const Stage* input : found.back()->inputs_) {
      if (seen.insert(input).second) pending.push_back(input);
    }
  }
  return found;
}

std::vector<UncertainInput> Stage::uncertain_inputs() const {
  std::vector<UncertainInput> found;
  for (const Stage* stage : chain()) {
    // A replay's inputs are the study's own, drawn otherwise.
    if (stage->samples_.prefix != samples_.prefix) continue;
    for (const auto& entry : stage->settings_.entries_) {
      const Number& number = entry.second.number;
      if (number.distribution) found.push_back({number.name, &number, stage});
    }
    for (const Noise& noise : stage->noises_) found.push_back({noise.name, nullptr, stage});
  }
  std::ranges::sort(found, {}, &UncertainInput::name);
  return found;
}

std::vector<const Number*> Stage::varied_numbers() const {
  std::vector<const Number*> numbers;
  for (const Stage* stage : chain()) {
    for (const auto& entry : stage->settings_.entries_) {
      if (entry.second.number.axis) numbers.push_back(&entry.second.number);
    }
  }
  return numbers;
}

std::vector<const Number*> Stage::stored_numbers() const {
  Axes used;
  for (const Task& task : tasks_) used.add(task.axes);
  std::map<std::string, const Number*> by_name;
  for (const Number* number : varied_numbers()) {
    if (!used.contains(*number->axis)) continue;
    const Axis& axis = *used.find(number->axis->name);
    const bool is_the_axis =
        !number->distribution && axis.description == number->name && axis.labels.empty() && axis.captions.empty();
    if (!is_the_axis) by_name[number->name] = number;
  }
  std::vector<const Number*> numbers;
  numbers.reserve(by_name.size());
  for (const auto& entry : by_name) numbers.push_back(entry.second);
  return numbers;
}

std::vector<Override> Stage::nominal_overrides() const {
  std::vector<Override> overrides;
  for (const UncertainInput& input : uncertain_inputs()) {
    if (input.tolerance != nullptr) overrides.push_back({input.tolerance, input.tolerance->nominal});
  }
  return overrides;
}

bool Stage::is_overridden(const Point& point) const {
  if (point.overrides.empty()) return false;
  const std::vector<const Stage*> stages = chain();
  return std::ranges::any_of(point.overrides, [&](const Override& replaced) {
    return std::ranges::find(stages, replaced.number->owner) != stages.end();
  });
}

const Result* Stage::find_result(std::string_view name) const {
  for (const Task& task : tasks_) {
    const auto found = std::ranges::find(task.results, name, &Result::name);
    if (found != task.results.end()) return &*found;
  }
  return nullptr;
}

const Result& Stage::result(std::string_view name) const {
  const Result* found = find_result(name);
  if (found == nullptr) throw std::logic_error(fmt::format("stage {} has no result {}", name_, name));
  return *found;
}

std::string no_such_result(const Stage& stage, const std::string& name) {
  std::vector<std::string> names;
  for (const Task& task : stage.tasks()) {
    for (const Result& result : task.results) names.push_back(result.name);
  }
  const auto declared = std::ranges::find(stage.job().results, name, &ResultDeclaration::name);
  if (declared != stage.job().results.end()) {
    return fmt::format("stage {} has no result {} in this study, which lacks what that needs ({}). It has: {}.",
                       stage.name(), in_quotes(name), declared->help, fmt::join(names, ", "));
  }
  const std::string near = suggestion(name, names);
  return fmt::format("stage {} has no result {}.{}", stage.name(), in_quotes(name),
                     near.empty() ? fmt::format(" It has: {}.", fmt::join(names, ", ")) : near);
}

void Stage::attach(std::unique_ptr<StoredResults> stored) const {
  stored_ = std::move(stored);
  if (cases_) cases_->attach(stored_->findings());
}

const StoredResults& Stage::stored() const {
  if (!stored_) throw std::logic_error(fmt::format("stage {} is read before it is stored", name_));
  return *stored_;
}

}  // namespace spurcast
