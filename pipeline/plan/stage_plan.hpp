// What a job does to its stage while it plans. Every rank plans alike, before any file exists.
#pragma once

#include <functional>
#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "pipeline/plan/stage.hpp"

namespace spurcast {

class Planner;

// It lasts only as long as the handle's constructor: no task may keep a reference to it.
class StagePlan {
 public:
  StagePlan(Planner& planner, Stage& stage) : planner_(planner), stage_(stage) {}

  const Stage& stage() const { return stage_; }
  const Settings& settings() const { return stage_.settings_; }

  void warn(std::string_view path, const std::string& message);
  const std::filesystem::path& study_path() const;
  // For files that the one at `path` includes: the stage is computed again when one of them changes.
  void depend_on(std::string_view path, const std::vector<DataFile>& files);

  // These three change the stage's point axes, so they come before the first task.
  // A point axis that is no sweep, such as a list of poses.
  AxisRef add_pose_axis(Axis axis);
  // Randomness of the job's own, for the key at `path`.
  const Noise& add_noise(std::string_view path);
  // The stage named at `path` is read whole along this axis, so this stage does not get the axis from it.
  void absorb(std::string_view path, const Axis& axis);

  // A result's own axis, such as `harmonic`.
  AxisRef define_axis(Axis axis);
  // The first task also gets `status` and `flags`. Later ones are for results on fewer or other axes.
  Task& add_task(const Axes& axes, double seconds_per_point, std::function<std::unique_ptr<Worker>()> start);
  // A task whose worker is JobWorker(handle).
  template <class JobWorker, class JobHandle>
  Task& add_task(const Axes& axes, double seconds_per_point, const JobHandle& handle) {
    return add_task(axes, seconds_per_point, [&handle] { return std::make_unique<JobWorker>(handle); });
  }
  // Adds a declared result to the latest task. The caller may change what this returns, until it adds the next.
  Result& add_result(std::string_view declared);
  void add_results(std::initializer_list<std::string_view> declared);

  // Plans `source`, and the sampled stages before it, once more on designed samples, and makes it an input. The design
  // covers this stage's uncertain_inputs(). The replay has an axis `sample` of its own, which this stage does not get.
  const Stage& replay(const Stage& source, Design design);

 private:
  friend class Planner;

  // Once the job has planned.
  void finish();

  Planner& planner_;
  Stage& stage_;
  std::vector<AxisRef> own_axes_;
};

}  // namespace spurcast
