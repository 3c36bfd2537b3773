// Deals a stage's Inquiry over the ranks.
#pragma once

#include "pipeline/run/stage_run.hpp"

namespace spurcast {

// Collective. Adds to the root's findings. Returns false where a request to stop ended it early.
bool inquire(const RunContext& context, const Stage& stage, Findings& findings, DealtTime& time);

}  // namespace spurcast
