// A planned stage, as the pipeline and every job may see it: its axes, its inputs and its results.
// Its keys are its own job's business (Settings), as is what it means (Handle).
// Stages live until the program ends, so references to them stay valid.
#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "pipeline/plan/task.hpp"
#include "pipeline/store/stored_results.hpp"
#include "pipeline/study/settings.hpp"

namespace spurcast {

class Cases;
struct SampleSet;

// What tells a stage's file from that of any other study.
struct Provenance {
  std::string settings;     // with their defaults, as JSON
  std::string draws;        // all that its random values depend on
  std::string fingerprint;  // of those two, the job's revision and the inputs' fingerprints
};

class Stage {
 public:
  Stage(const std::string& study_name, const Job& job, const Sampler& sampler, const SampleSet& samples);
  Stage(const Stage&) = delete;
  Stage& operator=(const Stage&) = delete;
  ~Stage();

  const std::string& name() const { return name_; }
  const std::string& study_name() const { return settings_.name_; }  // without a replay's prefix
  bool is_replay() const { return name_ != study_name(); }
  const Job& job() const { return job_; }
  const Handle& handle() const { return *handle_; }
  const Provenance& provenance() const { return provenance_; }
  const std::vector<std::string>& warnings() const { return warnings_; }

  // Where words or files are swept (see cases.hpp): a whole has cases, and each case its whole. Else both are null.
  const Cases* cases() const { return cases_.get(); }
  const Stage* whole() const { return whole_; }
  std::size_t case_index() const { return case_index_; }

  // The point axes: the stage's own sweeps and tolerances, and those of the stages that it names.
  const Axes& axes() const { return axes_; }
  const std::vector<const Stage*>& inputs() const { return inputs_; }
  // This stage and all before it, each once.
  std::vector<const Stage*> chain() const;
  const Sampler& sampler() const { return sampler_; }
  // Of this stage and all before it, sorted by name.
  std::vector<UncertainInput> uncertain_inputs() const;
  // Every sweep and tolerance of this stage and those before it.
  std::vector<const Number*> varied_numbers() const;
  // Those whose values are stored beside the results.
  std::vector<const Number*> stored_numbers() const;

  // For Point::overrides: every tolerance, here and before, at its mean.
  std::vector<Override> nominal_overrides() const;
  // Whether the point overrides a number of this stage or of one before it, so that no stored result holds there.
  bool is_overridden(const Point& point) const;

  const std::deque<Task>& tasks() const { return tasks_; }
  const Result* find_result(std::string_view name) const;  // or null
  const Result& result(std::string_view name) const;
  // Once the stage has run: for the workers of later stages, and for its own findings and summary.
  bool is_stored() const { return stored_ != nullptr; }
  const StoredResults& stored() const;
  void attach(std::unique_ptr<StoredResults> stored) const;

 private:
  friend class Planner;
  friend class SettingsReader;
  friend class StagePlan;

  void add_input(const Stage& input);

  std::string name_;
  const Job& job_;
  const Sampler& sampler_;
  const SampleSet& samples_;
  Axes axes_;
  Settings settings_;
  std::vector<const Stage*> inputs_;
  std::deque<Noise> noises_;
  std::deque<Task> tasks_;
  std::vector<std::string> warnings_;
  Provenance provenance_;
  std::unique_ptr<Cases> cases_;
  const Stage* whole_ = nullptr;
  std::size_t case_index_ = 0;
  std::unique_ptr<Handle> handle_;
  mutable std::unique_ptr<StoredResults> stored_;
};

// For a message: "stage link has no result 'volts'. Did you mean ...?"
std::string no_such_result(const Stage& stage, const std::string& name);

}  // namespace spurcast
