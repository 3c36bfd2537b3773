// The lines of the run's summary that judge an emission stage.
#pragma once

#include "pipeline/stage.hpp"
#include "pipeline/summary.hpp"

namespace spurcast {

void summarize_emission(const Stage& emission, Summary& summary);

}  // namespace spurcast
