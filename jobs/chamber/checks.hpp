// What a chamber stage refuses, and warns of, while it plans.
#pragma once

#include "jobs/chamber/stage.hpp"

namespace spurcast {

void check_chamber(StagePlan& plan, const ChamberStage& chamber);

}  // namespace spurcast
