#include "pipeline/store/block_cache.hpp"

#include <algorithm>
#include <utility>

namespace spurcast {
namespace {

thread_local bool computes_single_points = false;

// Nearly all values lie between the extremes so far, so no step waits for the one before.
ValueRange range_of(std::span<const double> values) {
  ValueRange range;
  for (const double value : values) {
    if (value >= range.lowest && value <= range.highest) continue;
    range = {std::min(range.lowest, value), std::max(range.highest, value)};  // in this order they pass over NaN
  }
  return range;
}

Gleanings glean(const Task& task, Block& block) {
  Gleanings found;
  if (task.kept_bytes() == task.point_bytes()) return found;
  for (std::size_t place = 0; place < task.results.size(); ++place) {
    const Result& result = task.results[place];
    if (result.is_kept || result.type != Type::real || result.width() != 1) continue;
    found.ranges[place] = range_of(block.real(result.name));
  }
  if (task.nominate) found.nominee = task.nominate(block);
  return found;
}

}  // namespace

SinglePoints::SinglePoints() : was_on_(std::exchange(computes_single_points, true)) {}

SinglePoints::~SinglePoints() { computes_single_points = was_on_; }

std::span<const std::byte> ComputedBlock::bytes(const Result& result) const {
  std::size_t offset = 0;
  for (const Result* before = task->results.data(); before != &result; ++before)
    offset += padded_bytes(*before, points);
  return std::span(storage).subspan(offset, points * result.point_bytes());
}

const ComputedBlock& BlockCache::block_at(const Task& task, std::uint64_t point, std::size_t room, const Share& share) {
  const std::uint64_t size = computes_single_points ? 1 : task.block_points();
  const std::uint64_t first = point - point % size;
  Held& held = tasks_[&task];
  std::list<ComputedBlock>& blocks = computes_single_points ? held.single_points : held.blocks;
  // Ranks that share a block must all compute it, whatever each happens to hold.
  if (const auto found = std::ranges::find(blocks, first, &ComputedBlock::first); found != blocks.end() && !share) {
    blocks.splice(blocks.begin(), blocks, found);
    return blocks.front();
  }

  ComputedBlock computed;
  while (blocks.size() >= room) {
    computed = std::move(blocks.back());  // for its memory
    blocks.pop_back();
  }
  computed.task = &task;
  computed.first = first;
  computed.points = std::min(size, task.axes.points() - first);
  computed.storage.resize(Block::bytes(task, computed.points));
  if (!held.worker) held.worker = task.start();
  Block block(stage_, task, first, computed.points, computed.storage);
  block.compute(*held.worker, share);
  computed.reasons = block.reasons();
  computed.gleanings = &task == &stage_.tasks().front() ? glean(task, block) : Gleanings();
  return blocks.emplace_front(std::move(computed));
}

}  // namespace spurcast
