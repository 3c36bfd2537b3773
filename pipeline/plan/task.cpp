#include "pipeline/plan/task.hpp"

#include <algorithm>

namespace spurcast {
namespace {

// A block is the least that a kill can lose, and should stay in the processor's cache.
constexpr double block_seconds = 0.02;
constexpr std::uint64_t block_bytes = 1 << 20;
// In a pass of bulk stages, a block goes to dozens of places in their files, and fewer writes count for more.
constexpr std::uint64_t bulk_block_bytes = 2 << 20;
// Beyond this the list of finished blocks would itself be large.
constexpr std::uint64_t most_blocks = 1 << 22;

}  // namespace

std::size_t Result::width() const {
  std::size_t width = 1;
  for (const AxisRef& axis : own_axes) width *= axis->size();
  return width;
}

std::size_t Result::point_doubles() const { return width() * (type == Type::complex ? 2 : 1); }

std::size_t Result::point_bytes() const {
  if (type == Type::byte) return width() * sizeof(std::uint8_t);
  if (type == Type::mask) return width() * sizeof(std::uint32_t);
  return point_doubles() * sizeof(double);
}

std::size_t Task::point_bytes() const {
  std::size_t bytes = 0;
  for (const Result& result : results) bytes += result.point_bytes();
  return bytes;
}

std::size_t Task::kept_bytes() const {
  std::size_t bytes = 0;
  for (const Result& result : results) bytes += result.is_kept ? result.point_bytes() : 0;
  return bytes;
}

std::uint64_t Task::block_points() const {
  const auto by_time = static_cast<std::uint64_t>(block_seconds / std::max(seconds_per_point, 1e-9));
  // Inputs take room too, however few the results.
  const std::uint64_t by_size = (is_bulk ? bulk_block_bytes : block_bytes) / std::max<std::uint64_t>(point_bytes(), 64);
  return std::max(std::min({by_time, by_size, most_block_points}), axes.points() / most_blocks + 1);
}

std::uint64_t Task::blocks() const { return (axes.points() + block_points() - 1) / block_points(); }

}  // namespace spurcast
