// A coupling stage's poses, however its study writes them, for its own workers and those of later stages.
#pragma once

#include <vector>

#include "kernels/coupling/pose.hpp"
#include "pipeline/plan/block.hpp"

namespace spurcast {

std::vector<Key> pose_keys();
// While planning: reads a list of poses, and gives it the axis `pose`. Returns that axis, or none.
Axes plan_poses(Stage& coupling);
// For a list: x, y, z, tilt and azimuth of one of its poses.
std::array<double, 5> listed_pose(const Stage& coupling, const Point& point);

Pose pose_at(const Stage& coupling, const Point& point);
std::vector<Pose> block_poses(const Stage& coupling, const Block& block);

}  // namespace spurcast
