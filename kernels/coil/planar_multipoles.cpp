#include "kernels/coil/planar_multipoles.hpp"

#include <algorithm>

#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

using Pair = PlanarMultipoles::Pair;
constexpr std::size_t pitch = most_multipole_order + 8;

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

template <int total>
[[gnu::always_inline]] inline void apply_unrolled(const std::vector<Pair>& pairs, const double* __restrict sources,
                                                  double* __restrict potentials) {
  constexpr auto weights = [] {
    std::array<std::array<double, total + 1>, total + 1> table{};
    for (int k = 0; k < (total + 1) * (total + 1); ++k)
      table[k / (total + 1)][k % (total + 1)] = binomial(k / (total + 1), k % (total + 1));
    return table;
  }();
  for (const Pair& pair : pairs) {
    Complex first[total + 1], second[total + 1], a[total + 1], b[total + 1];
#pragma GCC unroll 8
    for (int n = 0; n <= total; ++n) {
      first[n] = n == 0 ? 1 : n == 1 ? pair.first_ratio : first[n - 1] * pair.first_ratio;
      second[n] = n == 0 ? 1 : n == 1 ? pair.second_ratio : second[n - 1] * pair.second_ratio;
      a[n] = coefficient(sources + pair.first, n) * first[n], b[n] = coefficient(sources + pair.second, n) * second[n];
    }
#pragma GCC unroll 8
    for (int m = 0; m <= total; ++m) {
      Complex at_first = 0, at_second = 0;
#pragma GCC unroll 8
      for (int n = m > 1 ? 0 : 2; n <= total - m; ++n)
        at_first += weights[n][m] * b[n], at_second += weights[n][m] * a[n];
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
  double scaled[2][2 * pitch], sums[2][2][pitch];
  for (int side = 0; side < 2; ++side) {
    const double *x = sources + starts[side] + 1, *p = powers + 2 * top * side;
    scaled[side][0] = x[-1], scaled[side][1] = 0;
    for (int k = 0; k < 2 * top; k += 2)
      scaled[side][k + 2] = x[k] * p[k] - x[k + 1] * p[k + 1], scaled[side][k + 3] = x[k] * p[k + 1] + x[k + 1] * p[k];
  }
  for (int m = 0; m <= top; m += 8) {
    Eight a{}, b{}, c{}, d{};
    for (int n = 0; n <= std::min(top, pair.total - m); ++n) {
      const Eight row = *reinterpret_cast<const Eight*>(binomials + n * pitch + m);
      a += row * scaled[1][2 * n], b += row * scaled[1][2 * n + 1], c += row * scaled[0][2 * n],
          d += row * scaled[0][2 * n + 1];
    }
    *reinterpret_cast<Eight*>(sums[0][0] + m) = a, *reinterpret_cast<Eight*>(sums[0][1] + m) = b;
    *reinterpret_cast<Eight*>(sums[1][0] + m) = c, *reinterpret_cast<Eight*>(sums[1][1] + m) = d;
  }
  for (int side = 0; side < 2; ++side) {
    double* y = potentials + starts[side] + 1;
    const double *p = powers + 2 * top * side, *real = sums[side][0] + 1, *imaginary = sums[side][1] + 1;
    y[-1] += real[-1];
    for (int m = 0; m < top; ++m)
      y[2 * m] += real[m] * p[2 * m] - imaginary[m] * p[2 * m + 1],
          y[2 * m + 1] -= real[m] * p[2 * m + 1] + imaginary[m] * p[2 * m];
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
  if (total <= std::min(order_, most_unrolled)) return far_[total].push_back(pair);
  near_.push_back(pair);
  for (const Complex ratio : {first_ratio, second_ratio}) {
    Complex power = ratio;
    for (int n = 1; n <= std::min(total, order_); ++n, power *= ratio)
      powers_.push_back(power.real()), powers_.push_back(power.imag());
  }
}

void PlanarMultipoles::apply(const double* sources, double* potentials) const {
  apply_far(far_.data(), sources, potentials);
  for (const Pair& pair : near_)
    apply_near(binomials_.data(), std::min(pair.total, order_), pair, &powers_[pair.powers], sources, potentials);
}

}  // namespace spurcast
