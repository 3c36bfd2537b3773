// Seeks a stage's least margin at a few of its points. See "What is tried" in docs/causes.md.
#pragma once

#include "pipeline/plan/stage.hpp"

namespace spurcast {

// Where a changed input is likely to put the worst point: flat indices, the likeliest first. It reads the stage's
// stored `worst_margin`.
std::vector<std::uint64_t> likely_worst_points(const Stage& judged, std::uint64_t worst, std::size_t most);

// Over all points with an answer; NaN where there is none.
double least_margin(const Stage& stage);
// The same over `count` points: some of the starts, and then downhill from the worst so far.
double least_margin_from(const Stage& stage, const std::vector<Point>& starts, std::uint64_t count);

}  // namespace spurcast
