// What stands beside an emission stage's levels: the transmission factors and the thesis's quick estimates.
#pragma once

#include "pipeline/plan/block.hpp"

namespace spurcast {

// For a point without the pose axes.
void store_estimates(const Stage& emission, Block& block, std::size_t i, const Point& point);

}  // namespace spurcast
