// A number of a study as a function of the point: a constant, a sweep or a tolerance.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "pipeline/plan/axes.hpp"
#include "pipeline/plan/sampling.hpp"

namespace spurcast {

class Stage;

struct Number {
  std::string name;  // STAGE.KEY
  std::string unit;
  double nominal = 0;  // the constant, the sweep's first value, or the tolerance's mean
  AxisRef axis;        // null for a constant
  std::function<double(std::uint64_t)> on_axis;
  std::optional<Distribution> distribution;  // of a tolerance
  double lowest = 0;                         // over all points
  double highest = 0;

  double at(const Point& point) const { return axis ? on_axis(point.index[axis->id]) : nominal; }
};

// Randomness that a job draws for itself, such as a winding's disorder. It counts as one uncertain input.
struct Noise {
  std::string name;  // STAGE.KEY
  AxisRef axis;
  std::function<RandomStream(std::uint64_t)> on_axis;

  RandomStream at(const Point& point) const { return on_axis(point.index[axis->id]); }
};

// Something that differs from sample to sample.
struct UncertainInput {
  std::string name;
  const Number* tolerance = nullptr;  // null for noise
  const Stage* stage = nullptr;
};

}  // namespace spurcast
