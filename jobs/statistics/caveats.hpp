// What a reduction keeps of its points' status and flags.
#pragma once

#include "jobs/statistics/reduction.hpp"

namespace spurcast {

// The stage's first task: each kept point gets the flags of all that it stands for, and says whether any were left out.
void add_caveat_task(Stage& stage, const Reduction& reduction);

}  // namespace spurcast
