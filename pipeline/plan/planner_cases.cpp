// The part of the planner that plans a stage once for each combination of its choices, and joins these cases.
#include <fmt/format.h>

#include <algorithm>

#include "pipeline/error.hpp"
#include "pipeline/json.hpp"
#include "pipeline/plan/cases.hpp"
#include "pipeline/plan/planner.hpp"
#include "pipeline/plan/search_handle.hpp"
#include "pipeline/plan/settings_reader.hpp"

namespace spurcast {
namespace {

// A swept key's values, as each step of its axis has resolved them.
struct SweptKey {
  AxisRef axis;
  std::vector<std::string> resolved = {};
  std::vector<double> numbers = {};  // NaN for what is none
};

void note_values(const SettingsReader& reader, const Settings& settings, const Point& choices,
                 std::map<std::string, SweptKey>& swept) {
  for (const auto& [path, chosen] : reader.chosen()) {
    SweptKey& key = swept.try_emplace(path, SweptKey{chosen.axis}).first->second;
    key.resolved.resize(chosen.axis->size(), "null");
    key.numbers.resize(chosen.axis->size(), NAN);
    const std::uint32_t step = choices.index[chosen.axis->id];
    if (!chosen.resolved.empty()) key.resolved[step] = chosen.resolved;
    key.numbers[step] = settings.value_or(path, choices, NAN);
  }
}

std::string as_json(const SweptKey& key) {
  return json::object({{"axis", json::string(key.axis->name)},
                       {"count", std::to_string(key.axis->size())},
                       {"values", json::array(key.resolved)}});
}

}  // namespace

AxisRef Planner::choice_axis(const SweptAxis& choice) {
  Axis axis{choice.name, choice.unit, choice.key, choice.values, choice.labels, 0, AxisKind::sweep};
  axis.id = axis_id(choice.identity, axis.size(), choice.origin);
  return std::make_shared<const Axis>(std::move(axis));
}

// A case may name other stages than the first does, and so bring more choices.
Axes Planner::all_choices(const Stage& whole, const Node& node, Axes choices) {
  for (std::uint64_t k = 1; k < choices.points(); ++k) {
    if (choices.points() > max_cases) {
      node.refuse(node.key, fmt::format("its swept words and files have {} combinations, more than the limit of {}. "
                                        "Sweeps that move together take the same 'axis: NAME'",
                                        choices.points(), max_cases));
    }
    Stage trial(whole.study_name(), whole.job(), study_.sampler, whole.samples_);
    SettingsReader reader(*this, trial, choices.point(k));
    reader.read(node);
    if (choices.contains(reader.choices())) continue;
    choices.add(reader.choices());
    k = 0;
  }
  return choices;
}

void Planner::plan_case(Stage& one, const Axes& choices) {
  const Settings& settings = one.settings_;
  if (const Axes again = one.axes().shared_with(choices); !again.empty()) {
    settings.refuse("", fmt::format("this stage cannot sweep a word on the axis {} of the results that it names. {}",
                                    again[0]->name, run_apart));
  }
  try {
    plan_job(one);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{} (with {})", error.what(), choices.describe(choices.point(one.case_index()))));
  }
  if (as_search(one) != nullptr) settings.refuse("", fmt::format("a search cannot sweep its own keys. {}", run_apart));
}

// The whole has the inputs and the varied numbers of any case.
void Planner::take_on_case(Stage& whole, const Stage& one) {
  SettingsReader(*this, whole).take_settings_of(one);
  for (const Noise& noise : one.noises_) {
    if (std::ranges::count(whole.noises_, noise.name, &Noise::name) == 0) whole.noises_.push_back(noise);
  }
  for (const Stage* input : one.inputs()) whole.add_input(*whole_of(input));
  whole.axes_.add(one.axes());
  whole.provenance_.draws += one.provenance().fingerprint + "\n";
}

std::unique_ptr<Stage> Planner::plan_cases(const Node& node, const SampleSet& samples, const Axes& first_choices) {
  const auto make_stage = [&] { return std::make_unique<Stage>(node.key, find_job(node), study_.sampler, samples); };
  std::unique_ptr<Stage> whole = make_stage();
  const Axes choices = all_choices(*whole, node, first_choices);
  std::vector<std::unique_ptr<Stage>> stages;
  std::vector<std::vector<std::string>> warnings;
  std::map<std::string, SweptKey> swept;
  for (std::uint64_t k = 0; k < choices.points(); ++k) {
    Stage& one = *stages.emplace_back(make_stage());
    one.whole_ = whole.get();
    one.case_index_ = k;
    SettingsReader reader(*this, one, choices.point(k));
    one.provenance_.settings = reader.read(node);
    note_values(reader, one.settings_, choices.point(k), swept);
    plan_case(one, choices);
    take_on_case(*whole, one);
    warnings.push_back(one.warnings());
  }

  NamedTexts sweeps;
  for (const auto& [path, key] : swept) {
    sweeps[path] = as_json(key);
    SettingsReader(*this, *whole).put_on_axis(path, key.axis, key.numbers);
  }
  whole->provenance_.settings = SettingsReader(*this, *make_stage(), {}, sweeps).read(node);
  for (const AxisRef& axis : choices)
    whole->provenance_.draws += fmt::format("{} {}\n", axis->name, json::strings(axis->labels));
  whole->cases_ = std::make_unique<Cases>(choices, std::move(stages));
  whole->axes_ = whole->cases_->with_choices(whole->axes_);
  whole->warnings_ = joined_lines(*whole->cases_, warnings);
  try {
    whole->cases_->join_tasks(whole->tasks_);
  } catch (const InputError& error) {
    node.refuse(node.key, fmt::format("the values of {} cannot share one file, since {}. {}", choices[0]->description,
                                      error.what(), run_apart));
  }
  whole->handle_ = cases_handle(StagePlan(*this, *whole));
  seal(*whole);
  return whole;
}

}  // namespace spurcast
