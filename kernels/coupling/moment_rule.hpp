// Quadrature for a source that is known by its Chebyshev moments on [-1, 1]: weights at Gauss nodes that match the
// first moments, and an error estimate from the moments that they miss. For a uniform source it is Gauss's own rule.
// Equations: docs/methods/coupling.md, "The moment rule".
#pragma once

#include <span>
#include <vector>

namespace spurcast {

inline constexpr int most_rule_nodes = 32;
inline constexpr int most_moments = 2 * most_rule_nodes;

// The sign of `growth` says how an integrand's Chebyshev coefficients c_k compare with a geometric series.
inline constexpr int potential_growth = -1;    // a logarithm's singularity: a factor 1 / k
inline constexpr int flux_density_growth = 1;  // at worst a dipole's: a factor (k + 1) (k + 2) / 2

// Adds weight T_k(x) to moment k, by the recurrence T_{k+1} = 2 x T_k - T_{k-1}.
inline void add_moments(double x, double weight, std::span<double> moments) {
  double before = weight * x;  // T_{-1} = T_1
  for (double& moment : moments) {
    moment += weight;
    const double next = 2.0 * x * weight - before;
    before = weight;
    weight = next;
  }
}

// The weights, at so many Gauss nodes, that reproduce as many moments.
std::vector<double> matched_weights(int nodes, std::span<const double> moments);

// Raises each of `defects` to the size of the error that the rule makes in that moment.
void record_defects(int nodes, std::span<const double> moments, std::span<double> defects);

// The least Bernstein parameter of an integrand for which the error is within `tolerance`. Defects beyond the last are
// taken to grow by `source_parameter` with each degree.
double least_parameter(std::span<const double> defects, int growth, double source_parameter, double tolerance);

}  // namespace spurcast
