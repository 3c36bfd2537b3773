// OLD JOINTS BEGIN
#pragma once

#include "jobs/coupling/stage.hpp"

namespace spurcast {

inline Pose pose_at(const Stage& coupling, const Point& point) {
  return dynamic_cast<const CouplingStage&>(coupling.handle()).pose(point);
}

inline std::vector<Pose> block_poses(const Stage& coupling, const Block& block) {
  return dynamic_cast<const CouplingStage&>(coupling.handle()).poses(block);
}

}  // namespace spurcast
// OLD JOINTS END
