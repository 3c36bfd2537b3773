#include "kernels/numerics/singles.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "kernels/numerics/eights.hpp"

namespace spurcast {
namespace {

using Values = SingleLanes::Values;
using Words = Shorts::Line::Words;
using Bits = std::uint32_t __attribute__((vector_size(64)));
constexpr std::size_t lanes = sizeof(Values) / sizeof(float);
constexpr int half_word = 16;
constexpr std::uint32_t lower_half = 0xFFFF;

// A line's two halves, each in units of 2^-16 of its vector's unit.
struct Unpacked {
  Values halves[2];
};
constexpr double unpacked_unit = 1.0 / (1 << half_word);

[[gnu::always_inline]] inline Unpacked unpacked(const Shorts::Line& line) {
  const auto bits = reinterpret_cast<Bits>(line.words);
  return {{__builtin_convertvector(reinterpret_cast<Words>(bits & ~lower_half), Values),
           __builtin_convertvector(reinterpret_cast<Words>(bits << half_word), Values)}};
}

[[gnu::always_inline]] inline double total_of(const Values (&sums)[2]) {
  const Values both = sums[0] + sums[1];
  const auto* parts = reinterpret_cast<const float*>(&both);
  return sum_of(widened(parts).values + widened(parts + eight).values);
}

template <std::size_t count>
[[gnu::always_inline]] inline std::array<double, count> products(const Shorts& x,
                                                                 const std::array<const SingleLanes*, count>& others) {
  Values sums[count][2] = {};
  for (std::size_t i = 0; i < x.lines.size(); ++i) {
    const Unpacked line = unpacked(x.lines[i]);
#pragma GCC unroll 2
    for (std::size_t j = 0; j < count; ++j) {
      const SingleLanes* other = others[j] + 2 * i;
      sums[j][0] = sums[j][0] + line.halves[0] * other[0].values;
      sums[j][1] = sums[j][1] + line.halves[1] * other[1].values;
    }
  }
  std::array<double, count> totals{};
#pragma GCC unroll 2
  for (std::size_t j = 0; j < count; ++j) {
    totals[j] = total_of(sums[j]) * x.unit * unpacked_unit;
  }
  return totals;
}

std::size_t pairs_of_lines(std::size_t values) { return (values + 2 * lanes - 1) / (2 * lanes); }

}  // namespace

SPURCAST_VECTORISED Singles singles_of(std::span<const double> values) {
  Singles singles(2 * pairs_of_lines(values.size()));
  auto* out = reinterpret_cast<float*>(singles.data());
  for (std::size_t i = 0; i < values.size(); ++i) out[i] = static_cast<float>(values[i]);
  return singles;
}

SPURCAST_VECTORISED void add_singles(double factor, const Singles& x, std::span<double> y) {
  const auto* in = reinterpret_cast<const float*>(x.data());
  for (std::size_t i = 0; i < y.size(); ++i) y[i] += factor * in[i];
}

SPURCAST_VECTORISED Shorts round_to_shorts(std::span<double> values) {
  // The bits of positive numbers are in the order of their sizes, and the greatest of integers is found in lanes.
  std::int64_t greatest = 0;
  for (const double value : values) greatest = std::max(greatest, std::bit_cast<std::int64_t>(std::abs(value)));
  Shorts shorts{std::vector<Shorts::Line>(pairs_of_lines(values.size())), std::bit_cast<double>(greatest) / INT16_MAX};
  const double unit = shorts.unit;
  const double scale = 1 / unit;
  std::vector<Shorts::Line> whole(2 * shorts.lines.size());
  auto* counts = reinterpret_cast<std::int32_t*>(whole.data());
  for (std::size_t i = 0; i < values.size(); ++i) {
    const auto count = static_cast<std::int32_t>(values[i] * scale + std::copysign(0.5, values[i]));
    counts[i] = count;
    values[i] = count * unit;
  }
  for (std::size_t i = 0; i < shorts.lines.size(); ++i) {
    shorts.lines[i].words = reinterpret_cast<Words>((reinterpret_cast<Bits>(whole[2 * i].words) << half_word) |
                                                    (reinterpret_cast<Bits>(whole[2 * i + 1].words) & lower_half));
  }
  return shorts;
}

SPURCAST_VECTORISED double dot(const Shorts& x, const Singles& other) { return products<1>(x, {other.data()})[0]; }

SPURCAST_VECTORISED std::array<double, 2> dots(const Shorts& x, const Singles& first, const Singles& second) {
  return products<2>(x, {first.data(), second.data()});
}

// Several vectors at a time spare loads and stores of the sum.
SPURCAST_VECTORISED Singles combination(std::span<const Shorts* const> vectors, std::span<const double> weights) {
  constexpr std::size_t together = 4;
  const std::size_t size = vectors[0]->lines.size();
  Singles sum(2 * size);
  SingleLanes* out = sum.data();
  for (std::size_t first = 0; first < vectors.size(); first += together) {
    const Shorts::Line* x[together];
    float factors[together];
    for (std::size_t k = 0; k < together; ++k) {
      const bool exists = first + k < vectors.size();
      const Shorts& vector = *vectors[exists ? first + k : first];
      x[k] = vector.lines.data();
      factors[k] = exists ? static_cast<float>(weights[first + k] * vector.unit * unpacked_unit) : 0;
    }
    for (std::size_t i = 0; i < size; ++i) {
      Values upper = out[2 * i].values;
      Values lower = out[2 * i + 1].values;
#pragma GCC unroll 4
      for (std::size_t k = 0; k < together; ++k) {
        const Unpacked line = unpacked(x[k][i]);
        upper += factors[k] * line.halves[0];
        lower += factors[k] * line.halves[1];
      }
      out[2 * i].values = upper;
      out[2 * i + 1].values = lower;
    }
  }
  return sum;
}

}  // namespace spurcast
