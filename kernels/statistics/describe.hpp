// Descriptive statistics of a series that may be larger than memory. The order of the sums is fixed, so equal values
// give equal bits. Equations: docs/methods/statistics.md.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "kernels/statistics/series.hpp"

namespace spurcast {

struct DescriptionRequest {
  std::vector<double> probabilities;
  std::size_t bins = 40;
  double confidence = 0.95;
  std::uint64_t most_in_memory = 1 << 22;  // values; those beyond are read several times
};

struct Description {
  std::uint64_t count = 0;
  double mean = NAN;
  double deviation = NAN;
  double min = NAN;
  double max = NAN;
  double mode = NAN;         // the middle of the fullest bin
  std::uint64_t min_at = 0;  // the first of equals
  std::uint64_t max_at = 0;
  std::array<double, 2> mean_interval{NAN, NAN};    // Student's
  std::array<double, 2> histogram_range{NAN, NAN};  // of the finite values
  std::vector<double> histogram;
  std::vector<double> quantiles;  // exact: straight between the order statistics
};

class Describer {
 public:
  explicit Describer(DescriptionRequest request) : request_(std::move(request)) {}
  Description operator()(const Series& series);

 private:
  double student_factor(std::uint64_t count);

  DescriptionRequest request_;
  // Student's quantile costs more than all the rest, and a map asks for the same one again and again.
  std::uint64_t last_count_ = 0;
  double last_factor_ = 0;
};

// Row-major. Each pair uses the places where both are finite.
std::vector<double> covariance(std::span<const Series> variables);

// J S J', equation (90) of Oleszek (2021), for `inputs` columns. All are row-major.
std::vector<double> propagate(std::span<const double> jacobian, std::span<const double> input_covariance,
                              std::size_t inputs);

// Clopper and Pearson's, which never promises more than it holds.
std::array<double, 2> binomial_interval(std::uint64_t successes, std::uint64_t trials, double confidence);

}  // namespace spurcast
