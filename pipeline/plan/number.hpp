// A number of a study as a function of the point: a constant, a sweep or a tolerance.
#pragma once

#include <algorithm>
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
  // Over all of the study's points. A replay has the same, so that what a job derives from them stays as it is.
  double lowest = 0;
  double highest = 0;
  const Stage* owner = nullptr;

  double at(const Point& point) const {
    for (const Override& replaced : point.overrides) {
      if (replaced.number == this) return replaced.value;
    }
    return axis ? on_axis(point.index[axis->id]) : nominal;
  }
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

// Samples laid out for a purpose; see StagePlan::replay. d is the count of uncertain inputs and N the study's samples.
enum class Design {
  linear,   // 2d + 1 samples: all at their means, then input j at +linear_step (1 + 2j) and -linear_step (2 + 2j)
            // standard deviations. Noise stays as in sample 0
  redrawn,  // d N samples: sample j N + s is the study's sample s with input j drawn again
};

// Small enough for a derivative, and large enough that the solvers' tolerances do not show in it.
inline constexpr double linear_step = 0.05;

inline double linear_value(const Distribution& distribution, int steps) {
  return std::clamp(distribution.mean + steps * linear_step * distribution.deviation(), distribution.min,
                    distribution.max);
}

}  // namespace spurcast
