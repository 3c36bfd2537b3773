// How deep the points of a grid lie inside a region. Method: docs/methods/statistics.md, "Regions".
#pragma once

#include <span>
#include <vector>

#include "kernels/statistics/series.hpp"

namespace spurcast {

// `grid` holds each axis's coordinates, the last varying fastest. `squared` is 0 outside the region and infinite
// inside; it becomes the squared distance to the nearest point outside, or to the grid's edge. With a `share`,
// every process must make the same call, and each gets the whole result.
void squared_depth(const std::vector<std::vector<double>>& grid, std::span<float> squared,
                   const Sharing* share = nullptr);

// The stretch of an axis that is nearer to each coordinate than to any other, within the axis's range. Equal
// coordinates share theirs evenly.
std::vector<double> cell_widths(std::span<const double> coordinates);

}  // namespace spurcast
