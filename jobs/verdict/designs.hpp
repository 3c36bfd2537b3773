// A verdict for each design: each step of the sweeps that are no poses.
#pragma once

#include "pipeline/plan/stage_plan.hpp"

namespace spurcast {

std::vector<ResultDeclaration> design_results();

// The last task of a stage that has planned a verdict on `worst_margin`. It adds nothing where no design is swept.
void add_design_task(StagePlan& plan);

}  // namespace spurcast
