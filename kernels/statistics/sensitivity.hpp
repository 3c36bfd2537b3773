// Sobol indices: the shares of a result's variance that its inputs cause. Samples that are not finite are left out.
// Equations: docs/methods/statistics.md, "Which input is to blame".
#pragma once

#include <span>
#include <vector>

#include "kernels/statistics/series.hpp"

namespace spurcast {

// Estimates Var(E[y | input]) / Var(y) from any samples, by regression, less what its freedom fits by chance.
class Cause {
 public:
  // A number: straight lines over groups of neighbouring samples.
  explicit Cause(std::vector<double> values);
  // Something with many dimensions, seen through a few `features` of it: a quadratic in what `others` leave unexplained
  // of them.
  Cause(const std::vector<std::vector<double>>& features, const std::vector<std::vector<double>>& others);

  // The effect that it finds is subtracted from `rest`, where that is given.
  double first_order(std::span<const double> y, std::span<double> rest = {}) const;

 private:
  const std::vector<std::size_t>& order() const;

  // For a number.
  std::vector<double> values_;
  // Of the samples, by ascending value. It is found on first use, so only by the process that has this cause.
  mutable std::vector<std::size_t> order_;
  // For features: orthonormal columns over the samples.
  std::vector<std::vector<double>> basis_;
};

// index_of(j) for each j below `count`. With a `share`, each is worked out by one of the processes, and all get all.
std::vector<double> shared_indices(std::size_t count, const Sharing* share,
                                   const std::function<double(std::size_t)>& index_of);

// Each cause's index; 0 for a null one. Where they are independent, the strong causes are taken out of y first, so that
// their scatter does not drown the weak ones.
std::vector<double> first_order_indices(std::span<const Cause* const> causes, std::span<const double> y,
                                        bool independent, const Sharing* share = nullptr);

// Jansen's estimator, from the same samples with one input drawn again.
double total_index(std::span<const double> y, std::span<const double> redrawn);

}  // namespace spurcast
