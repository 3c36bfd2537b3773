// A job's own view of one of its stages. A job derives a class from this, whose constructor plans the stage. What
// later jobs may know of the stage are that class's public methods, in the types of the models.
#pragma once

#include <memory>

#include "pipeline/plan/inquiry.hpp"
#include "pipeline/plan/stage_plan.hpp"
#include "pipeline/store/findings.hpp"

namespace spurcast {

class Handle {
 public:
  explicit Handle(const StagePlan& plan) : stage_(plan.stage()), settings_(plan.settings()) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  virtual ~Handle() = default;

  const Stage& stage() const { return stage_; }
  // For a job that varies another's numbers without knowing what they mean.
  std::vector<const Setting*> numbers() const { return settings_.numbers(); }

  // What the stage's results come to as a whole, such as a verdict. It runs once, when they are complete, and what it
  // returns is stored with them for the summary and the report.
  virtual Findings conclude() const { return {}; }
  // What all ranks then add to findings that have a worst point; null for nothing.
  virtual std::unique_ptr<Inquiry> inquiry(std::uint64_t /*worst_point*/) const { return nullptr; }
  // Adds the stage's lines to the run's summary, from its stored results and findings.
  virtual void summarize(Summary& /*summary*/) const {}

 protected:
  const Settings& settings() const { return settings_; }

 private:
  const Stage& stage_;
  const Settings& settings_;
};

// For Job::plan. A handle lives until the program ends, so its tasks may keep a reference to it.
template <class JobHandle>
std::unique_ptr<Handle> plan_with(StagePlan& plan) {
  return std::make_unique<JobHandle>(plan);
}

}  // namespace spurcast
