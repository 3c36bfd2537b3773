#include "pipeline/plan/alterations.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "pipeline/error.hpp"
#include "pipeline/plan/cases.hpp"
#include "pipeline/plan/planner.hpp"
#include "pipeline/plan/settings_reader.hpp"

namespace spurcast {
namespace {

// An altered stage, with all that it refers to. It comes last, so that it ends first.
struct Owner {
  std::shared_ptr<Planner> planner;  // for its draws
  std::vector<std::shared_ptr<Stage>> earlier;
  std::shared_ptr<Stage> stage;
};

std::string stage_of(const std::string& path) { return path.substr(0, path.find('.')); }

std::vector<std::string> those_that_reach(const std::vector<std::string>& assignments, const Stage& stage) {
  std::vector<std::string> reaching = assignments;
  std::erase_if(reaching, [&](const std::string& each) { return !Alterations::reaches(stage_of(each), stage); });
  return reaching;
}

std::string cause_of(const std::vector<std::string>& assignments) {
  return fmt::format("{}", fmt::join(assignments, "\n"));
}

// How many alterations of a stage are worth their memory.
std::size_t room_for(const Stage& stage) {
  constexpr double most_bytes = 100e6;
  constexpr double most_stages = 32;  // their handles hold tables and solutions too
  double bytes = 1;
  for (const Task& task : stage.tasks())
    bytes += static_cast<double>(task.axes.points()) * static_cast<double>(task.point_bytes());
  return static_cast<std::size_t>(std::clamp(most_bytes / bytes, 1.0, most_stages));
}

// Planning reads the stage's files again, and its fingerprint stands for what they held when the run began.
void check_files(const Stage& altered, const Stage& original) {
  const std::string& settings = altered.provenance().settings;
  const std::string mark = "\"hash\"";
  for (std::size_t at = settings.find(mark); at != std::string::npos; at = settings.find(mark, at + 1)) {
    const std::string hash = settings.substr(at, settings.find_first_of(",}", at) - at);
    if (original.provenance().settings.find(hash) == std::string::npos)
      throw std::runtime_error(fmt::format("a file of stage {} has changed during the run", original.name()));
  }
}

}  // namespace

Alterations::Alterations(const StagePlan& plan, std::vector<const Stage*> wanted, Axes held)
    : base_(Planner::behind(plan)), wanted_(std::move(wanted)), chain_(base_.stages()), held_(std::move(held)) {
  std::erase_if(chain_, [&](const Stage* stage) {
    return std::ranges::none_of(
        wanted_, [&](const Stage* last) { return std::ranges::count(last->chain(), stage, whole_of) > 0; });
  });
}

const Catalog& Alterations::catalog() const { return base_.catalog(); }

const Node& Alterations::written() const { return base_.study().stages; }

bool Alterations::reaches(const std::string& changed, const Stage& stage) {
  return std::ranges::count(stage.chain(), changed, &Stage::study_name) > 0;
}

// It starts with the stages that need no planning.
std::shared_ptr<Planner> Alterations::planner_for(const std::vector<std::string>& assignments) const {
  std::shared_ptr<Planner> planner(new Planner(with_overrides(base_.study(), assignments), base_));
  if (const Stage* whole = wanted_.front()->whole())
    planner->only_case_ = whole->cases()->axes().point(wanted_.front()->case_index());
  for (const Stage* original : chain_) {
    const std::vector<std::string> reaching = those_that_reach(assignments, *original);
    std::shared_ptr<Stage> known =
        reaching.empty() ? base_.stages_.at(original->name()) : find_recent(*original, cause_of(reaching));
    if (known) planner->stages_[original->name()] = std::move(known);
  }
  // A handle knows its inputs' numbers by their addresses, so a stage serves only beside the very inputs that it had.
  for (const Stage* original : chain_) {
    const auto known = planner->stages_.find(original->name());
    if (known == planner->stages_.end()) continue;
    const bool has_its_inputs = std::ranges::all_of(known->second->inputs(), [&](const Stage* input) {
      const auto found = planner->stages_.find(input->name());
      return found != planner->stages_.end() && found->second.get() == whole_of(input);
    });
    if (!has_its_inputs) planner->stages_.erase(known);
  }
  return planner;
}

std::shared_ptr<Stage> Alterations::find_recent(const Stage& original, const std::string& cause) const {
  std::list<Recent>& recent = recent_[&original];
  const auto found = std::ranges::find(recent, cause, &Recent::cause);
  if (found == recent.end()) return nullptr;
  recent.splice(recent.begin(), recent, found);
  return found->stage;
}

void Alterations::remember(const Stage& original, Recent recent) const {
  std::list<Recent>& list = recent_[&original];
  list.push_front(std::move(recent));
  if (list.size() > room_for(original)) list.pop_back();
}

NumberAsRead Alterations::read_number(const std::string& assignment, const std::string& path) const {
  const std::shared_ptr<Planner> planner = planner_for({assignment});
  const std::string name = stage_of(path);
  const Node& node = *planner->study().stages.find(name);
  Stage stage(name, planner->find_job(node), planner->study().sampler, planner->sample_sets_.front());
  SettingsReader(*planner, stage).read(node);
  const Settings& settings = StagePlan(*planner, stage).settings();
  const std::string key = path.substr(name.size() + 1);
  const bool is_whole = settings.has(key, Kind::integer);
  if (!is_whole && !settings.has(key, Kind::quantity))
    throw InputError(path + " names no number. To compare words or files, sweep them with {values: [...]}");
  return {settings.number(key).nominal, settings.number(key).unit, is_whole};
}

// Makes the results of a stage that has just been planned ready to read.
void Alterations::prepare(Stage& stage) const {
  FileIndex index;
  for (Task& task : Planner::tasks_of(stage)) {
    index.offsets.insert(index.offsets.end(), task.results.size(), not_stored);
    std::uint64_t run = 1;
    for (std::size_t k = task.axes.size(); k > 0 && !held_.contains(*task.axes[k - 1]); --k)
      run *= task.axes[k - 1]->size();
    task.most_block_points = run;
  }
  stage.attach(std::make_unique<StoredResults>(stage, "", std::move(index)));
}

Alterations::Stages Alterations::alter(const std::vector<std::string>& assignments) const {
  const std::shared_ptr<Planner> planner = planner_for(assignments);
  for (const Stage* stage : wanted_) planner->plan(stage->name(), planner->sample_sets_.front());

  // Each new stage owns the planner, which gives up the stages: so one that is remembered holds no later one.
  std::map<std::string, std::shared_ptr<Stage>> stages = std::exchange(planner->stages_, {});
  for (const Stage* planned : planner->order_) {
    const auto owner = std::make_shared<Owner>(Owner{planner, {}, stages.at(planned->name())});
    for (const Stage* input : planned->inputs()) owner->earlier.push_back(stages.at(input->name()));
    if (planned->is_replay()) owner->earlier.push_back(stages.at(planned->study_name()));
    prepare(*owner->stage);
    const std::shared_ptr<Stage> stage(owner, owner->stage.get());
    stages[planned->name()] = stage;

    const auto original = std::ranges::find(chain_, planned->name(), &Stage::name);
    if (original == chain_.end()) continue;
    check_files(*stage, planner->only_case_ ? case_at(**original, *planner->only_case_) : **original);
    const std::vector<std::string> reaching = those_that_reach(assignments, **original);
    if (reaching.size() < assignments.size()) remember(**original, {cause_of(reaching), stage});
  }
  Stages altered;
  altered.reserve(wanted_.size());
  for (const Stage* stage : wanted_) altered.push_back(stages.at(stage->name()));
  return altered;
}

}  // namespace spurcast
