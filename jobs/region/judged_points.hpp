// What a region's first task found at each point, as its later tasks read it back.
#pragma once

#include <algorithm>
#include <vector>

#include "jobs/region/judge.hpp"

namespace spurcast {

// `failed_conditions` has a byte for each so many conditions.
inline constexpr std::size_t conditions_per_group = 8;

class JudgedPoints {
 public:
  explicit JudgedPoints(const Stage& stage)
      : stage_(stage), failed_result_(stage.result("failed_conditions")), flags_result_(stage.result("flags")) {}

  // Calls visit(failures, flags) for the points [first, end) in turn. It reads ahead as far as `wanted_end`, for the
  // calls that follow.
  template <class Visit>
  void each(std::uint64_t first, std::uint64_t end, std::uint64_t wanted_end, Visit visit) {
    while (first < end) {
      if (first < held_first_ || first >= held_first_ + failed_.size()) hold(first, wanted_end);
      const std::uint64_t held_end = std::min(end, held_first_ + failed_.size());
      for (; first < held_end; ++first)
        visit(failed_[first - held_first_], static_cast<Flags>(flags_[first - held_first_]));
    }
  }

 private:
  void hold(std::uint64_t first, std::uint64_t end);

  const Stage& stage_;
  const Result& failed_result_;
  const Result& flags_result_;
  std::uint64_t held_first_ = 0;
  std::vector<double> groups_;
  std::vector<Judge::Failures> failed_;
  std::vector<double> flags_;
};

// Into a block of the first task.
void store_failures(std::span<const Judge::Failures> failed, Block& block);

}  // namespace spurcast
