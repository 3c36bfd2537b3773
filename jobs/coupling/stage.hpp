// A coupling stage as later jobs see it.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "jobs/coil/stage.hpp"
#include "kernels/coupling/pose.hpp"
#include "models/outcome.hpp"
#include "pipeline/plan/block.hpp"
#include "pipeline/plan/handle.hpp"

namespace spurcast {

class MountedPair;
class PoseSource;

class CouplingStage : public Handle {
 public:
  explicit CouplingStage(StagePlan& plan);
  ~CouplingStage() override;

  const CoilStage& primary() const { return primary_; }
  const CoilStage& secondary() const { return secondary_; }
  // The axes on which the two coils vary, and those on which the pose does: its sweeps and tolerances, or its list.
  Axes coil_axes() const;
  const Axes& pose_axes() const;

  // Of the secondary, in the primary's frame.
  Pose pose(const Point& point) const;
  std::vector<Pose> poses(const Block& block) const;
  // "x = 20 mm, y = 0 m, ..." for a list of poses, whose axis only counts them; else nothing.
  std::string listed_pose_text(const Point& point) const;

  // M in henries: as stored, or solved where the point is overridden.
  Outcome<double> mutual(const Point& point) const;
  // As stored, and NaN where there is no answer.
  Rows mutuals(const Block& block) const;
  // The greatest stored |M| over the swept or listed poses, for estimates: a large map is only sampled.
  double greatest_mutual(const Point& point) const;

  // Whether the coils' action on each other is solved, so that a pose matters through more than one real M.
  bool is_two_port() const { return is_two_port_; }
  // These three are for a stage that is.
  Outcome<std::unique_ptr<MountedPair>> mounted_pair(const Point& point) const;
  // The same, or else the rank's latest if it is this one, with all that it has tabulated.
  Outcome<std::shared_ptr<MountedPair>> shared_pair(const Point& point) const;
  double frequency(const Point& point) const;  // of the stored M
  // The axes on which anything but the pose varies.
  Axes setup_axes() const;

  Findings conclude() const override;
  void summarize(Summary& summary) const override;

 private:
  class PoseWorker;
  class TwoPortWorker;
  struct Setup;
  struct LatestPair {
    std::uint64_t setup = 0;  // the index on setup_axes()
    std::weak_ptr<MountedPair> pair;
    Flags flags = 0;
  };

  void plan_two_port(StagePlan& plan) const;
  Setup setup(const Point& point) const;
  double seconds_per_pose() const;

  const CoilStage& primary_;
  const CoilStage& secondary_;
  bool is_two_port_;
  std::unique_ptr<const PoseSource> poses_;
  mutable LatestPair latest_pair_;
};

}  // namespace spurcast
