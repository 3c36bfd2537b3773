// The answers of the poses that cost most, kept for the stages that follow. What it holds changes only their speed.
#pragma once

#include <map>

#include "kernels/circuit/two_port.hpp"
#include "kernels/coupling/pose.hpp"
#include "models/outcome.hpp"

namespace spurcast {

class DearPoses {
 public:
  struct Cost {
    std::uint64_t evaluations = 0;  // of the coils' fields
    std::size_t bytes = 0;          // that the answer holds
  };

  // Null where it is not known.
  const Outcome<Windings>* find(const Pose& pose) const {
    const auto found = entries_.find(key_of(pose));
    return found == entries_.end() ? nullptr : &found->second.answer;
  }

  // The pose is not yet known. Where the memory is used up, the cheapest give way.
  void offer(const Pose& pose, const Outcome<Windings>& answer, Cost cost) {
    if (cost.evaluations < least_evaluations_) return;
    cost.bytes += entry_bytes;
    entries_.emplace(key_of(pose), Entry{answer, cost});
    bytes_ += cost.bytes;
    if (bytes_ <= most_bytes) return;
    least_evaluations_ += least_evaluations_ / 4;
    // No more go than make some room, so that poses which all cost alike do not all go.
    for (auto entry = entries_.begin(); entry != entries_.end() && bytes_ > most_bytes / 4 * 3;) {
      const bool goes = entry->second.cost.evaluations < least_evaluations_;
      if (goes) bytes_ -= entry->second.cost.bytes;
      entry = goes ? entries_.erase(entry) : std::next(entry);
    }
  }

 private:
  static constexpr std::size_t most_bytes = 24'000'000;
  static constexpr std::size_t entry_bytes = 250;  // with the map's node and the answer's function

  using Key = std::array<double, 6>;
  struct Entry {
    Outcome<Windings> answer;
    Cost cost;
  };

  static Key key_of(const Pose& pose) {
    return {pose.centre.x, pose.centre.y, pose.centre.z, pose.axis.x, pose.axis.y, pose.axis.z};
  }

  std::map<Key, Entry> entries_;
  std::size_t bytes_ = 0;
  std::uint64_t least_evaluations_ = 50;  // most poses need a fifth of that
};

}  // namespace spurcast
