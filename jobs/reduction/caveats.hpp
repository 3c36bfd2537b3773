// The status and flags of the points behind a result that `statistics` or `region` names, where that stage's points
// are not the same as the result's.
#pragma once

#include <optional>

#include "jobs/reduction/slab.hpp"
#include "models/outcome.hpp"

namespace spurcast {

// Where the flags of these results are stored, each place once.
std::vector<ResultRef> flag_sources(std::span<const ResultRef> results);

// Gives each point of a task the flags of a source, joined over all of the source's axes that the task lacks.
class FlagReader {
 public:
  // `stage_axes` are those of the task's stage. Any that the task lacks, it reduces.
  FlagReader(ResultRef source, const Axes& stage_axes, const Axes& task_axes, std::size_t sharers = 1);
  void add_to(const Block& block, std::span<Flags> flags);

 private:
  Flags joined(const Block& block, std::size_t i);

  ResultRef source_;
  Axes shared_;
  Axes joined_;
  std::optional<Slab> slab_;  // where the stage reduces all of the joined axes itself
  // The latest point of the shared axes. Many points of the task may share it.
  std::optional<std::uint64_t> last_key_;
  Flags last_flags_ = 0;
};

// Whether a result lacks some axes of its stage's `status`, as a figure for all poses does.
bool lacks_axes(ResultRef result);
// For a point at which such a result is NaN: why, if none of the points behind it has an answer; else `good`.
Status status_behind(ResultRef result, const Point& point);

}  // namespace spurcast
