// The latest solutions of a coil stage's points. All their currents would be too many to store, so later stages solve a
// point again unless this rank still has it. A solution is a pure function of its point, so no result depends on that.
#pragma once

#include <deque>
#include <memory>
#include <mutex>

#include "kernels/bodies/mounted_coil.hpp"

namespace spurcast {

class RecentCoils {
 public:
  // Null where it is not known.
  std::shared_ptr<const MountedCoil> find(std::uint64_t point) {
    const std::lock_guard lock(mutex_);
    const auto found = std::ranges::find(entries_, point, &Entry::point);
    return found == entries_.end() ? nullptr : found->coil;
  }

  void keep(std::uint64_t point, std::shared_ptr<const MountedCoil> coil) {
    const std::lock_guard lock(mutex_);
    values_ += values_of(*coil);
    entries_.push_back({point, std::move(coil)});
    while (values_ > most_values && entries_.size() > 1) {
      values_ -= values_of(*entries_.front().coil);
      entries_.pop_front();
    }
  }

 private:
  static constexpr std::size_t most_values = 6'000'000;  // 48 MB

  struct Entry {
    std::uint64_t point;
    std::shared_ptr<const MountedCoil> coil;
  };

  static std::size_t values_of(const MountedCoil& coil) {
    constexpr std::size_t others = 8;  // for each ring: its shape, and its share of the turns
    return (coil.induced.at_rest.size() + coil.assembly.windings[0].turns.size()) *
               (coil.induced.modes.size() + others) +
           coil.turn_resistance.size();
  }

  std::mutex mutex_;
  std::deque<Entry> entries_;
  std::size_t values_ = 0;
};

}  // namespace spurcast
