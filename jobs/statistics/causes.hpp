// Which input is to blame: Sobol indices and linear propagation, for the `statistics` job.
#pragma once

#include <optional>

#include "jobs/statistics/variable.hpp"
#include "kernels/statistics/sensitivity.hpp"

namespace spurcast {

// Indices are estimated from this many samples at most, which bounds the memory that they take.
inline constexpr std::uint64_t most_blamed_samples = 1 << 17;

// A variable's result on a design's samples. While planning.
ResultRef replayed(Stage& stage, const Variable& variable, Design design);
Slab replay_slab(ResultRef replay, std::size_t sharers = 1);

class Blame {
 public:
  Blame(const Stage& stage, const Variable& variable);

  void move_to(const Point& point);
  // One index for each of the stage's uncertain inputs.
  void first_order(const Series& y, std::span<double> out) const;
  void total(const Series& y, const Series& redrawn, std::span<double> out) const;

 private:
  struct Suspect {
    UncertainInput input;
    bool upstream = false;
    std::optional<Cause> cause;
    std::uint64_t key = 0;
  };

  const Variable& variable_;
  std::uint64_t samples_;
  bool independent_;
  std::vector<Suspect> suspects_;
};

// Of the stage's uncertain inputs, row-major. Noise has none.
std::vector<double> input_covariance(const Stage& stage);
// Derivatives by those inputs, from a series on the linear design.
void differentiate(const Stage& stage, const Series& design, std::span<double> out);

}  // namespace spurcast
