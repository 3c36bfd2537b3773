// The lines of the run's summary that judge an emission stage.
#pragma once

#include "pipeline/plan/stage.hpp"
#include "pipeline/run/summary.hpp"

namespace spurcast {

void summarize_emission(const Stage& emission, Summary& summary);

}  // namespace spurcast
