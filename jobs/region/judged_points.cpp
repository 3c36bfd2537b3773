#include "jobs/region/judged_points.hpp"

namespace spurcast {

void JudgedPoints::hold(std::uint64_t first, std::uint64_t end) {
  constexpr std::uint64_t most_held = 1 << 14;
  const std::size_t count = std::min(most_held, end - first);
  const std::size_t groups = failed_result_.width();
  held_first_ = first;
  groups_.resize(count * groups);
  flags_.resize(count);
  stage_.stored().read(failed_result_, first, count, groups_);
  stage_.stored().read(flags_result_, first, count, flags_);
  failed_.assign(count, 0);
  for (std::size_t group = 0; group < groups; ++group) {
    for (std::size_t i = 0; i < count; ++i)
      failed_[i] |= static_cast<Judge::Failures>(groups_[i * groups + group]) << (group * conditions_per_group);
  }
}

void store_failures(std::span<const Judge::Failures> failed, Block& block) {
  const std::span<std::uint8_t> bytes = block.byte("failed_conditions");
  const std::size_t groups = bytes.size() / failed.size();
  for (std::size_t group = 0; group < groups; ++group) {
    for (std::size_t i = 0; i < failed.size(); ++i)
      bytes[i * groups + group] = static_cast<std::uint8_t>(failed[i] >> (group * conditions_per_group));
  }
}

}  // namespace spurcast
