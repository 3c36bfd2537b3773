// Applies a region's conditions to its points.
#pragma once

#include <algorithm>

#include "jobs/reduction/caveats.hpp"
#include "jobs/region/region.hpp"

namespace spurcast {

class Judge {
 public:
  // Bit c is set where a point fails condition c. A result without an answer fails.
  using Failures = std::uint32_t;
  static constexpr std::size_t most_conditions = 32;

  explicit Judge(const Region& region);

  // Of each point of a block of the stage's first task.
  std::vector<Failures> failures(const Block& block) const;
  std::vector<Status> statuses(const Block& block) const;
  std::vector<Flags> flags(const Block& block);  // of all that is named, whether the point has an answer or not

  // A stage cannot read its own results, so its later tasks judge the points again. This calls
  // visit(failures, flags) for `count` points in turn, with the flags as they are stored.
  template <class Visit>
  void each_point(std::uint64_t first, std::uint64_t count, Visit visit) {
    constexpr std::uint64_t piece = 2048;
    for (std::uint64_t done = 0; done < count; done += piece) {
      const Block block(region_.stage, region_.stage.tasks().front(), first + done, std::min(piece, count - done), {});
      const std::vector<Failures> failed = failures(block);
      const std::vector<Flags> caveats = answered_flags(block, failed);
      for (std::size_t i = 0; i < failed.size(); ++i) visit(failed[i], caveats[i]);
    }
  }

 private:
  // Whether each of the region's points has one status of the stage that this result belongs to.
  bool shares_status(ResultRef result) const;
  std::vector<Flags> answered_flags(const Block& block, std::span<const Failures> failed);

  const Region& region_;
  std::vector<ResultRef> status_sources_;  // one result for each status that a point takes
  std::vector<FlagReader> flag_readers_;
};

}  // namespace spurcast
