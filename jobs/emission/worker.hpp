// Computing an emission stage's first task: each harmonic's reading at each point.
#pragma once

#include "jobs/emission/stage.hpp"

namespace spurcast {

std::unique_ptr<Worker> readings_worker(const EmissionStage& emission);

}  // namespace spurcast
