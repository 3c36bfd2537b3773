#include "kernels/coil/wire_field.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "kernels/coupling/ring_field.hpp"

namespace spurcast {
namespace {

// H is sampled at this many points around a turn, for its terms up to the third order.
constexpr int sample_points = 12;
constexpr int most_sampled_terms = 7;

using LowBlock = std::array<double, low_terms * low_terms>;

// Q + ln d, as d goes to 0, equation (M2).
double smooth_limit(RingKind kind, double radius) { return std::log(8 * radius) - (kind == RingKind::charge ? 0 : 2); }

// Each term's cosine or sine at each sample point.
const auto& sampled_waves() {
  static const auto waves = [] {
    std::array<std::array<double, sample_points>, most_sampled_terms> table{};
    for (int term = 0; term < most_sampled_terms; ++term) {
      const auto n = static_cast<int>(fourier_order(term));
      const bool cosine = term == 0 || term % 2 == 1;
      for (int point = 0; point < sample_points; ++point) {
        const double angle = 2 * pi * point / sample_points;
        table[term][point] = cosine ? std::cos(n * angle) : std::sin(n * angle);
      }
    }
    return table;
  }();
  return waves;
}

// The double Fourier series of H = Q + ln d on two circles.
std::vector<double> smooth_series(RingKind kind, const Circle& a, const Circle& b, int terms) {
  constexpr double least_distance_squared = 1e-12;  // over r1 r2, for a point with itself
  const auto& waves = sampled_waves();
  const auto& cosine = waves[1];
  const auto& sine = waves[2];
  using Samples = std::array<double, std::size_t{sample_points} * sample_points>;
  Samples distance_squared{};
  Samples excess{};
  for (int p = 0; p < sample_points; ++p) {
    for (int s = 0; s < sample_points; ++s) {
      const int k = p * sample_points + s;
      const double r1 = a.radius + a.size * cosine[p];
      const double r2 = b.radius + b.size * cosine[s];
      const double dz = a.axial + a.size * sine[p] - b.axial - b.size * sine[s];
      distance_squared[k] = (r1 - r2) * (r1 - r2) + dz * dz + least_distance_squared * r1 * r2;
      excess[k] = distance_squared[k] / (2 * r1 * r2);
    }
  }
  Samples charge{};
  Samples current{};
  toroidal_functions(excess.size(), excess.data(), charge.data(), current.data());
  const Samples& q = kind == RingKind::charge ? charge : current;
  std::vector<double> block(static_cast<std::size_t>(terms) * terms);
  for (int p = 0; p < sample_points; ++p) {
    std::array<double, most_sampled_terms> around_b{};
    for (int s = 0; s < sample_points; ++s) {
      const int k = p * sample_points + s;
      const double smooth = q[k] + 0.5 * std::log(distance_squared[k]);
      for (int n = 0; n < terms; ++n) around_b[n] += smooth * waves[n][s] * (n > 0 ? 2 : 1) / sample_points;
    }
    for (int m = 0; m < terms; ++m) {
      for (int n = 0; n < terms; ++n)
        block[m * terms + n] += around_b[n] * waves[m][p] * (m > 0 ? 2 : 1) / sample_points;
    }
  }
  return block;
}

// The part of H that a turn's action on itself holds without sampling, equation (M2).
LowBlock held_by_own_terms(RingKind kind, const Circle& circle) {
  const double tilt = circle.size / (2 * circle.radius);
  return {smooth_limit(kind, circle.radius), tilt, 0, tilt};
}

// The part of H that two turns' monopoles and dipoles hold: their exact Q, less their -ln d.
LowBlock held_by_low_orders(RingKind kind, const Circle& a, const Circle& b, RingKernel& kernel) {
  kernel.evaluate(kind, a.radius, a.axial, {&b.radius, 1}, {&b.axial, 1});
  const Complex inverse = 1.0 / Complex(a.radius - b.radius, a.axial - b.axial);
  const Complex square = inverse * inverse;
  const double mean_a = mean_gain(kind, a);
  const double mean_b = mean_gain(kind, b);
  const double sizes = a.size * b.size;
  return {kernel.q[0] * mean_a * mean_b - std::log(std::abs(inverse)),
          (kernel.r2[0] * mean_a - inverse.real()) * b.size,
          (kernel.z2[0] * mean_a + inverse.imag()) * b.size,
          (kernel.r1[0] * mean_b + inverse.real()) * a.size,
          (kernel.r1r2[0] + square.real()) * sizes,
          (kernel.r1z2[0] - square.imag()) * sizes,
          (kernel.z1[0] * mean_b - inverse.imag()) * a.size,
          (kernel.z1r2[0] - square.imag()) * sizes,
          (kernel.z1z2[0] - square.real()) * sizes};
}

int clamped(int order) { return std::clamp(order, 2, most_multipole_order); }

// The places of the pairs whose H is sampled, a turn with itself included. That changes a close winding's results
// little unless its turns are thick for their radius; with few turns it costs little to sample more.
std::vector<std::array<std::size_t, 2>> pairs_to_sample(const TurnTree& tree, double tolerance) {
  constexpr std::size_t few_turns = 60;
  constexpr double thick_among_many = 0.06;  // a turn's size over its radius
  const bool few = tree.size() < few_turns;
  const double thick = few ? thick_among_many / 3 : thick_among_many;
  const double least_closeness = std::max(few ? 0.02 : 0.1, tolerance);
  const auto is_thick = [&](const Circle& circle) { return circle.size > thick * circle.radius; };
  std::vector<std::array<std::size_t, 2>> pairs;
  for (std::size_t i = 0; i < tree.size(); ++i) {
    if (is_thick(tree.circle_at(i))) pairs.push_back({i, i});
  }
  if (pairs.empty()) return pairs;
  std::vector<std::size_t> near;
  for (std::size_t i = 0; i < tree.size(); ++i) {
    const Circle& a = tree.circle_at(i);
    if (i % eight == 0) near = tree.octets_near(i / eight, least_closeness);
    for (const std::size_t octet : near) {
      for (std::size_t j = octet * eight; j < std::min(i, (octet + 1) * eight); ++j) {
        const Circle& b = tree.circle_at(j);
        const double closeness =
            std::pow(a.size + b.size, 2) / std::norm(Complex(a.radius - b.radius, a.axial - b.axial));
        if (closeness > least_closeness && (is_thick(a) || is_thick(b))) pairs.push_back({i, j});
      }
    }
  }
  return pairs;
}

}  // namespace

WireField::WireField(RingKind kind, std::vector<Circle> circles, int order, double tolerance)
    : kind_(kind),
      circles_(std::move(circles)),
      order_(clamped(order)),
      tree_(circles_),
      low_orders_(kind, tree_),
      neighbours_(tree_, order_, tolerance) {
  for (const Circle& circle : circles_)
    own_means_.push_back(smooth_limit(kind_, circle.radius) - std::log(circle.size));
  for (std::size_t term = 0; term < static_cast<std::size_t>(stride()); ++term)
    own_gains_.push_back(term == 0 ? 0 : 1 / static_cast<double>(fourier_order(term)));
  RingKernel kernel;
  for (const auto& [i, j] : pairs_to_sample(tree_, tolerance))
    sample_smooth_part(tree_.turn_at(i), tree_.turn_at(j), kernel);
}

std::size_t WireField::bytes_for(std::span<const Circle> circles, int order, double tolerance) {
  constexpr std::size_t sampled_pair = sizeof(SampledPair) + sizeof(double) * most_sampled_terms * most_sampled_terms;
  const TurnTree tree(circles);
  return LowOrders::bytes_for(tree) + PlanarMultipoles::bytes_for(tree, clamped(order), tolerance) +
         pairs_to_sample(tree, tolerance).size() * sampled_pair;
}

void WireField::sample_smooth_part(std::size_t first, std::size_t second, RingKernel& kernel) {
  const int terms = std::min(stride(), most_sampled_terms);
  const Circle& a = circles_[first];
  const Circle& b = circles_[second];
  std::vector<double> block = smooth_series(kind_, a, b, terms);
  const LowBlock held = first == second ? held_by_own_terms(kind_, a) : held_by_low_orders(kind_, a, b, kernel);
  for (std::size_t m = 0; m < low_terms; ++m) {
    for (std::size_t n = 0; n < low_terms; ++n) block[m * terms + n] -= held[m * low_terms + n];
  }
  sampled_.push_back({first, second, std::move(block)});
}

// On one circle, -ln d has the terms -ln(size) and 1 / n. This sets the potentials, and the other parts add to them.
void WireField::apply_own(std::span<const double> sources, std::span<double> potentials) const {
  const std::size_t step = stride();
  for (std::size_t i = 0; i < circles_.size(); ++i) {
    const Circle& circle = circles_[i];
    const double* x = &sources[i * step];
    double* y = &potentials[i * step];
    for (std::size_t term = 0; term < step; ++term) y[term] = own_gains_[term] * x[term];
    const double tilt = circle.size / (2 * circle.radius);
    y[0] = own_means_[i] * x[0] + tilt * x[1];
    y[1] += tilt * x[0];
  }
}

void WireField::apply_low_orders(std::span<const double> sources, std::span<double> potentials) const {
  std::vector<LowTerms> found(eights_for(tree_.size()));
  low_orders_.apply(low_terms_of(tree_, sources, stride()), found);
  add_low_terms(tree_, found, potentials, stride());
}

void WireField::apply_sampled(std::span<const double> sources, std::span<double> potentials) const {
  const std::size_t step = stride();
  const std::size_t terms = std::min(stride(), most_sampled_terms);
  for (const SampledPair& pair : sampled_) {
    for (std::size_t m = 0; m < terms; ++m) {
      for (std::size_t n = 0; n < terms; ++n) {
        potentials[pair.first * step + m] += pair.block[m * terms + n] * sources[pair.second * step + n];
        if (pair.first != pair.second)
          potentials[pair.second * step + n] += pair.block[m * terms + n] * sources[pair.first * step + m];
      }
    }
  }
}

void WireField::apply(std::span<const double> sources, std::span<double> potentials) const {
  apply_own(sources, potentials);
  apply_low_orders(sources, potentials);
  neighbours_.apply(tree_, sources, potentials);
  apply_sampled(sources, potentials);
}

// The binomial series of (1 + x cos t)^power, with each power of the cosine spread over its harmonics.
void power_series(const Circle& circle, double power, std::span<double> series) {
  constexpr int highest_power = 8;
  const auto order = static_cast<int>(series.size() / 2);
  std::ranges::fill(series, 0);
  double term = std::pow(circle.radius, power);
  // Laid out in full, the binomials are constants.
#pragma GCC unroll 9
  for (int k = 0; k <= highest_power; ++k) {
    double choose = 1;
#pragma GCC unroll 5
    for (int j = 0; 2 * j <= k; ++j) {
      const int n = k - 2 * j;
      if (n <= order) series[n == 0 ? 0 : 2 * n - 1] += term * choose * (n == 0 ? 1 : 2);
      choose *= static_cast<double>(k - j) / (j + 1);
    }
    term *= (power - k) / (k + 1) * circle.size / (2 * circle.radius);
  }
}

}  // namespace spurcast
