// What a region stage has planned, which its workers and its summary share.
#pragma once

#include <algorithm>
#include <array>
#include <memory>

#include "jobs/reduction/variable.hpp"
#include "jobs/region/paths.hpp"
#include "pipeline/run/summary.hpp"

namespace spurcast {

struct Condition {
  Variable variable;
  const Number* min = nullptr;  // either may be absent
  const Number* max = nullptr;
};

struct Region {
  // The result that holds the region's size, for one, two and three paths.
  static constexpr std::array<const char*, 3> extent_names = {"length", "area", "volume"};

  const Stage& stage;
  std::vector<Condition> conditions;
  Axes samples;
  Axes poses;
  bool every_pose = true;  // where a sample must be inside to pass; else at any
  double confidence = 0;
  std::vector<PosePath> paths;  // one for each of the pose axes

  std::size_t dimensions() const { return std::ranges::count_if(paths, &PosePath::moves); }
  // With one or more dimensions.
  const char* extent_name() const { return extent_names[std::min(dimensions(), extent_names.size()) - 1]; }
  bool has_extent() const { return dimensions() > 0 && dimensions() <= extent_names.size(); }
};

// For the tasks on all axes, without the poses, without the samples, and without both.
std::unique_ptr<Worker> inside_worker(const Region& region);
std::unique_ptr<Worker> share_worker(const Region& region);
std::unique_ptr<Worker> probability_worker(const Region& region);
std::unique_ptr<Worker> yield_worker(const Region& region);

void summarize_region(const Region& region, Summary& summary);

}  // namespace spurcast
