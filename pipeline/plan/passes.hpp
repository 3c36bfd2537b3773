// Which stages run together, so that each block goes through all of them while it is in memory. Stages do so where
// `keep` drops what the later ones read, or where they do little but store. See docs/architecture.md.
#pragma once

#include <deque>
#include <set>
#include <vector>

#include "pipeline/plan/stage.hpp"

namespace spurcast {

// A stage that is planned, and its tasks, which the planner may still change.
struct OpenStage {
  const Stage& stage;
  std::deque<Task>& tasks;
};

// Gives tasks that may share a pass blocks of the same points, and marks those that are bulk. This follows from the
// study alone, so that a resumed run finds the same blocks whichever stages are left.
void align_blocks(const std::vector<OpenStage>& stages);

// Whether their blocks hold the same points.
bool are_in_step(const Task& a, const Task& b);

// The results that the stages' tasks name in Task::needs_stored.
std::set<const Result*> needed_stored(const std::vector<const Stage*>& stages);

// Stages whose first tasks, and those in step with them, are computed together, block by block. Most have one stage.
using Pass = std::vector<const Stage*>;

// The stages in an order in which they can run. One that drops results shares a pass with the later ones on the same
// axes, and those that are `joined` share one with each other. A stage that is `up_to_date` stands alone.
std::vector<Pass> plan_passes(const std::vector<const Stage*>& stages, const std::vector<const Stage*>& up_to_date,
                              const std::vector<const Stage*>& joined = {});

}  // namespace spurcast
