// Which input is to blame: Sobol indices and linear propagation, for the `statistics` job.
// Methods: docs/methods/statistics.md, "Which input is to blame" and "Linear propagation".
#pragma once

#include <optional>

#include "jobs/reduction/slab.hpp"
#include "kernels/statistics/sensitivity.hpp"
#include "pipeline/plan/stage_plan.hpp"

namespace spurcast {

// Indices are estimated from this many samples at most, which bounds the memory that they take.
inline constexpr std::uint64_t most_blamed_samples = 1 << 17;

// A variable's result on a design's samples; none where it has no samples.
ResultRef replayed(StagePlan& plan, const Variable& variable, Design design);
// That result, over those samples.
Slab replay_slab(ResultRef replay, std::size_t sharers = 1);

// The coils' results by which it tells what their disorder causes.
std::vector<const Result*> results_behind_blame(const Stage& stage);

class Blame {
 public:
  Blame(const Stage& stage, const Variable& variable);

  // A winding's disorder is a different cause at each point of its coil's sweeps.
  void move_to(const Point& point);
  // One index for each of the stage's uncertain inputs.
  void first_order(const Series& y, std::span<double> out) const;
  void total(const Series& y, const Series& redrawn, std::span<double> out) const;

 private:
  struct Suspect {
    UncertainInput input;
    bool upstream = false;  // of the variable
    std::optional<Cause> cause;
    std::uint64_t coil_point = 0;  // at which a disorder's cause was made
  };

  const Variable& variable_;
  std::uint64_t samples_;
  bool independent_;
  std::vector<Suspect> suspects_;
};

// Of the stage's uncertain inputs, row-major. Noise has none.
std::vector<double> input_covariance(const Stage& stage);
// Derivatives by those inputs, from a series on the linear design.
void differentiate(std::span<const UncertainInput> inputs, const Series& design, std::span<double> out);

}  // namespace spurcast
