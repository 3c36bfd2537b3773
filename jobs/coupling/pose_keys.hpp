// A coupling stage's poses, however its study writes them: as numbers that may be swept, or as a list.
#pragma once

#include <array>
#include <vector>

#include "kernels/coupling/pose.hpp"
#include "pipeline/plan/block.hpp"
#include "pipeline/plan/stage_plan.hpp"

namespace spurcast {

std::vector<Key> pose_keys();
std::vector<ResultDeclaration> listed_pose_results();

class PoseSource {
 public:
  // Gives a list the stage's axis `pose`, so this comes before the first task.
  explicit PoseSource(StagePlan& plan);
  // Stores a list's numbers, since its axis only counts them.
  void add_list_task(StagePlan& plan) const;

  const Axes& axes() const { return axes_; }
  Pose at(const Point& point) const;
  std::vector<Pose> at(const Block& block) const;
  // "x = 20 mm, y = 0 m, ..."; nothing where the poses are no list.
  std::string listed_text(const Point& point) const;

  // x, y, z, tilt and azimuth
  static constexpr std::size_t number_count = 5;
  using Numbers = std::array<double, number_count>;

 private:
  Axes axes_;
  std::vector<Numbers> list_;
  std::array<const Number*, number_count> numbers_{};  // where there is no list
};

}  // namespace spurcast
