// The overviews that a verdict and a summary ask for: of `status`, `flags`, a verdict's margin, and each kept result's
// `ranged_value`. They are taken as the blocks are computed, since reading them back would be most of a large study's
// traffic with the file system.
#pragma once

#include <cstdint>
#include <vector>

#include "pipeline/run/ranks.hpp"
#include "pipeline/store/block_cache.hpp"

namespace spurcast {

class RunningOverviews {
 public:
  explicit RunningOverviews(const Stage& stage);

  // Of a block that this rank has computed, of any task.
  void add(const ComputedBlock& computed);
  // Collective, once this run has computed every block. Hands them to the root's StoredResults, unless a block was
  // computed twice. They are then read back where they are asked for.
  void finish(const Ranks& ranks) const;

 private:
  const Stage& stage_;
  std::vector<const Result*> results_;
  std::vector<Overview> found_;  // for each of those
  std::uint64_t points_ = 0;
};

}  // namespace spurcast
