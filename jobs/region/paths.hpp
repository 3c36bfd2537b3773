// The paths along which a stage's pose axes move a coil, or a point of a field.
#pragma once

#include <string>
#include <vector>

#include "pipeline/plan/stage_plan.hpp"

namespace spurcast {

struct PosePath {
  AxisRef axis;
  // The sweep of each coordinate on that axis. Its description is its key, such as "coupling.pose.x".
  std::vector<AxisRef> coordinates;
  std::vector<double> distances;  // of each step along the path; none for an angle or a list

  bool moves() const { return !distances.empty(); }
  // "x = 20 mm, z = 28 mm"
  std::string place_text(std::size_t step) const;
};

// One for each pose axis. `path` is the key that warnings name.
std::vector<PosePath> find_pose_paths(StagePlan& plan, std::string_view path);

}  // namespace spurcast
