// A stage's blocks, numbered through its tasks.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "pipeline/plan/stage.hpp"

namespace spurcast {

struct BlockExtent {
  std::size_t task = 0;
  std::uint64_t first = 0;
  std::size_t points = 0;
};

class BlockLayout {
 public:
  explicit BlockLayout(const Stage& stage);

  const Stage& stage() const { return stage_; }
  // A task that stores nothing has no blocks here.
  std::uint64_t count() const { return starts_.back(); }
  // The number of a task's first block; for the count of tasks, that of all blocks.
  std::uint64_t start(std::size_t task) const { return starts_[task]; }
  BlockExtent extent(std::uint64_t block) const;
  double estimated_seconds(std::uint64_t block) const;
  // Changes with the fingerprint and with anything that moves the blocks' bytes. Work files' names begin with it.
  const std::string& identity() const { return identity_; }

 private:
  const Stage& stage_;
  std::vector<std::uint64_t> starts_ = {0};
  std::string identity_;
};

}  // namespace spurcast
