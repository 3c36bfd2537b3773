// Runs the stages that are missing or out of date.
#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "pipeline/plan/passes.hpp"
#include "pipeline/plan/planner.hpp"
#include "pipeline/run/stage_run.hpp"

namespace spurcast {

// What a run would do. Looking changes nothing on the disk.
struct Survey {
  std::vector<std::string> reasons;  // for each stage: why it has to run, or ""
  double bytes_needed = 0;           // at the peak, beyond what is there
  std::string advice;                // where `keep` would save much of that
  // Bulk stages that can share a pass in this run: ranks then write to different files, and read nothing back.
  std::vector<const Stage*> joined;
};

// Throws InputError for a file that is in the way, or a disk that is too small.
Survey survey(const Planner& plan, const std::vector<const Stage*>& stages, const Folder& folder);

// Those for which a survey gave no reason to run.
std::vector<const Stage*> up_to_date_among(const std::vector<const Stage*>& stages,
                                           const std::vector<std::string>& reasons);

// All calls are collective. They return false where a request to stop ended them early.
class Runner {
 public:
  Runner(RunContext context, const Planner& plan) : context_(std::move(context)), plan_(plan) {}

  // Afterwards the stages' results can be read.
  bool run(const std::vector<const Stage*>& stages);
  // Computes a share of the last stage's blocks, and of those in its pass, and stores no result. The others must be up
  // to date.
  bool run_shard(const std::vector<const Stage*>& stages, Shard shard);

 private:
  Survey prepare(const std::vector<const Stage*>& stages, bool shared);
  bool start_pass(const Pass& pass, std::optional<Shard> shard, std::deque<StageRun>& runs);
  bool run_pass(const Pass& pass);

  RunContext context_;
  const Planner& plan_;
};

}  // namespace spurcast
