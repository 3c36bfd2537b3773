// The sampler and the estimators together, on a function whose Sobol indices are known.
#include <gtest/gtest.h>

#include "kernels/numerics/constants.hpp"
#include "kernels/statistics/sensitivity.hpp"
#include "pipeline/plan/sampling.hpp"

namespace spurcast {
namespace {

constexpr std::size_t samples = 16384;
using Inputs = std::array<std::vector<double>, 4>;  // the last has no effect

std::vector<double> ishigami(const Inputs& x) {
  std::vector<double> y(samples);
  for (std::size_t i = 0; i < samples; ++i)
    y[i] = std::sin(x[0][i]) * (1 + 0.1 * std::pow(x[2][i], 4)) + 7 * std::pow(std::sin(x[1][i]), 2);
  return y;
}

TEST(Ishigami, EverySamplingGivesItsIndices) {
  constexpr std::array<double, 4> first = {0.3139, 0.4424, 0, 0}, total = {0.5576, 0.4424, 0.2437, 0};
  for (const Sampling method : {Sampling::random, Sampling::latin_hypercube, Sampling::sobol}) {
    const Sampler sampler(7, samples, method, {"a", "b", "c", "d"});
    Inputs x;
    std::vector<Cause> causes;
    for (std::size_t j = 0; j < x.size(); ++j) {
      for (std::size_t i = 0; i < samples; ++i) x[j].push_back(pi * (2 * sampler.quantile(j, i) - 1));
      causes.emplace_back(x[j]);
    }
    const std::vector<double> found = first_order_indices(
        std::array<const Cause*, 4>{&causes[0], &causes[1], &causes[2], &causes[3]}, ishigami(x), true);
    for (std::size_t j = 0; j < x.size(); ++j) {
      Inputs again = x;
      for (std::size_t i = 0; i < samples; ++i) again[j][i] = pi * (2 * sampler.redrawn_quantile(j, i) - 1);
      EXPECT_NEAR(found[j], first[j], first[j] > 0 ? 0.02 : 0.003);
      EXPECT_NEAR(total_index(ishigami(x), ishigami(again)), total[j], 0.025);
    }
  }
}

}  // namespace
}  // namespace spurcast
