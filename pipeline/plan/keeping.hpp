// The study's `keep`: which results are stored, and which stages therefore run together. See docs/cluster.md.
#pragma once

#include <deque>
#include <string>
#include <vector>

#include "pipeline/plan/stage.hpp"
#include "pipeline/study/document.hpp"

namespace spurcast {

// A stage that is planned, and its tasks, which `keep` may still change.
struct KeptStage {
  const Stage& stage;
  std::deque<Task>& tasks;
};

// Marks the results that are not kept. Throws InputError for an entry that names no stage or result.
void apply_keep(const Node& keep, const std::vector<KeptStage>& stages);

// Whether their blocks hold the same points.
bool are_in_step(const Task& a, const Task& b);

// Stages whose first tasks, and those in step with them, are computed together, block by block. Most have one stage.
using Pass = std::vector<const Stage*>;

// The stages in an order in which they can run. One that drops results shares a pass with the later ones on the same
// axes, which then read its blocks while they are still in memory. A stage that is `up_to_date` stands alone.
std::vector<Pass> plan_passes(const std::vector<const Stage*>& stages, const std::vector<const Stage*>& up_to_date);

// The size of the results that are stored whatever `keep` says.
double least_kept_bytes(const std::vector<const Stage*>& stages);

}  // namespace spurcast
