#include "kernels/coil/close_pairs.hpp"

#include <algorithm>

namespace spurcast {
namespace {

using Pair = ClosePairs::Pair;
using Powers = ClosePairs::Powers;
constexpr int lanes = eight;
constexpr int most_vectors = most_multipole_order / lanes + 1;

// (n + m - 1)! / (n! m!), from the series of -ln(d + x - y). Orders up to 1 on both sides are the exact kernel's.
struct Binomials {
  Lanes of[most_vectors][most_multipole_order + 1];  // by m's vector, by n, and by m's lane

  Binomials() : of{} {
    for (int n = 0; n <= most_multipole_order; ++n) {
      double choose = 1;
      for (int m = 0; m <= most_multipole_order; ++m) {
        if (n > 1 || m > 1) of[m / lanes][n].values[m % lanes] = choose / (n + m);
        choose *= static_cast<double>(n + m + 1) / (m + 1);
      }
    }
  }
};

// Each lane is the product of those among ratio, its square and its fourth power that the lane's bits name.
SPURCAST_VECTORISED void fill_powers(std::span<const Pair> pairs, Powers* powers) {
  const Eight bits[] = {{0, 1, 0, 1, 0, 1, 0, 1}, {0, 0, 1, 1, 0, 0, 1, 1}, {0, 0, 0, 0, 1, 1, 1, 1}};
  for (std::size_t p = 0; p < pairs.size(); ++p) {
    for (int side = 0; side < 2; ++side) {
      Complex factor = pairs[p].ratios[side];
      ComplexLanes product{Eight{} + 1, Eight{}};
      for (const auto& bit : bits) {
        product = product * ComplexLanes{bit * factor.real() + (1 - bit), bit * factor.imag()};
        factor *= factor;
      }
      powers[p].of[side] = product;
    }
  }
}

// At each turn, for `count` vectors of orders m, adds the binomials times the other's scaled sources of some orders n.
template <int count>
[[gnu::always_inline]] inline void add_orders(const Binomials& binomials, int vector, int from, int to,
                                              const double (&scaled)[2][2][most_vectors * lanes],
                                              ComplexLanes (*sums)[2]) {
  for (int n = from; n <= to; ++n) {
#pragma GCC unroll 4
    for (int k = 0; k < 2 * count; ++k) {
      const int side = k % 2;
      const Eight row = binomials.of[vector + k / 2][n].values;
      sums[k / 2][side].real += row * scaled[1 - side][0][n];
      sums[k / 2][side].imaginary += row * scaled[1 - side][1][n];
    }
  }
}

// `vectors` is a constant for the commonest pairs, whose loops the compiler then lays out in full.
[[gnu::always_inline]] inline void apply_pair(const Binomials& binomials, const Pair& pair, const Powers& first_powers,
                                              int top, int vectors, std::size_t pitch,
                                              const ComplexLanes* __restrict sources,
                                              ComplexLanes* __restrict potentials) {
  static constexpr double ones_then_zeros[2 * lanes] = {1, 1, 1, 1, 1, 1, 1, 1};
  const Eight up_to_top = eight_at(ones_then_zeros + (lanes - 1 - top % lanes));
  ComplexLanes powers[2][most_vectors];
  alignas(Lanes) double scaled[2][2][most_vectors * lanes];  // the sources times those: by side, part and order
#pragma GCC unroll 2
  for (int side = 0; side < 2; ++side) {
    ComplexLanes power = first_powers.of[side];
    const Complex fourth(first_powers.of[side].real[lanes / 2], first_powers.of[side].imaginary[lanes / 2]);
    const Complex eighth = fourth * fourth;
    for (int v = 0; v < vectors; ++v) {
      const ComplexLanes product = power * sources[pair.turns[side] * pitch + v];
      reinterpret_cast<Eight*>(scaled[side][0])[v] = product.real;
      reinterpret_cast<Eight*>(scaled[side][1])[v] = product.imaginary;
      powers[side][v] = v + 1 < vectors ? power : ComplexLanes{power.real * up_to_top, power.imaginary * up_to_top};
      power = {power.real * eighth.real() - power.imaginary * eighth.imag(),
               power.real * eighth.imag() + power.imaginary * eighth.real()};
    }
  }
  // Two vectors at a time hide the additions' latency.
  for (int v = 0; v < vectors; v += 2) {
    const bool has_second = v + 1 < vectors;
    const int shared = has_second ? std::min(top, pair.total - (v + 1) * lanes) : -1;
    ComplexLanes sums[2][2] = {};
    add_orders<2>(binomials, v, 0, shared, scaled, sums);
    add_orders<1>(binomials, v, shared + 1, std::min(top, pair.total - v * lanes), scaled, sums);
#pragma GCC unroll 4
    for (int k = 0; k < 4; ++k) {
      const int side = k % 2;
      if (k / 2 == 1 && !has_second) break;
      const ComplexLanes product = sums[k / 2][side] * powers[side][v + k / 2];
      ComplexLanes& y = potentials[pair.turns[side] * pitch + v + k / 2];
      y.real += product.real;
      y.imaginary += product.imaginary;
    }
  }
}

SPURCAST_VECTORISED void apply_pairs(std::span<const Pair> pairs, const Powers* powers, int order,
                                     const ComplexLanes* sources, ComplexLanes* potentials) {
  static const Binomials binomials;
  const std::size_t pitch = eights_for(order + 1);
  for (std::size_t p = 0; p < pairs.size(); ++p) {
    const int top = std::min(pairs[p].total, order);
    const int vectors = top / lanes + 1;
    if (vectors == 1) {
      apply_pair(binomials, pairs[p], powers[p], top, 1, pitch, sources, potentials);
    } else if (vectors == 2) {
      apply_pair(binomials, pairs[p], powers[p], top, 2, pitch, sources, potentials);
    } else {
      apply_pair(binomials, pairs[p], powers[p], top, vectors, pitch, sources, potentials);
    }
  }
}

// Each turn's coefficients as complex numbers. A series has no sine of order 0, so a vector of orders begins one
// place before its first cosine. Its lanes beyond the order hold the next turn's values, which no pair reads.
SPURCAST_VECTORISED void split_sources(std::span<const double> sources, std::size_t stride,
                                       ComplexLanes* __restrict split) {
  const std::size_t pitch = eights_for(stride / 2 + 1);
  for (std::size_t first = 0; first < sources.size(); first += stride) {
    const double* series = &sources[first];
    if (first > 0 && first + 2 * eight * pitch <= sources.size()) {
      for (std::size_t v = 0; v < pitch; ++v) {
        const Eight lower = eight_at(series - 1 + 2 * eight * v);
        const Eight upper = eight_at(series - 1 + 2 * eight * v + eight);
        split[v] = {__builtin_shufflevector(lower, upper, 0, 2, 4, 6, 8, 10, 12, 14),
                    __builtin_shufflevector(lower, upper, 1, 3, 5, 7, 9, 11, 13, 15)};
      }
    } else {
      for (std::size_t n = 1; 2 * n < stride; ++n) {
        split[n / eight].real[n % eight] = series[2 * n - 1];
        split[n / eight].imaginary[n % eight] = series[2 * n];
      }
    }
    split[0].real[0] = series[0];
    split[0].imaginary[0] = 0;
    split += pitch;
  }
}

// It leaves the split potentials at 0.
SPURCAST_VECTORISED void add_joined(ComplexLanes* __restrict split, std::size_t stride, std::span<double> potentials) {
  const std::size_t pitch = eights_for(stride / 2 + 1);
  for (std::size_t first = 0; first < potentials.size(); first += stride) {
    alignas(Lanes) double joined[2 * most_vectors * lanes];
    for (std::size_t v = 0; v < pitch; ++v) {
      const Eight cosines = split[v].real;
      const Eight sines = -split[v].imaginary;
      eight_at(joined + 2 * eight * v) = __builtin_shufflevector(cosines, sines, 0, 8, 1, 9, 2, 10, 3, 11);
      eight_at(joined + 2 * eight * v + eight) = __builtin_shufflevector(cosines, sines, 4, 12, 5, 13, 6, 14, 7, 15);
      split[v].real = Eight{};
      split[v].imaginary = Eight{};
    }
    potentials[first] += joined[0];
    add_row(1, joined + 2, &potentials[first + 1], stride - 1);
    split += pitch;
  }
}

}  // namespace

ClosePairs::ClosePairs(int order, std::vector<Pair> pairs)
    : order_(order), pairs_(std::move(pairs)), powers_(pairs_.size()) {
  // Runs of pairs with loops of one length spare the processor wrong guesses.
  constexpr std::size_t sorted_together = 512;
  for (std::size_t first = 0; first < pairs_.size(); first += sorted_together) {
    const std::size_t count = std::min(sorted_together, pairs_.size() - first);
    std::ranges::stable_sort(std::span(pairs_).subspan(first, count), {}, &Pair::total);
  }
  fill_powers(pairs_, powers_.data());
}

void ClosePairs::apply(std::span<const double> sources, std::span<double> potentials) const {
  if (pairs_.empty()) return;
  const std::size_t stride = 2 * order_ + 1;
  sources_.resize(sources.size() / stride * eights_for(order_ + 1));
  potentials_.resize(sources_.size());
  split_sources(sources, stride, sources_.data());
  apply_pairs(pairs_, powers_.data(), order_, sources_.data(), potentials_.data());
  add_joined(potentials_.data(), stride, potentials);
}

}  // namespace spurcast
