#include "pipeline/store/block_cache.hpp"

#include <algorithm>
#include <utility>

namespace spurcast {
namespace {

thread_local std::uint64_t most_points = UINT64_MAX;  // in a block; see ShortBlocks

// Nearly all values lie between the extremes so far, so no step waits for the one before.
template <class ValueAt>
ValueRange range_of(std::size_t count, ValueAt value_at) {
  ValueRange range;
  for (std::size_t i = 0; i < count; ++i) {
    const double value = value_at(i);
    if (value >= range.lowest && value <= range.highest) continue;
    range = {std::min(range.lowest, value), std::max(range.highest, value)};  // in this order they pass over NaN
  }
  return range;
}

ValueRange range_of_magnitude(const Result& result, Block& block) {
  const std::span<const std::complex<double>> phasors = block.complex(result.name).subspan(*result.ranged_value);
  const std::size_t width = result.width();
  const ValueRange squares = range_of(block.size(), [&](std::size_t i) {
    const std::complex<double> phasor = phasors[i * width];
    return phasor.real() * phasor.real() + phasor.imag() * phasor.imag();
  });
  return squares.empty() ? squares : ValueRange{std::sqrt(squares.lowest), std::sqrt(squares.highest)};
}

Gleanings glean(const Task& task, Block& block) {
  Gleanings found;
  if (task.kept_bytes() == task.point_bytes()) return found;
  for (std::size_t place = 0; place < task.results.size(); ++place) {
    const Result& result = task.results[place];
    if (result.is_kept) continue;
    if (result.type == Type::complex && result.ranged_value) {
      found.ranges[place] = range_of_magnitude(result, block);
    } else if (result.type == Type::real && result.width() == 1) {
      const std::span<const double> values = block.real(result.name);
      found.ranges[place] = range_of(values.size(), [&](std::size_t i) { return values[i]; });
    }
  }
  if (task.nominate) found.nominee = task.nominate(block);
  return found;
}

}  // namespace

ShortBlocks::ShortBlocks(std::uint64_t points) : points_before_(std::exchange(most_points, points)) {}

ShortBlocks::~ShortBlocks() { most_points = points_before_; }

std::span<const std::byte> ComputedBlock::bytes(const Result& result) const {
  std::size_t offset = 0;
  for (const Result* before = task->results.data(); before != &result; ++before)
    offset += padded_bytes(*before, points);
  return std::span(*storage).subspan(offset, points * result.point_bytes());
}

const ComputedBlock& BlockCache::block_at(const Task& task, std::uint64_t point, std::size_t room, const Share& share) {
  const std::uint64_t size = std::min(most_points, task.block_points());
  const std::uint64_t first = point - point % size;
  Held& held = tasks_[&task];
  std::list<ComputedBlock>& blocks = most_points != UINT64_MAX ? held.short_blocks : held.blocks;
  // Ranks that share a block must all compute it, whatever each happens to hold.
  const auto holds = [&](const ComputedBlock& each) { return each.first <= point && point < each.first + each.points; };
  if (const auto found = std::ranges::find_if(blocks, holds); found != blocks.end() && !share) {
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
  if (computed.storage.use_count() != 1) computed.storage = std::make_shared<std::vector<std::byte>>();
  computed.storage->resize(Block::bytes(task, computed.points));
  if (!held.worker) held.worker = task.start();
  Block block(stage_, task, first, computed.points, *computed.storage);
  block.compute(*held.worker, share);
  computed.reasons = block.reasons();
  computed.gleanings = &task == &stage_.tasks().front() ? glean(task, block) : Gleanings();
  return blocks.emplace_front(std::move(computed));
}

}  // namespace spurcast
