// Computes a stage's blocks on this rank, and holds the latest. It is how results that are not in a file reach the
// stages that read them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <list>
#include <map>
#include <memory>
#include <span>
#include <vector>

#include "pipeline/plan/block.hpp"

namespace spurcast {

struct ComputedBlock {
  const Task* task = nullptr;
  std::uint64_t first = 0;
  std::size_t points = 0;
  std::shared_ptr<std::vector<std::byte>> storage;  // readers may hold it for longer than the cache does
  Reasons reasons;
  Gleanings gleanings;

  // Of one of the task's results, as it is stored.
  std::span<const std::byte> bytes(const Result& result) const;
};

// While one of these lives, this thread computes results that are not in a file in short blocks, of so many points. It
// is for a reader that needs a few points here and there.
class ShortBlocks {
 public:
  explicit ShortBlocks(std::uint64_t points);
  ShortBlocks(const ShortBlocks&) = delete;
  ShortBlocks& operator=(const ShortBlocks&) = delete;
  ~ShortBlocks();

 private:
  std::uint64_t points_before_;
};

class BlockCache {
 public:
  explicit BlockCache(const Stage& stage) : stage_(stage) {}

  // The task's block that holds this point; valid until the next call. At most `room` of its blocks stay.
  const ComputedBlock& block_at(const Task& task, std::uint64_t point, std::size_t room, const Share& share = {});

 private:
  struct Held {
    std::unique_ptr<Worker> worker;
    std::list<ComputedBlock> blocks;  // the latest first
    std::list<ComputedBlock> short_blocks;
  };

  const Stage& stage_;
  std::map<const Task*, Held> tasks_;
};

}  // namespace spurcast
