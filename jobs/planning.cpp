#include "jobs/planning.hpp"

#include <fmt/format.h>

#include <algorithm>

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

}  // namespace spurcast
