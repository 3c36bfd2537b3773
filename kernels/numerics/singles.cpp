#include "kernels/numerics/singles.hpp"

#include <algorithm>

#include "kernels/numerics/eights.hpp"

namespace spurcast {
namespace {

using Values = SingleLanes::Values;
constexpr std::size_t lanes = sizeof(Values) / sizeof(float);
constexpr std::size_t chains = 4;  // of additions, which hide each other's latency

template <std::size_t count>
[[gnu::always_inline]] inline std::array<double, count> products(const Singles& x,
                                                                 const std::array<const SingleLanes*, count>& others) {
  Values sums[count][chains] = {};
  std::size_t i = 0;
  for (; i + chains <= x.size(); i += chains) {
#pragma GCC unroll 8
    for (std::size_t k = 0; k < count * chains; ++k)
      sums[k / chains][k % chains] += x[i + k % chains].values * others[k / chains][i + k % chains].values;
  }
  std::array<double, count> totals{};
#pragma GCC unroll 2
  for (std::size_t j = 0; j < count; ++j) {
    for (std::size_t k = i; k < x.size(); ++k) sums[j][0] += x[k].values * others[j][k].values;
    const Values sum = (sums[j][0] + sums[j][1]) + (sums[j][2] + sums[j][3]);
    const auto* parts = reinterpret_cast<const float*>(&sum);
    totals[j] = sum_of(widened(parts).values + widened(parts + eight).values);
  }
  return totals;
}

}  // namespace

SPURCAST_VECTORISED Singles singles_of(std::span<const double> values) {
  Singles singles((values.size() + lanes - 1) / lanes);
  auto* out = reinterpret_cast<float*>(singles.data());
  for (std::size_t i = 0; i < values.size(); ++i) out[i] = static_cast<float>(values[i]);
  return singles;
}

SPURCAST_VECTORISED void add_singles(double factor, const Singles& x, std::span<double> y) {
  const auto* in = reinterpret_cast<const float*>(x.data());
  for (std::size_t i = 0; i < y.size(); ++i) y[i] += factor * in[i];
}

SPURCAST_VECTORISED double dot(const Singles& a, const Singles& b) { return products<1>(a, {b.data()})[0]; }

SPURCAST_VECTORISED std::array<double, 2> dots(const Singles& x, const Singles& first, const Singles& second) {
  return products<2>(x, {first.data(), second.data()});
}

// Several vectors at a time spare loads and stores of the sum.
SPURCAST_VECTORISED Singles combination(std::span<const Singles* const> vectors, std::span<const double> weights) {
  constexpr std::size_t together = 4;
  const std::size_t size = vectors[0]->size();
  Singles sum(size);
  SingleLanes* out = sum.data();
  for (std::size_t first = 0; first < vectors.size(); first += together) {
    const SingleLanes* x[together];
    float factors[together];
    for (std::size_t k = 0; k < together; ++k) {
      const bool exists = first + k < vectors.size();
      x[k] = vectors[exists ? first + k : first]->data();
      factors[k] = exists ? static_cast<float>(weights[first + k]) : 0;
    }
    for (std::size_t i = 0; i < size; ++i) {
      out[i].values += (factors[0] * x[0][i].values + factors[1] * x[1][i].values) +
                       (factors[2] * x[2][i].values + factors[3] * x[3][i].values);
    }
  }
  return sum;
}

}  // namespace spurcast
