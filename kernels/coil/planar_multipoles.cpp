#include "kernels/coil/planar_multipoles.hpp"

#include <algorithm>

#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

using Pair = PlanarMultipoles::Pair;
constexpr int lanes = sizeof(Eight) / sizeof(double);
// Of a row of binomials, with room for a whole vector from its last order.
constexpr std::size_t pitch = most_multipole_order + lanes;

// (n + m - 1)! / (n! m!), from the series of -ln(d + x - y). Orders up to 1 on both sides are the exact kernel's.
constexpr double binomial(int n, int m) {
  double choose = 1;
  for (int k = 1; k <= m; ++k) choose *= static_cast<double>(n + k) / k;
  return n > 1 || m > 1 ? choose / (n + m) : 0;
}

Complex coefficient(const double* series, int n) {
  return n == 0 ? series[0] : Complex(series[2 * n - 1], series[2 * n]);
}

void add_coefficient(double* series, int n, Complex value) {
  series[n == 0 ? 0 : 2 * n - 1] += value.real();
  if (n > 0) series[2 * n] -= value.imag();
}

// For the many pairs of a small total, whose loops the compiler lays out in full.
template <int total>
[[gnu::always_inline]] inline void apply_unrolled(const std::vector<Pair>& pairs, const double* __restrict sources,
                                                  double* __restrict potentials) {
  constexpr auto weights = [] {
    std::array<std::array<double, total + 1>, total + 1> table{};
    for (int n = 0; n <= total; ++n) {
      for (int m = 0; m <= total; ++m) table[n][m] = binomial(n, m);
    }
    return table;
  }();
  for (const Pair& pair : pairs) {
    // The powers of each turn's ratio, and its sources times those.
    Complex first[total + 1];
    Complex second[total + 1];
    Complex first_scaled[total + 1];
    Complex second_scaled[total + 1];
#pragma GCC unroll 8
    for (int n = 0; n <= total; ++n) {
      first[n] = n == 0 ? 1 : n == 1 ? pair.first_ratio : first[n - 1] * pair.first_ratio;
      second[n] = n == 0 ? 1 : n == 1 ? pair.second_ratio : second[n - 1] * pair.second_ratio;
      first_scaled[n] = coefficient(sources + pair.first, n) * first[n];
      second_scaled[n] = coefficient(sources + pair.second, n) * second[n];
    }
#pragma GCC unroll 8
    for (int m = 0; m <= total; ++m) {
      Complex at_first = 0;
      Complex at_second = 0;
#pragma GCC unroll 8
      for (int n = m > 1 ? 0 : 2; n <= total - m; ++n) {
        at_first += weights[n][m] * second_scaled[n];
        at_second += weights[n][m] * first_scaled[n];
      }
      add_coefficient(potentials + pair.first, m, at_first * first[m]);
      add_coefficient(potentials + pair.second, m, at_second * second[m]);
    }
  }
}

SPURCAST_VECTORISED void apply_far(const std::vector<Pair>* pairs, const double* sources, double* potentials) {
  apply_unrolled<2>(pairs[2], sources, potentials);
  apply_unrolled<3>(pairs[3], sources, potentials);
  apply_unrolled<4>(pairs[4], sources, potentials);
  apply_unrolled<5>(pairs[5], sources, potentials);
  apply_unrolled<6>(pairs[6], sources, potentials);
}

// `powers` holds those of the first ratio from 1 to `top`, then those of the second, as real and imaginary parts.
SPURCAST_VECTORISED void apply_near(const double* __restrict binomials, int top, const Pair& pair,
                                    const double* __restrict powers, const double* __restrict sources,
                                    double* __restrict potentials) {
  const std::size_t starts[2] = {pair.first, pair.second};
  // Each turn's sources times its ratio's powers, with real and imaginary parts in turn.
  double scaled[2][2 * pitch];
  for (int side = 0; side < 2; ++side) {
    const double* x = sources + starts[side] + 1;
    const double* power = powers + 2 * top * side;
    scaled[side][0] = x[-1];
    scaled[side][1] = 0;
    for (int k = 0; k < 2 * top; k += 2) {
      scaled[side][k + 2] = x[k] * power[k] - x[k + 1] * power[k + 1];
      scaled[side][k + 3] = x[k] * power[k + 1] + x[k + 1] * power[k];
    }
  }
  // At each turn, the binomials times the other's scaled sources.
  double real_sums[2][pitch];
  double imaginary_sums[2][pitch];
  for (int m = 0; m <= top; m += lanes) {
    Eight first_real{};
    Eight first_imaginary{};
    Eight second_real{};
    Eight second_imaginary{};
    for (int n = 0; n <= std::min(top, pair.total - m); ++n) {
      const Eight row = *reinterpret_cast<const Eight*>(binomials + n * pitch + m);
      first_real += row * scaled[1][2 * n];
      first_imaginary += row * scaled[1][2 * n + 1];
      second_real += row * scaled[0][2 * n];
      second_imaginary += row * scaled[0][2 * n + 1];
    }
    *reinterpret_cast<Eight*>(real_sums[0] + m) = first_real;
    *reinterpret_cast<Eight*>(imaginary_sums[0] + m) = first_imaginary;
    *reinterpret_cast<Eight*>(real_sums[1] + m) = second_real;
    *reinterpret_cast<Eight*>(imaginary_sums[1] + m) = second_imaginary;
  }
  for (int side = 0; side < 2; ++side) {
    double* y = potentials + starts[side] + 1;
    const double* power = powers + 2 * top * side;
    const double* real = real_sums[side] + 1;
    const double* imaginary = imaginary_sums[side] + 1;
    y[-1] += real[-1];
    for (int m = 0; m < top; ++m) {
      y[2 * m] += real[m] * power[2 * m] - imaginary[m] * power[2 * m + 1];
      y[2 * m + 1] -= real[m] * power[2 * m + 1] + imaginary[m] * power[2 * m];
    }
  }
}

}  // namespace

PlanarMultipoles::PlanarMultipoles(int order) : order_(order), binomials_((order + 1) * pitch) {
  for (int n = 0; n <= order; ++n) {
    for (int m = 0; m <= order; ++m) binomials_[n * pitch + m] = binomial(n, m);
  }
}

void PlanarMultipoles::add(std::size_t first, std::size_t second, int total, Complex first_ratio,
                           Complex second_ratio) {
  const std::size_t stride = 2 * order_ + 1;
  const Pair pair{first * stride, second * stride, first_ratio, second_ratio, total, powers_.size()};
  if (total <= std::min(order_, most_unrolled)) {
    far_[total].push_back(pair);
    return;
  }
  near_.push_back(pair);
  for (const Complex ratio : {first_ratio, second_ratio}) {
    Complex power = ratio;
    for (int n = 1; n <= std::min(total, order_); ++n) {
      powers_.push_back(power.real());
      powers_.push_back(power.imag());
      power *= ratio;
    }
  }
}

void PlanarMultipoles::apply(const double* sources, double* potentials) const {
  apply_far(far_.data(), sources, potentials);
  for (const Pair& pair : near_)
    apply_near(binomials_.data(), std::min(pair.total, order_), pair, &powers_[pair.powers], sources, potentials);
}

}  // namespace spurcast
