// The answers of the poses that cost most, kept for the stages that follow. What it holds changes only their speed.
#pragma once

#include <map>

#include "kernels/bodies/pattern_sum.hpp"
#include "kernels/coupling/pose.hpp"
#include "models/outcome.hpp"

namespace spurcast {

class DearPoses {
 public:
  std::optional<Outcome<Windings>> find(const Pose& pose) const {
    const auto found = entries_.find(key_of(pose));
    if (found == entries_.end()) return std::nullopt;
    return Outcome<Windings>(Windings(found->second.sum), found->second.flags);
  }

  // The pose is not yet known, and has cost so many evaluations of the coils' fields. Where the memory is used up, the
  // cheapest give way.
  void offer(const Pose& pose, const PatternSum& sum, Flags flags, std::uint64_t evaluations) {
    if (evaluations < least_evaluations_) return;
    entries_.emplace(key_of(pose), Entry{PatternSum(sum, &memory_), flags, evaluations});
    bytes_ += entry_bytes + sum.bytes();
    if (bytes_ <= most_bytes) return;
    least_evaluations_ += least_evaluations_ / 4;
    // No more go than make some room, so that poses which all cost alike do not all go.
    for (auto entry = entries_.begin(); entry != entries_.end() && bytes_ > most_bytes / 4 * 3;) {
      const bool goes = entry->second.evaluations < least_evaluations_;
      if (goes) bytes_ -= entry_bytes + entry->second.sum.bytes();
      entry = goes ? entries_.erase(entry) : std::next(entry);
    }
  }

 private:
  static constexpr std::size_t most_bytes = 24'000'000;
  static constexpr std::size_t entry_bytes = 160;  // of the map's node

  using Key = std::array<double, 6>;
  struct Entry {
    PatternSum sum;
    Flags flags;
    std::uint64_t evaluations;
  };

  static Key key_of(const Pose& pose) {
    return {pose.centre.x, pose.centre.y, pose.centre.z, pose.axis.x, pose.axis.y, pose.axis.z};
  }

  // Among the solver's short-lived matrices, the entries would scatter the heap to many times their size.
  std::pmr::unsynchronized_pool_resource memory_;
  std::pmr::map<Key, Entry> entries_{&memory_};
  std::size_t bytes_ = 0;
  std::uint64_t least_evaluations_ = 50;  // most poses need a fifth of that
};

}  // namespace spurcast
