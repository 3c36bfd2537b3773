// Quadrature for a source that is known by its Chebyshev moments on [-1, 1]: weights at Gauss nodes that match the
// first moments, and an error estimate from the moments that they miss. For a uniform source it is Gauss's own rule.
#pragma once

#include <span>
#include <vector>

namespace spurcast {

inline constexpr int most_rule_nodes = 32;
inline constexpr int most_moments = 2 * most_rule_nodes;

// Adds weight T_k(x) to each moment.
template <class T>
void add_moments(T x, T weight, std::span<T> moments) {
  T before = weight * x;
  for (T& moment : moments) {
    moment += weight;
    const T next = 2.0 * x * weight - before;
    before = weight;
    weight = next;
  }
}

std::vector<double> matched_weights(int nodes, std::span<const double> moments);

// Raises each of `defects` to the size of the error that the rule makes in that moment.
void record_defects(int nodes, std::span<const double> moments, std::span<double> defects);

// The least Bernstein parameter of an integrand for which the error is within `tolerance`. The integrand's Chebyshev
// coefficients are taken as 2 k^growth / parameter^k, and defects beyond the last as growing by `source_parameter`.
double least_parameter(std::span<const double> defects, int growth, double source_parameter, double tolerance);

}  // namespace spurcast
