// Turns a study into stages that are ready to run, each after those that it names.
#pragma once

#include <deque>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "pipeline/plan/stage.hpp"
#include "pipeline/study/choices.hpp"
#include "pipeline/study/study.hpp"
#include "pipeline/study/variation.hpp"

namespace spurcast {

inline constexpr int results_format = 1;

// The samples that a stage sees: the study's own, or a design's.
struct SampleSet {
  std::string prefix;  // of its stages' names; empty for the study's own
  Design design = Design::linear;
  std::vector<std::string> inputs;
  AxisRef axis;

  bool is_replay() const { return !prefix.empty(); }
};

class Planner {
 public:
  // Plans every stage. Throws InputError.
  Planner(Study study, const Catalog& catalog);
  Planner(const Planner&) = delete;
  Planner& operator=(const Planner&) = delete;

  const Study& study() const { return study_; }
  const Catalog& catalog() const { return catalog_; }
  const std::vector<const Stage*>& stages() const { return order_; }
  // The named stages and all that they need, in order; all stages for no names.
  std::vector<const Stage*> needed_for(const std::vector<std::string>& names) const;

  // For the stages, while they are planned. The bind functions return the number as JSON.
  bool has_stage(const std::string& name) const { return study_.stages.find(name) != nullptr; }
  const Stage& plan_input(const Stage& asking, const std::string& name, const Node& where, const std::string& path);
  const Stage& replay(const Stage& asking, const Stage& source, Design design);
  std::string bind_sweep(const Stage& stage, Number& number, const Key& key, const NumberReader& reader,
                         const Node& node);
  std::string bind_tolerance(Stage& stage, Number& number, const Key& key, const Distribution& distribution,
                             const Node& node);
  const Choices& choices() const { return choices_; }
  AxisRef choice_axis(const SweptAxis& choice);
  Noise make_noise(Stage& stage, std::string_view path);
  int axis_id(const std::string& identity, std::uint64_t size, const std::string& origin);

 private:
  friend class Alterations;

  // For an alteration of `base`: it has the same axes, and no stage yet.
  Planner(Study altered, const Planner& base);
  static const Planner& behind(const StagePlan& plan);
  static std::deque<Task>& tasks_of(Stage& stage) { return stage.tasks_; }

  struct AxisEntry {
    std::string identity;
    std::uint64_t size;
    std::string origin;  // "study.yaml:12: coupling.pose.x"
  };

  const Stage& plan(const std::string& name, const SampleSet& samples);
  // Once its settings are read.
  void plan_job(Stage& stage);
  void caption_axes(Stage& stage) const;
  // For a stage that depends on these choices, at least.
  std::unique_ptr<Stage> plan_cases(const Node& node, const SampleSet& samples, const Axes& first_choices);
  Axes all_choices(const Stage& whole, const Node& node, Axes choices);
  void plan_case(Stage& one, const Axes& choices);
  void take_on_case(Stage& whole, const Stage& one);
  // Checks a stage that has its tasks, and gives it its fingerprint.
  void seal(Stage& stage) const;
  const Job& find_job(const Node& node) const;
  AxisRef sample_axis(const std::string& identity, std::uint64_t size);
  void check_names(const Stage& stage) const;
  void check_size(const Stage& stage) const;

  Study study_;
  const Catalog& catalog_;
  Choices choices_;
  // For an alteration of one case: its stages are planned with these values alone, as ordinary ones.
  std::optional<Point> only_case_;
  std::deque<SampleSet> sample_sets_;
  std::map<std::string, std::shared_ptr<Stage>> stages_;  // alterations share them
  std::vector<const Stage*> order_;
  std::vector<std::string> planning_;
  std::vector<AxisEntry> axes_;
};

}  // namespace spurcast
