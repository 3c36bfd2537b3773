// Arithmetic on eight lanes at a time, for use inside SPURCAST_VECTORISED functions. Sums have a fixed order.
#pragma once

#include <cstddef>

#include "kernels/numerics/vectorised.hpp"

namespace spurcast {

inline constexpr std::size_t eight = 8;

// How many vectors hold this many values.
constexpr std::size_t eights_for(std::size_t count) { return (count + eight - 1) / eight; }

// For containers, which would drop the attributes of a bare Eight. It lies within one cache line.
struct alignas(64) Lanes {
  Eight values;
};

struct alignas(64) ComplexLanes {
  Eight real;
  Eight imaginary;
};

[[gnu::always_inline]] inline ComplexLanes operator*(const ComplexLanes& a, const ComplexLanes& b) {
  return {a.real * b.real - a.imaginary * b.imaginary, a.real * b.imaginary + a.imaginary * b.real};
}

[[gnu::always_inline]] inline double sum_of(const Eight& x) {
  using Four = double __attribute__((vector_size(32)));
  const Four half = __builtin_shufflevector(x, x, 0, 1, 2, 3) + __builtin_shufflevector(x, x, 4, 5, 6, 7);
  return (half[0] + half[2]) + (half[1] + half[3]);
}

// Eight values at any address.
[[gnu::always_inline]] inline const Eight& eight_at(const double* values) {
  return *reinterpret_cast<const Eight*>(values);
}
[[gnu::always_inline]] inline Eight& eight_at(double* values) { return *reinterpret_cast<Eight*>(values); }

// Keeps the lanes of a row's last eight values that its whole vectors before them do not cover.
[[gnu::always_inline]] inline const Eight& last_lanes(std::size_t size) {
  static constexpr double zeros_then_ones[2 * eight] = {0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1};
  return eight_at(zeros_then_ones + (size - 1) % eight + 1);
}

// These two are for short rows of at least eight values, whose last vector overlaps the one before it.
[[gnu::always_inline]] inline double row_product(const double* a, const double* b, std::size_t size) {
  const std::size_t last = size - eight;
  Eight sums = last_lanes(size) * eight_at(a + last) * eight_at(b + last);
  for (std::size_t k = 0; k < last; k += eight) sums += eight_at(a + k) * eight_at(b + k);
  return sum_of(sums);
}

[[gnu::always_inline]] inline void add_row(double factor, const double* x, double* y, std::size_t size) {
  const std::size_t last = size - eight;
  const Eight end = eight_at(y + last) + factor * eight_at(x + last);
  for (std::size_t k = 0; k < last; k += eight) eight_at(y + k) += factor * eight_at(x + k);
  eight_at(y + last) = end;
}

[[gnu::always_inline]] inline Lanes widened(const float* x) {
  return {Eight{x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7]}};
}

}  // namespace spurcast
