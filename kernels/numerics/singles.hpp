// Long vectors in single precision, for sums that memory bounds. Sums have a fixed order.
#pragma once

#include <array>
#include <span>
#include <vector>

namespace spurcast {

// Sixteen values fill a cache line.
struct alignas(64) SingleLanes {
  using Values = float __attribute__((vector_size(64), may_alias));
  Values values;
};
// Padded with zeros.
using Singles = std::vector<SingleLanes>;

Singles singles_of(std::span<const double> values);
// y += factor x, for as many values as y has.
void add_singles(double factor, const Singles& x, std::span<double> y);

double dot(const Singles& a, const Singles& b);
// Of x with two others, in one pass.
std::array<double, 2> dots(const Singles& x, const Singles& first, const Singles& second);
// The sum of the vectors times their weights. There is at least one.
Singles combination(std::span<const Singles* const> vectors, std::span<const double> weights);

}  // namespace spurcast
