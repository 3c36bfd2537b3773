#include "jobs/planning.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "jobs/outcome.hpp"
#include "pipeline/plan/block.hpp"

namespace spurcast {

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

Task& add_point_task(Stage& stage, const Axes& axes, double seconds_per_point, const PointWork& work) {
  struct EachPoint : Worker {
    EachPoint(const Stage& owner, PointWork each) : stage(owner), work(std::move(each)) {}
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
    PointWork work;
  };
  return stage.add_task(axes, seconds_per_point, [&stage, work] { return std::make_unique<EachPoint>(stage, work); });
}

}  // namespace spurcast
