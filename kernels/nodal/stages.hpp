// The three-stage Radau IIA method (Hairer and Wanner, Solving Ordinary Differential Equations II, section IV.5), and
// arithmetic on a quantity's three stages at once.
#pragma once

#include <array>
#include <cstdint>

namespace spurcast::nodal {

inline constexpr int stage_count = 3;
inline constexpr int last_stage = 2;

// The fourth lane only pads.
struct alignas(32) Stages {
  using Vector = double __attribute__((vector_size(32)));
  Vector v = {};

  double operator[](int stage) const { return v[stage]; }
};

inline Stages at_all_stages(double value) { return {Stages::Vector{value, value, value, 0}}; }
inline Stages operator+(const Stages& a, const Stages& b) { return {a.v + b.v}; }
inline Stages operator-(const Stages& a, const Stages& b) { return {a.v - b.v}; }
inline Stages operator*(const Stages& a, const Stages& b) { return {a.v * b.v}; }
inline Stages operator*(const Stages& a, double b) { return {a.v * b}; }
inline void operator+=(Stages& a, const Stages& b) { a.v += b.v; }
inline void operator-=(Stages& a, const Stages& b) { a.v -= b.v; }

// A linear map from stages to stages, by columns.
using Block = std::array<Stages, stage_count>;

inline Stages operator*(const Block& a, const Stages& x) { return a[0] * x[0] + a[1] * x[1] + a[2] * x[2]; }

// By cofactors. A singular block gives zero, so a node whose conductance is lost in rounding keeps its voltage.
inline Block inverse(const Block& m) {
  const Stages::Vector x = {m[0][0], m[1][0], m[2][0], 0};
  const Stages::Vector y = {m[0][1], m[1][1], m[2][1], 0};
  const Stages::Vector z = {m[0][2], m[1][2], m[2][2], 0};
  const auto cross = [](const Stages::Vector& a, const Stages::Vector& b) -> Stages {
    return {Stages::Vector{a[1], a[2], a[0], a[3]} * Stages::Vector{b[2], b[0], b[1], b[3]} -
            Stages::Vector{a[2], a[0], a[1], a[3]} * Stages::Vector{b[1], b[2], b[0], b[3]}};
  };
  const Stages first = cross(y, z);
  const double determinant = first[0] * x[0] + first[1] * x[1] + first[2] * x[2];
  const double scale = determinant != 0 ? 1 / determinant : 0;
  return {first * scale, cross(z, x) * scale, cross(x, y) * scale};
}

// Eight columns of a matrix, or eight signals.
inline constexpr int lane_count = 8;
struct alignas(64) Lanes {
  using Vector = double __attribute__((vector_size(64)));
  Vector v = {};
};

namespace radau {

inline constexpr double root6 = 2.449489742783178;
// The stages' times, as shares of the step, and their weights in an integral over it.
inline constexpr Stages times = {{(4 - root6) / 10, (4 + root6) / 10, 1, 0}};
inline constexpr Stages weights = {{(16 - root6) / 36, (16 + root6) / 36, 1.0 / 9, 0}};
// The inverse of the Butcher matrix: from the stages' changes since the step's start to their slopes, times the step.
inline constexpr Block slopes = {{{{2 + root6 / 2, -1.2 - 29 * root6 / 30, -1 + 8 * root6 / 3, 0}},
                                  {{-1.2 + 29 * root6 / 30, 2 - root6 / 2, -1 - 8 * root6 / 3, 0}},
                                  {{0.4 - 4 * root6 / 15, 0.4 + 4 * root6 / 15, 5, 0}}}};
inline constexpr Block identity = {{{{1, 0, 0, 0}}, {{0, 1, 0, 0}}, {{0, 0, 1, 0}}}};
// From the same changes to the coefficients of s, s^2 and s^3 in the cubic through them, for the step's share s.
inline constexpr Block powers = {{{{(13 + 7 * root6) / 3, (-23 - 22 * root6) / 3, 10.0 / 3 + 5 * root6, 0}},
                                  {{(13 - 7 * root6) / 3, (-23 + 22 * root6) / 3, 10.0 / 3 - 5 * root6, 0}},
                                  {{1.0 / 3, -8.0 / 3, 10.0 / 3, 0}}}};

}  // namespace radau

// A quantity within one step.
struct Cubic {
  double start = 0;
  Stages powers;

  Cubic() = default;
  Cubic(double at_start, const Stages& values)
      : start(at_start), powers(radau::powers * (values - at_all_stages(at_start))) {}
  // The parabola through the stages alone, for a quantity that may have jumped at the step's start.
  explicit Cubic(const Stages& values) : Cubic(0.1 * (radau::powers * values)[2], values) {}

  double at(double share) const { return start + share * (powers[0] + share * (powers[1] + share * powers[2])); }
  double end_slope() const { return powers[0] + 2 * powers[1] + 3 * powers[2]; }
};

// For arguments from -700 to 700, to 1e-13: 2^n times a Taylor series of the rest.
[[gnu::always_inline]] inline Stages exponential(const Stages& x) {
  using Words = std::uint64_t __attribute__((vector_size(32)));
  constexpr double log2 = 0.6931471805599453;
  constexpr double rounder = 0x1.8p52;  // adding it leaves the nearest whole number in the lowest bits
  const Stages::Vector shifted = x.v * (1 / log2) + rounder;
  const Stages::Vector r = x.v - (shifted - rounder) * log2;
  const Stages::Vector r2 = r * r;
  const Stages::Vector r4 = r2 * r2;
  const Stages::Vector low = (1 + r) + r2 * (0.5 + r * (1.0 / 6));
  const Stages::Vector middle = (1.0 / 24 + r * (1.0 / 120)) + r2 * (1.0 / 720 + r * (1.0 / 5040));
  const Stages::Vector high = (1.0 / 40320 + r * (1.0 / 362880)) + r2 * (1.0 / 3628800 + r * (1.0 / 39916800));
  const Stages::Vector series = low + r4 * (middle + r4 * high);
  return {reinterpret_cast<Stages::Vector>(reinterpret_cast<Words>(series) + (reinterpret_cast<Words>(shifted) << 52))};
}

struct Turn {
  Stages cosine, sine;
};

// Of 2 pi times the argument, to 1e-13: Taylor series at a quarter of the angle, which is then doubled twice.
[[gnu::always_inline]] inline Turn turn_of(const Stages& turns) {
  constexpr double rounder = 0x1.8p52;
  constexpr double quarter_turn = 1.5707963267948966;
  const Stages::Vector a = (turns.v - ((turns.v + rounder) - rounder)) * quarter_turn;
  const Stages::Vector a2 = a * a;
  const Stages::Vector a4 = a2 * a2;
  const Stages::Vector sine_tail = (1.0 / 362880 - a2 * (1.0 / 39916800)) + a4 * (1.0 / 6227020800);
  const Stages::Vector sine = a * ((1 - a2 * (1.0 / 6)) + a4 * ((1.0 / 120 - a2 * (1.0 / 5040)) + a4 * sine_tail));
  const Stages::Vector cosine_tail =
      (1.0 / 40320 - a2 * (1.0 / 3628800)) + a4 * (1.0 / 479001600 - a2 * (1.0 / 87178291200));
  const Stages::Vector cosine = (1 - a2 * 0.5) + a4 * ((1.0 / 24 - a2 * (1.0 / 720)) + a4 * cosine_tail);
  const Stages::Vector half_cosine = 1 - 2 * sine * sine;
  const Stages::Vector half_sine = 2 * sine * cosine;
  return {{1 - 2 * half_sine * half_sine}, {2 * half_sine * half_cosine}};
}

// For positive arguments, to 1e-12: x = 2^n m with m near 1, and ln m = 2 artanh((m - 1) / (m + 1)).
[[gnu::always_inline]] inline Stages logarithm(const Stages& x) {
  using Words = std::uint64_t __attribute__((vector_size(32)));
  constexpr std::uint64_t one = 0x3FF0000000000000;
  constexpr std::uint64_t root_half = 0x3FE6A09E667F3BCD;
  constexpr std::uint64_t two_to_52 = 0x4330000000000000;
  const auto bits = reinterpret_cast<Words>(x.v);
  const Words biased = (bits + (one - root_half)) >> 52;
  const auto m = reinterpret_cast<Stages::Vector>(bits - (biased << 52) + one);
  const Stages::Vector n = reinterpret_cast<Stages::Vector>(biased | two_to_52) - (0x1p52 + 1023);
  const Stages::Vector z = (m - 1) / (m + 1);
  const Stages::Vector z2 = z * z;
  const Stages::Vector z4 = z2 * z2;
  const Stages::Vector tail = (1.0 / 5 + z2 * (1.0 / 7)) + z4 * ((1.0 / 9 + z2 * (1.0 / 11)) + z4 * (1.0 / 13));
  return {n * 0.6931471805599453 + 2 * z * ((1 + z2 * (1.0 / 3)) + z4 * tail)};
}

}  // namespace spurcast::nodal
