#include "kernels/coil/wire_field.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "kernels/coupling/ring_field.hpp"
#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

constexpr std::size_t most_kept_bytes = std::size_t{256} << 20;
constexpr std::size_t floats_per_vector = 16;
// The monopole and the two dipoles, which take the exact kernel.
constexpr std::size_t low_terms = 3;
// H is sampled at this many points around a turn, for its terms up to the third order.
constexpr int sample_points = 12;
constexpr int most_sampled_terms = 7;

using LowBlock = std::array<double, low_terms * low_terms>;

// Q + ln d, as d goes to 0, equation (M2).
double smooth_limit(RingKind kind, double radius) { return std::log(8 * radius) - (kind == RingKind::charge ? 0 : 2); }

// A turn's row holds the turns before it.
std::size_t row_length(std::size_t turn) {
  return (turn + floats_per_vector - 1) / floats_per_vector * floats_per_vector;
}

// One row of the symmetric matrix of monopoles and dipoles, and its mirror image: `sums` gets what the others' sources
// x do to this turn, and y what its own, `mine`, do to them. x and y hold one term after another, `pitch` apart.
SPURCAST_VECTORISED void apply_row(const float* __restrict row, std::size_t length, const double* __restrict mine,
                                   const double* __restrict x, double* __restrict y, std::size_t pitch,
                                   double* __restrict sums) {
  for (std::size_t a = 0; a < low_terms; ++a) {
    double partial[floats_per_vector] = {};
    for (std::size_t b = 0; b < low_terms; ++b) {
      for (std::size_t j = 0; j < length; j += floats_per_vector) {
        for (std::size_t k = 0; k < floats_per_vector; ++k) {
          const double entry = row[j + k];
          partial[k] += entry * x[b * pitch + j + k];
          y[b * pitch + j + k] += entry * mine[a];
        }
      }
      row += length;
    }
    for (const double part : partial) sums[a] += part;
  }
}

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

}  // namespace

WireField::WireField(RingKind kind, std::vector<Circle> circles, int order, double tolerance)
    : kind_(kind),
      circles_(std::move(circles)),
      order_(std::clamp(order, 2, most_multipole_order)),
      neighbours_(order_) {
  for (const Circle& circle : circles_) {
    radii_.push_back(circle.radius);
    axials_.push_back(circle.axial);
    mean_gain_.push_back(mean_gain(kind, circle));
  }
  std::size_t bytes = 0;
  for (std::size_t turn = 0; turn < circles_.size() && bytes < most_kept_bytes; ++turn) {
    fill_row(turn, rows_.emplace_back());
    bytes += rows_.back().size() * sizeof(float);
  }
  find_neighbours(tolerance);
}

// A monopole takes Q's mean on its circle, and a dipole Q's gradient times its size.
void WireField::fill_row(std::size_t turn, std::vector<float>& row) const {
  const Circle& mine = circles_[turn];
  kernel_.evaluate(kind_, mine.radius, mine.axial, std::span(radii_).first(turn), std::span(axials_).first(turn));
  const std::vector<double>* const entries[low_terms][low_terms] = {{&kernel_.q, &kernel_.r2, &kernel_.z2},
                                                                    {&kernel_.r1, &kernel_.r1r2, &kernel_.r1z2},
                                                                    {&kernel_.z1, &kernel_.z1r2, &kernel_.z1z2}};
  const std::size_t length = row_length(turn);
  row.assign(low_terms * low_terms * length, 0);
  for (std::size_t a = 0; a < low_terms; ++a) {
    const double factor = a == 0 ? mean_gain_[turn] : mine.size;
    for (std::size_t b = 0; b < low_terms; ++b) {
      const double* values = entries[a][b]->data();
      float* out = row.data() + (a * low_terms + b) * length;
      for (std::size_t j = 0; j < turn; ++j)
        out[j] = static_cast<float>(values[j] * factor * (b == 0 ? mean_gain_[j] : circles_[j].size));
    }
  }
}

// Two turns' terms of total order n fall as closeness^(n / 2). Sampling H changes a close winding's results little
// unless its turns are thick for their radius; with few turns it costs little to sample more.
void WireField::find_neighbours(double tolerance) {
  constexpr std::size_t few_turns = 60;
  constexpr double thick_among_many = 0.06;  // a turn's size over its radius
  constexpr double touching = 0.95;
  const bool few = circles_.size() < few_turns;
  const double thick = few ? thick_among_many / 3 : thick_among_many;
  const double sampled_closeness = few ? 0.02 : 0.1;
  const auto is_thick = [&](const Circle& circle) { return circle.size > thick * circle.radius; };
  for (std::size_t i = 0; i < circles_.size(); ++i) {
    const Circle& a = circles_[i];
    if (is_thick(a)) sample_smooth_part(i, i);
    for (std::size_t j = 0; j < i; ++j) {
      const Circle& b = circles_[j];
      const Complex apart(a.radius - b.radius, a.axial - b.axial);
      const double closeness = (a.size + b.size) * (a.size + b.size) / std::norm(apart);
      if (closeness < tolerance) continue;
      if (closeness > sampled_closeness && (is_thick(a) || is_thick(b))) sample_smooth_part(i, j);
      const double terms = closeness < touching ? 2 * std::log(tolerance) / std::log(closeness) : 2 * order_;
      const int total = std::min(static_cast<int>(terms), 2 * order_);
      neighbours_.add(i, j, total, -a.size * std::conj(apart) / std::norm(apart),
                      b.size * std::conj(apart) / std::norm(apart));
    }
  }
}

void WireField::sample_smooth_part(std::size_t first, std::size_t second) {
  const int terms = std::min(stride(), most_sampled_terms);
  const Circle& a = circles_[first];
  const Circle& b = circles_[second];
  std::vector<double> block = smooth_series(kind_, a, b, terms);
  const LowBlock held = first == second ? held_by_own_terms(kind_, a) : held_by_low_orders(kind_, a, b, kernel_);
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
    for (int n = 1; n <= order_; ++n) {
      y[2 * n - 1] = x[2 * n - 1] / n;
      y[2 * n] = x[2 * n] / n;
    }
    const double tilt = circle.size / (2 * circle.radius);
    y[0] = (smooth_limit(kind_, circle.radius) - std::log(circle.size)) * x[0] + tilt * x[1];
    y[1] += tilt * x[0];
  }
}

void WireField::apply_low_orders(std::span<const double> sources, std::span<double> potentials) const {
  const std::size_t step = stride();
  const std::size_t pitch = row_length(circles_.size());
  std::vector<double> x(low_terms * pitch);
  std::vector<double> y(low_terms * pitch);
  for (std::size_t i = 0; i < circles_.size(); ++i) {
    for (std::size_t m = 0; m < low_terms; ++m) x[m * pitch + i] = sources[i * step + m];
  }
  std::vector<float> computed;
  for (std::size_t i = 1; i < circles_.size(); ++i) {
    const bool kept = i < rows_.size();
    if (!kept) fill_row(i, computed);
    apply_row((kept ? rows_[i] : computed).data(), row_length(i), &sources[i * step], x.data(), y.data(), pitch,
              &potentials[i * step]);
  }
  for (std::size_t i = 0; i < circles_.size(); ++i) {
    for (std::size_t m = 0; m < low_terms; ++m) potentials[i * step + m] += y[m * pitch + i];
  }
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
  neighbours_.apply(sources.data(), potentials.data());
  apply_sampled(sources, potentials);
}

// The binomial series of (1 + x cos t)^power, with each power of the cosine spread over its harmonics.
void WireField::power_series(std::size_t turn, double power, std::span<double> series) const {
  constexpr int highest_power = 8;
  const Circle& circle = circles_[turn];
  std::ranges::fill(series, 0);
  double term = std::pow(circle.radius, power);
  for (int k = 0; k <= highest_power; ++k) {
    double choose = 1;
    for (int j = 0; 2 * j <= k; ++j) {
      const int n = k - 2 * j;
      if (n <= order_) series[n == 0 ? 0 : 2 * n - 1] += term * choose * (n == 0 ? 1 : 2);
      choose *= static_cast<double>(k - j) / (j + 1);
    }
    term *= (power - k) / (k + 1) * circle.size / (2 * circle.radius);
  }
}

}  // namespace spurcast
