#include "pipeline/plan/planner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "pipeline/error.hpp"
#include "pipeline/hash.hpp"
#include "pipeline/plan/captions.hpp"
#include "pipeline/plan/cases.hpp"
#include "pipeline/plan/handle.hpp"
#include "pipeline/plan/keeping.hpp"
#include "pipeline/plan/settings_reader.hpp"

namespace spurcast {
namespace {

// No sweep's identity begins like this, since a plain word has no spaces.
const std::string sample_identity = "sample of ";

bool is_sampled(const std::string& identity) { return identity.starts_with(sample_identity); }

std::string fingerprint(const Stage& stage) {
  const Provenance& own = stage.provenance();
  std::string text =
      fmt::format("{}\n{}\n{}\n{}\n{}", results_format, stage.name(), stage.job().revision, own.settings, own.draws);
  for (const Stage* input : stage.inputs()) text += "\n" + input->provenance().fingerprint;
  return digest(text);
}

// A job that sized a result by its own samples would have its replay read past a row.
void check_replay(const Stage& replay, const Stage& original) {
  for (const Task& task : original.tasks()) {
    for (const Result& result : task.results) {
      if (replay.result(result.name).width() == result.width()) continue;
      throw std::logic_error(fmt::format("{} differs in size between {} and its replay", result.name, original.name()));
    }
  }
}

}  // namespace

Planner::Planner(Study study, const Catalog& catalog)
    : study_(std::move(study)), catalog_(catalog), choices_(study_.stages, catalog) {
  sample_sets_.emplace_back().axis = sample_axis("", study_.sampler.samples());
  for (const Node& stage : study_.stages.children) plan(stage.key, sample_sets_.front());
  std::vector<OpenStage> open;
  open.reserve(order_.size());
  for (const Stage* stage : order_) open.push_back({*stage, stages_.at(stage->name())->tasks_});
  if (study_.keep) apply_keep(*study_.keep, open);
  align_blocks(open);
}

Planner::Planner(Study altered, const Planner& base)
    : study_(std::move(altered)),
      catalog_(base.catalog_),
      choices_(base.choices_),
      sample_sets_{base.sample_sets_.front()},
      axes_(base.axes_) {}

const Planner& Planner::behind(const StagePlan& plan) { return plan.planner_; }

const Job& Planner::find_job(const Node& node) const {
  std::vector<std::string> names;
  names.reserve(catalog_.jobs.size());
  for (const Job& job : catalog_.jobs) names.push_back(job.name);
  const Node* name = node.find("job");
  if (name == nullptr)
    node.refuse(node.key, fmt::format("expected a map with 'job', one of: {}", fmt::join(names, ", ")));
  const auto job = std::ranges::find(catalog_.jobs, name->text, &Job::name);
  if (job == catalog_.jobs.end()) {
    name->refuse(node.key + ".job", fmt::format("expected one of {}, found {}.{}", fmt::join(names, ", "),
                                                name->found(), suggestion(name->text, names)));
  }
  return *job;
}

const Stage& Planner::plan(const std::string& name, const SampleSet& samples) {
  const std::string full_name = samples.prefix + name;
  if (const auto known = stages_.find(full_name); known != stages_.end()) return *known->second;
  const Node& node = *study_.stages.find(name);
  auto stage = std::make_unique<Stage>(name, find_job(node), study_.sampler, samples);

  planning_.push_back(full_name);
  SettingsReader reader(*this, *stage, only_case_.value_or(Point()));
  stage->provenance_.settings = reader.read(node);
  if (only_case_ || reader.choices().empty()) {
    plan_job(*stage);
  } else {
    stage = plan_cases(node, samples, reader.choices());
  }
  if (stage->is_replay()) check_replay(*stage, *stages_.at(name));
  planning_.pop_back();

  order_.push_back(stage.get());
  return *(stages_[full_name] = std::move(stage));
}

void Planner::plan_job(Stage& stage) {
  check_size(stage);
  caption_axes(stage);
  StagePlan stage_plan(*this, stage);
  stage.handle_ = stage.job().plan(stage_plan);
  stage_plan.finish();
  seal(stage);
}

void Planner::caption_axes(Stage& stage) const {
  Axes axes;
  for (const AxisRef& axis : stage.axes()) {
    const SweptAxis* swept = axis->kind == AxisKind::sweep ? choices_.axis_of(axis->description) : nullptr;
    const bool is_unnamed = swept != nullptr && swept->is_mixed && !swept->is_choice && axis->labels.empty();
    axes.add(is_unnamed ? captioned(*axis, stage) : axis);
  }
  stage.axes_ = axes;
}

void Planner::seal(Stage& stage) const {
  check_names(stage);
  check_size(stage);
  stage.provenance_.fingerprint = fingerprint(stage);
}

const Stage& Planner::plan_input(const Stage& asking, const std::string& name, const Node& where,
                                 const std::string& path) {
  if (!has_stage(name)) {
    std::vector<std::string> names;
    for (const Node& stage : study_.stages.children) names.push_back(stage.key);
    where.refuse(path, fmt::format("there is no stage {}.{}", in_quotes(name), suggestion(name, names)));
  }
  if (const auto again = std::ranges::find(planning_, name); again != planning_.end()) {
    where.refuse(path, fmt::format("the stages name each other in a cycle: {} -> {}",
                                   fmt::join(again, planning_.end(), " -> "), name));
  }
  const Stage& original = plan(name, sample_sets_.front());
  return original.uncertain_inputs().empty() ? original : plan(name, asking.samples_);
}

const Stage& Planner::replay(const Stage& asking, const Stage& source, Design design) {
  if (source.uncertain_inputs().empty()) return source;
  const std::string prefix = asking.name() + (design == Design::linear ? ".linear." : ".redrawn.");
  auto samples = std::ranges::find(sample_sets_, prefix, &SampleSet::prefix);
  if (samples != sample_sets_.end()) return plan(source.study_name(), *samples);

  SampleSet& added = sample_sets_.emplace_back(SampleSet{prefix, design, {}, nullptr});
  for (const UncertainInput& input : asking.uncertain_inputs()) added.inputs.push_back(input.name);
  const std::uint64_t inputs = added.inputs.size();
  const std::uint64_t count = design == Design::linear ? 2 * inputs + 1 : inputs * study_.sampler.samples();
  if (count > max_axis_length)
    asking.settings_.refuse("",
                            fmt::format("this needs {} more samples, beyond the limit of {}", count, max_axis_length));
  added.axis = sample_axis(prefix, count);
  return plan(source.study_name(), added);
}

std::vector<const Stage*> Planner::needed_for(const std::vector<std::string>& names) const {
  if (names.empty()) return order_;
  std::set<const Stage*> needed;
  for (const std::string& name : names) {
    const auto found = stages_.find(name);
    if (found == stages_.end()) {
      std::vector<std::string> known;
      for (const Stage* stage : order_) known.push_back(stage->name());
      throw InputError(fmt::format("--stage: {} has no stage {}.{}", study_.path.string(), in_quotes(name),
                                   suggestion(name, known)));
    }
    for (const Stage* stage : found->second->chain()) needed.insert(stage);
  }
  std::vector<const Stage*> stages = order_;
  std::erase_if(stages, [&](const Stage* stage) { return !needed.contains(stage); });
  return stages;
}

int Planner::axis_id(const std::string& identity, std::uint64_t size, const std::string& origin) {
  const auto known = std::ranges::find(axes_, identity, &AxisEntry::identity);
  if (known == axes_.end()) {
    const auto sweeps = std::ranges::count_if(axes_, [](const AxisEntry& axis) { return !is_sampled(axis.identity); });
    if (!is_sampled(identity) && sweeps == max_study_axes) {
      throw InputError(fmt::format("{}: more than the limit of {} axes in a study", origin, max_study_axes));
    }
    if (axes_.size() == max_axis_ids) {
      throw InputError(
          fmt::format("{}: more than the limit of {} axes in a study, with one for its samples and one for "
                      "each linear propagation or set of total indices",
                      origin, max_axis_ids));
    }
    axes_.push_back({identity, size, origin});
    return static_cast<int>(axes_.size()) - 1;
  }
  // Only the cases of a stage come here twice with different sizes, as with swept lists of poses.
  if (known->size != size && known->origin == origin) {
    throw InputError(fmt::format("{}: its swept values give {} and {} poses, which cannot share one file. {}", origin,
                                 known->size, size, run_apart));
  }
  if (known->size != size) {
    throw InputError(fmt::format("{}: expected {} values, like the sweep on the same axis at {}, found {}", origin,
                                 known->size, known->origin, size));
  }
  return static_cast<int>(known - axes_.begin());
}

AxisRef Planner::sample_axis(const std::string& identity, std::uint64_t size) {
  const int id = axis_id(sample_identity + identity, size, study_.path.string());
  return std::make_shared<Axis>(Axis{"sample", "1", "Monte Carlo sample", {}, {}, size, AxisKind::sample, id});
}

void Planner::check_names(const Stage& stage) const {
  std::map<std::string, std::string> taken;
  Axes all = stage.axes();
  for (const Task& task : stage.tasks()) {
    all.add(task.axes);
    for (const Result& result : task.results) {
      taken[result.name] = "a result";
      for (const AxisRef& axis : result.own_axes) taken[axis->name] = "an axis";
    }
  }
  taken["part"] = "an axis";
  for (const AxisRef& axis : all) {
    const std::string& origin = axes_[axis->id].origin;
    const auto entry = taken.emplace(axis->name, "another axis (" + origin + ")");
    // Samples are no clash: a task may take a replay's, where the stage has the study's.
    if (entry.second || axis->kind == AxisKind::sample) continue;
    throw InputError(
        fmt::format("{}: the axis '{}' has the name of {} of stage {}. Rename it with 'axis: NAME' in the sweep",
                    origin, axis->name, entry.first->second, stage.name()));
  }
}

void Planner::check_size(const Stage& stage) const {
  constexpr std::size_t most_axes = 24;  // HDF5 takes 32, with the results' own
  if (stage.axes().size() > most_axes)
    stage.settings_.refuse("", fmt::format("more than the limit of {} axes in a stage", most_axes));
  if (stage.axes().points() <= max_stage_points) return;
  std::vector<std::string> sizes;
  for (const AxisRef& axis : stage.axes()) sizes.push_back(fmt::format("{} ({})", axis->size(), axis->name));
  stage.settings_.refuse("", fmt::format("{} points are more than the limit of {} for a stage", fmt::join(sizes, " x "),
                                         max_stage_points));
}

}  // namespace spurcast
