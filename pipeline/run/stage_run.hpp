// One stage's way from its missing blocks to its file. Calls are collective unless they say otherwise.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "pipeline/run/console.hpp"
#include "pipeline/run/dispatch.hpp"
#include "pipeline/run/ranks.hpp"
#include "pipeline/run/running_overviews.hpp"
#include "pipeline/store/draft.hpp"
#include "pipeline/store/folder.hpp"
#include "pipeline/store/stage_file.hpp"

namespace spurcast {

// One of several independent programs that share a stage's blocks.
struct Shard {
  std::uint64_t index = 0;
  std::uint64_t count = 1;
};

// What all stages of a run share.
struct RunContext {
  const Ranks& ranks;
  const Catalog& catalog;
  Folder& folder;
  Console& console;
  std::function<void()> give_up;  // as in Work
};

// Lets every rank read a stage that is up to date.
void attach_stored(const RunContext& context, const Stage& stage);

// The calls that return a bool give false where a request to stop ended them early.
class StageRun {
 public:
  // Prepares the draft, and finds the blocks that it holds already.
  StageRun(const RunContext& context, const Stage& stage, std::optional<Shard> shard);

  // The tasks of a Pass that are in step, block by block.
  static bool compute_together(const std::vector<StageRun*>& runs);
  // A shard's part of the blocks that need none of the stage's own results.
  bool compute_share();
  // All that is missing.
  bool compute();
  // Concludes the stage, and gives it its file.
  bool publish();

  double seconds() const { return timing_.wall; }

 private:
  std::size_t round_end(std::size_t first_task) const;
  bool is_mine(std::uint64_t block) const;
  bool is_shared(std::uint64_t block) const;
  std::vector<std::uint64_t> missing_blocks(std::size_t first_task, std::size_t end_task) const;
  template <class Visit>
  void each_missing_in_step(std::uint64_t step, Visit visit) const;
  double share_done() const;
  void find_whole_blocks(std::size_t first_task);
  void attach(std::size_t whole_tasks);
  bool compute_blocks(const std::vector<std::uint64_t>& blocks);
  void compute_block(std::uint64_t block, const Share& share);  // on one rank, or with a share on all
  void close();
  Timing timing_of_ranks() const;
  void remove_work() const;

  const RunContext& context_;
  const Stage& stage_;
  BlockLayout layout_;
  std::optional<Shard> shard_;
  std::string ledger_prefix_;
  std::filesystem::path ledger_;  // this rank's
  std::optional<Draft> draft_;
  std::vector<std::uint64_t> starts_in_step_;  // the first block of each task that is in step with the first
  std::vector<std::uint8_t> done_;             // for each block
  Reasons reasons_;                            // of those that this rank computed or checked
  Gleanings gleanings_;                        // likewise
  std::optional<RunningOverviews> overviews_;  // none where an earlier run has computed some blocks
  Timing timing_;
  DealtTime dealt_;
};

}  // namespace spurcast
