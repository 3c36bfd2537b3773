#include "jobs/planning.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "jobs/outcome.hpp"
#include "pipeline/plan/block.hpp"

namespace spurcast {
namespace {

// If a tolerance spoils even half of the draws, all of this many fail once in 4e9 studies.
constexpr std::uint64_t samples_checked = 32;

class PointWorker : public Worker {
 public:
  explicit PointWorker(PointWork work) : work_(std::move(work)) {}

  void compute(Block& block) override {
    for (std::size_t i = 0; i < block.size(); ++i) {
      if (block.has_answer(i)) record(block, i, work_(block, i, block.point(i)));
    }
  }

 private:
  PointWork work_;
};

}  // namespace

std::string_view one_of(const Settings& settings, std::initializer_list<std::string_view> paths, bool required) {
  std::string_view found;
  for (const std::string_view path : paths) {
    if (!settings.written(path)) continue;
    if (!found.empty()) settings.refuse(path, fmt::format("give either {} or {}, not both", found, path));
    found = path;
  }
  if (found.empty() && required) {
    settings.refuse(*paths.begin(), fmt::format("missing; expected one of: {}", fmt::join(paths, ", ")));
  }
  return found;
}

void exclude(const Settings& settings, std::string_view path, std::initializer_list<std::string_view> others) {
  if (!settings.written(path)) return;
  for (const std::string_view other : others) {
    if (settings.written(other)) settings.refuse(other, fmt::format("this key does not go with {}", path));
  }
}

void check_points(const Settings& settings, std::string_view path, const Axes& axes,
                  const std::function<Standing(const Point&)>& check) {
  const Axes samples = axes.of_kind(AxisKind::sample);
  const Axes sweeps = axes.without(samples);
  const std::uint64_t tries = std::min(samples.points(), samples_checked);
  for (std::uint64_t flat = 0; flat < sweeps.points(); ++flat) {
    const Point point = sweeps.point(flat);
    Standing standing = check(point);
    for (std::uint64_t sample = 1; sample < tries && !standing.ok(); ++sample) {
      standing = check(samples.point(sample, point));
    }
    if (standing.ok()) continue;
    settings.refuse(path, standing.reason + (sweeps.empty() ? "" : ", at " + sweeps.describe(point)));
  }
}

Task& add_point_task(StagePlan& plan, const Axes& axes, double seconds_per_point, const PointWork& work) {
  return plan.add_task(axes, seconds_per_point, [work] { return std::make_unique<PointWorker>(work); });
}

// OLD JOINTS BEGIN

std::string_view one_of(const Stage& stage, std::initializer_list<std::string_view> paths, bool required) {
  std::string_view found;
  for (const std::string_view path : paths) {
    if (!stage.written(path)) continue;
    if (!found.empty()) stage.refuse(path, fmt::format("give either {} or {}, not both", found, path));
    found = path;
  }
  if (found.empty() && required)
    stage.refuse(*paths.begin(), fmt::format("missing; expected one of: {}", fmt::join(paths, ", ")));
  return found;
}

void exclude(const Stage& stage, std::string_view path, std::initializer_list<std::string_view> others) {
  for (const std::string_view other : others) {
    if (stage.written(path) && stage.written(other))
      stage.refuse(other, fmt::format("this key does not go with {}", path));
  }
}

void check_points(const Stage& stage, std::string_view path, const Axes& axes,
                  const std::function<void(const Point&)>& check) {
  const AxisRef sample = axes.find("sample");
  Axes samples;
  if (sample) samples.add(sample);
  const Axes sweeps = axes.without(samples);
  const std::uint64_t tries = std::min<std::uint64_t>(samples.points(), 32);
  for (std::uint64_t flat = 0; flat < sweeps.points(); ++flat) {
    for (std::uint64_t attempt = 0;; ++attempt) {
      try {
        check(samples.point(attempt, sweeps.point(flat)));
        break;
      } catch (const std::invalid_argument& error) {
        if (attempt + 1 == tries)
          stage.refuse(path, error.what() + (sweeps.empty() ? "" : ", at " + sweeps.describe(sweeps.point(flat))));
      }
    }
  }
}

Axes axes_of(const Stage& stage, std::initializer_list<std::string_view> paths) {
  Axes found;
  for (const std::string_view path : paths) found.add(stage.axes_of(path));
  return stage.axes().without(stage.axes().without(found));
}

Axes pose_axes(const Stage& stage) {
  Axes poses;
  for (const AxisRef& axis : stage.axes()) {
    if (axis->kind == AxisKind::pose) poses.add(axis);
  }
  return poses;
}

double number_or(const Stage& stage, std::string_view path, const Point& point, double absent) {
  return stage.has(path, Kind::quantity) || stage.has(path, Kind::integer) ? stage.number(path).at(point) : absent;
}

Task& add_point_task(Stage& stage, const Axes& axes, double seconds_per_point, const OldPointWork& work) {
  struct EachPoint : Worker {
    EachPoint(const Stage& owner, OldPointWork each) : stage(owner), work(std::move(each)) {}
    void compute(Block& block) override {
      const bool has_status = block.has("status");
      for (std::size_t i = 0; i < block.size(); ++i) {
        try {
          if (!has_status || block.status()[i] == status::good) work(stage, block, i, block.point(i));
        } catch (const std::invalid_argument&) {
          if (has_status) block.status()[i] = status::impossible;
        }
      }
    }
    const Stage& stage;
    OldPointWork work;
  };
  return stage.add_task(axes, seconds_per_point, [&stage, work] { return std::make_unique<EachPoint>(stage, work); });
}

// OLD JOINTS END

}  // namespace spurcast
