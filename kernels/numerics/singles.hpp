// Long vectors in few bits, for sums that memory bounds. Sums have a fixed order.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace spurcast {

// Sixteen values fill a cache line.
struct alignas(64) SingleLanes {
  using Values = float __attribute__((vector_size(64), may_alias));
  Values values;
};
// In single precision, and padded with zeros to pairs of lines.
using Singles = std::vector<SingleLanes>;

Singles singles_of(std::span<const double> values);
// y += factor x, for as many values as y has.
void add_singles(double factor, const Singles& x, std::span<double> y);

// Multiples of one unit, in sixteen bits each.
struct Shorts {
  // The upper halves of its words stand for one line of Singles, and the lower halves for the next.
  struct alignas(64) Line {
    using Words = std::int32_t __attribute__((vector_size(64), may_alias));
    Words words;
  };

  std::vector<Line> lines;
  double unit = 0;
};

// Rounds the values themselves too, so that it holds them exactly. They must not all be 0.
Shorts round_to_shorts(std::span<double> values);

double dot(const Shorts& x, const Singles& other);
// With two others, in one pass.
std::array<double, 2> dots(const Shorts& x, const Singles& first, const Singles& second);
// The sum of the vectors times their weights. There is at least one.
Singles combination(std::span<const Shorts* const> vectors, std::span<const double> weights);

}  // namespace spurcast
