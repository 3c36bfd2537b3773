#include "pipeline/plan/stage_plan.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "pipeline/hash.hpp"
#include "pipeline/json.hpp"
#include "pipeline/plan/planner.hpp"

namespace spurcast {
namespace {

// The CF conventions' attributes, which xarray's tools read. `list` is flag_values or flag_masks.
std::map<std::string, std::string> meaning_attributes(const std::vector<Meaning>& meanings, const std::string& list) {
  std::map<std::string, std::string> attributes;
  const auto append = [&](const std::string& name, const std::string& item, char separator) {
    std::string& text = attributes[name];
    text += text.empty() ? item : separator + item;
  };
  for (const Meaning& meaning : meanings) {
    append(list, std::to_string(meaning.value), ' ');
    append("flag_meanings", meaning.name, ' ');
    append("flag_descriptions", meaning.help, '\n');
    append("flag_advice", meaning.advice, '\n');
  }
  return attributes;
}

std::vector<Result> outcome_results(const Axes& axes, const Catalog& catalog) {
  Result status{"status", "1", "Why the point has no answer; 0 where it has one", Type::byte, axes};
  status.attributes = meaning_attributes(catalog.statuses, "flag_values");
  Result flags{"flags", "1", "Caveats on the point's answer, as bits", Type::mask, axes};
  flags.attributes = meaning_attributes(catalog.flags, "flag_masks");
  status.is_essential = true;
  flags.is_essential = true;
  return {status, flags};
}

}  // namespace

void StagePlan::warn(std::string_view path, const std::string& message) {
  std::string warning = settings().locate(path) + ": " + message;
  if (std::ranges::count(stage_.warnings_, warning) == 0) stage_.warnings_.push_back(std::move(warning));
}

const std::filesystem::path& StagePlan::study_path() const { return planner_.study().path; }

// They join the resolved settings, from which the fingerprint is made and a change is explained.
void StagePlan::depend_on(std::string_view path, const std::vector<DataFile>& files) {
  for (std::size_t i = 0; i < files.size(); ++i) {
    const std::string name = std::filesystem::path(files[i].name).filename().string();
    const std::string file =
        json::object({{"file", json::string(name)}, {"hash", json::string(digest(files[i].bytes))}});
    std::string& resolved = stage_.provenance_.settings;
    resolved.insert(resolved.rfind('}'),
                    fmt::format(", {}: {}", json::string(fmt::format("{}.include.{}", path, i)), file));
  }
}

AxisRef StagePlan::add_pose_axis(Axis axis) {
  axis.kind = AxisKind::pose;
  axis.id = planner_.axis_id(stage_.study_name() + ":" + axis.name, axis.size(), settings().locate(""));
  auto added = std::make_shared<const Axis>(std::move(axis));
  stage_.axes_.add(added);
  return added;
}

const Noise& StagePlan::add_noise(std::string_view path) {
  const Noise& noise = stage_.noises_.emplace_back(planner_.make_noise(stage_, path));
  stage_.settings_.entries_.at(std::string(path)).axes.add(noise.axis);
  stage_.axes_.add(noise.axis);
  return noise;
}

void StagePlan::absorb(std::string_view path, const Axis& axis) {
  Axes& theirs = stage_.settings_.entries_.at(std::string(path)).axes;
  theirs = theirs.without(Axes(std::make_shared<Axis>(axis)));
  stage_.axes_ = settings().axes_of("");
}

AxisRef StagePlan::define_axis(Axis axis) {
  axis.kind = AxisKind::own;
  return own_axes_.emplace_back(std::make_shared<const Axis>(std::move(axis)));
}

Task& StagePlan::add_task(const Axes& axes, double seconds_per_point, std::function<std::unique_ptr<Worker>()> start) {
  Task task{axes, {}, seconds_per_point, {}, std::move(start)};
  if (stage_.tasks_.empty()) {
    task.results = outcome_results(axes, planner_.catalog());
    task.inherits_from = stage_.inputs();
  }
  return stage_.tasks_.emplace_back(std::move(task));
}

Result& StagePlan::add_result(std::string_view declared) {
  const Job& job = stage_.job();
  const auto declaration = std::ranges::find(job.results, declared, &ResultDeclaration::name);
  if (declaration == job.results.end() || stage_.tasks_.empty()) {
    throw std::logic_error(fmt::format("job {} adds {}, which is undeclared or has no task", job.name, declared));
  }
  Task& task = stage_.tasks_.back();
  Result result{declaration->name, declaration->unit, declaration->help, declaration->type, task.axes};
  if (result.type == Type::mask) result.attributes = meaning_attributes(planner_.catalog().flags, "flag_masks");
  for (const std::string& name : declaration->axes) {
    // An axis that is not defined is the job's to add: a declaration may name one that varies with the study.
    const auto axis = std::ranges::find(own_axes_, name, &Axis::name);
    if (axis != own_axes_.end()) result.own_axes.push_back(*axis);
  }
  return task.results.emplace_back(std::move(result));
}

void StagePlan::add_results(std::initializer_list<std::string_view> declared) {
  for (const std::string_view name : declared) add_result(name);
}

const Stage& StagePlan::replay(const Stage& source, Design design) {
  const Stage& replayed = planner_.replay(stage_, source, design);
  stage_.add_input(replayed);
  return replayed;
}

void StagePlan::finish() {
  if (stage_.tasks_.empty()) throw std::logic_error("job " + stage_.job().name + " planned no task");
  for (const auto& [path, setting] : stage_.settings_.entries_) {
    for (const std::string& warning : setting.file.warnings) warn(path, warning);
  }
}

}  // namespace spurcast
