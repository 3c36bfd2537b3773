// Runs the stages that are missing or out of date.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "pipeline/plan/planner.hpp"
#include "pipeline/run/console.hpp"
#include "pipeline/run/ranks.hpp"
#include "pipeline/store/folder.hpp"

namespace spurcast {

// One of several independent programs that share a stage's blocks.
struct Shard {
  std::uint64_t index = 0;
  std::uint64_t count = 1;
};

// What a run would do. Looking changes nothing on the disk.
struct Survey {
  std::vector<std::string> reasons;  // for each stage: why it has to run, or ""
  double bytes_needed = 0;           // at the peak, beyond what is there
};

// Throws InputError for a file that is in the way, or a disk that is too small.
Survey survey(const std::vector<const Stage*>& stages, const Folder& folder);

// All calls are collective. They return false where a request to stop ended them early.
class Runner {
 public:
  // `give_up` is as in Work.
  Runner(const Ranks& ranks, const Planner& plan, Folder& folder, Console& console, std::function<void()> give_up)
      : ranks_(ranks), plan_(plan), folder_(folder), console_(console), give_up_(std::move(give_up)) {}

  // Afterwards the stages' results can be read.
  bool run(const std::vector<const Stage*>& stages);
  // Computes a share of the last stage's blocks, and stores no result. The others must be up to date.
  bool run_shard(const std::vector<const Stage*>& stages, Shard shard);

 private:
  std::vector<std::string> prepare(const std::vector<const Stage*>& stages, bool shared);

  const Ranks& ranks_;
  const Planner& plan_;
  Folder& folder_;
  Console& console_;
  std::function<void()> give_up_;
};

}  // namespace spurcast
