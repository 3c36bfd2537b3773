#include "pipeline/store/block_layout.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "pipeline/hash.hpp"

namespace spurcast {

BlockLayout::BlockLayout(const Stage& stage) : stage_(stage) {
  std::string text = stage.provenance().fingerprint;
  for (const Task& task : stage.tasks()) {
    starts_.push_back(starts_.back() + (task.kept_bytes() > 0 ? task.blocks() : 0));
    text += fmt::format(" {} {}", task.axes.points(), task.block_points());
    for (const Result& result : task.results) {
      text += fmt::format(" {} {} {}", result.name, result.point_bytes(), result.is_kept);
      if (result.ranged_value) text += " ranged";  // every block's entry in the ledgers must have the same notes
    }
  }
  identity_ = digest(text);
}

BlockExtent BlockLayout::extent(std::uint64_t block) const {
  const std::size_t index = std::ranges::upper_bound(starts_, block) - starts_.begin() - 1;
  const Task& task = stage_.tasks()[index];
  const std::uint64_t size = task.block_points();
  const std::uint64_t first = (block - starts_[index]) * size;
  return {index, first, std::min(size, task.axes.points() - first)};
}

double BlockLayout::estimated_seconds(std::uint64_t block) const {
  constexpr double bytes_per_second = 1e9;
  const BlockExtent where = extent(block);
  const Task& task = stage_.tasks()[where.task];
  return static_cast<double>(where.points) *
         (task.seconds_per_point + static_cast<double>(task.point_bytes()) / bytes_per_second);
}

}  // namespace spurcast
