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

 private:
  // Whether each of the region's points has one status of the stage that this result belongs to.
  bool shares_status(ResultRef result) const;

  const Region& region_;
  std::vector<ResultRef> status_sources_;  // one result for each status that a point takes
  std::vector<FlagReader> flag_readers_;
};

}  // namespace spurcast
