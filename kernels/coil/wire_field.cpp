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
// Below this ratio of a turn's size to its radius, the terms that sampling adds change a close winding's results
// little.
constexpr double thick = 0.06;

// u obeys laplacian(u) = curvature u / r^2.
double curvature(RingKind kind) { return kind == RingKind::charge ? -0.25 : 0.75; }

// Q + ln d, as d goes to 0.
double smooth_limit(RingKind kind, double radius) { return std::log(8 * radius) - (kind == RingKind::charge ? 0 : 2); }

std::size_t row_length(std::size_t turn) {
  return (turn + floats_per_vector - 1) / floats_per_vector * floats_per_vector;
}

// One row of the symmetric matrix of monopoles and dipoles, and its mirror image.
SPURCAST_VECTORISED void apply_row(const float* __restrict row, std::size_t length, const double* __restrict mine,
                                   const double* __restrict x, double* __restrict y, std::size_t pitch,
                                   double* __restrict sums) {
  for (std::size_t a = 0; a < 3; ++a) {
    double partial[floats_per_vector] = {};
    for (std::size_t b = 0; b < 3; ++b, row += length) {
      for (std::size_t j = 0; j < length; j += floats_per_vector) {
        for (std::size_t k = 0; k < floats_per_vector; ++k) {
          const double entry = row[j + k];
          partial[k] += entry * x[b * pitch + j + k];
          y[b * pitch + j + k] += entry * mine[a];
        }
      }
    }
    for (const double part : partial) sums[a] += part;
  }
}

SPURCAST_VECTORISED void differentiate(bool charge, std::size_t count, double r1, double z1,
                                       const double* __restrict r2, const double* __restrict z2,
                                       const double* __restrict excess, const double* __restrict q,
                                       const double* __restrict other, const std::array<double*, 8>& out) {
#pragma GCC ivdep
  for (std::size_t j = 0; j < count; ++j) {
    const double chi = 1 + excess[j];
    const double inverse_sinh2 = 1 / (excess[j] * (2 + excess[j]));
    const double first = (charge ? -0.5 : 0.5) * (chi * q[j] - other[j]) * inverse_sinh2;
    const double second = ((charge ? -0.25 : 0.75) * q[j] - 2 * chi * first) * inverse_sinh2;  // Legendre's equation
    const double inverse = 1 / (r1 * r2[j]);
    const double dr = r1 - r2[j];
    const double by_r1 = (dr - excess[j] * r2[j]) * inverse;
    const double by_r2 = (-dr - excess[j] * r1) * inverse;
    const double by_z1 = (z1 - z2[j]) * inverse;
    out[0][j] = first * by_r1;
    out[1][j] = first * by_z1;
    out[2][j] = first * by_r2;
    out[3][j] = -first * by_z1;
    out[4][j] = second * by_r1 * by_r2 + first * (excess[j] - 1 - dr * dr * inverse) * inverse;
    out[5][j] = -second * by_r1 * by_z1 + first * by_z1 * r2[j] * inverse;
    out[6][j] = second * by_z1 * by_r2 - first * by_z1 * r1 * inverse;
    out[7][j] = -second * by_z1 * by_z1 - first * inverse;
  }
}

double basis(int index, double angle) {
  const int n = (index + 1) / 2;
  return index % 2 == 1 || index == 0 ? std::cos(n * angle) : std::sin(n * angle);
}

}  // namespace

void RingKernel::evaluate(RingKind kind, double radius, double axial, std::span<const double> radii,
                          std::span<const double> axials) {
  const std::size_t count = radii.size();
  for (auto* values : {&q, &r1, &z1, &r2, &z2, &r1r2, &r1z2, &z1r2, &z1z2, &excess_, &other_}) values->resize(count);
  for (std::size_t j = 0; j < count; ++j) {
    excess_[j] = ((radius - radii[j]) * (radius - radii[j]) + (axial - axials[j]) * (axial - axials[j])) /
                 (2 * radius * radii[j]);
  }
  const bool charge = kind == RingKind::charge;
  toroidal_functions(count, excess_.data(), charge ? q.data() : other_.data(), charge ? other_.data() : q.data());
  differentiate(charge, count, radius, axial, radii.data(), axials.data(), excess_.data(), q.data(), other_.data(),
                {r1.data(), z1.data(), r2.data(), z2.data(), r1r2.data(), r1z2.data(), z1r2.data(), z1z2.data()});
}

WireField::WireField(RingKind kind, std::vector<Circle> circles, int order, double tolerance)
    : kind_(kind),
      circles_(std::move(circles)),
      order_(std::clamp(order, 2, most_multipole_order)),
      neighbours_(order_) {
  for (const Circle& circle : circles_) {
    radii_.push_back(circle.radius);
    axials_.push_back(circle.axial);
    // u is not harmonic, so its mean on a circle differs from its value at the centre.
    mean_gain_.push_back(1 + curvature(kind) * std::pow(circle.size / circle.radius, 2) / 4);
  }
  for (std::size_t turn = 0, bytes = 0; turn < circles_.size() && bytes < most_kept_bytes; ++turn) {
    fill_row(turn, rows_.emplace_back());
    bytes += rows_.back().size() * sizeof(float);
  }
  find_neighbours(tolerance);
}

void WireField::fill_row(std::size_t turn, std::vector<float>& row) const {
  const Circle& mine = circles_[turn];
  const RingKernel& k = kernel_;
  kernel_.evaluate(kind_, mine.radius, mine.axial, std::span(radii_).first(turn), std::span(axials_).first(turn));
  const std::size_t length = row_length(turn);
  row.assign(9 * length, 0);
  const std::array entries = {&k.q, &k.r2, &k.z2, &k.r1, &k.r1r2, &k.r1z2, &k.z1, &k.z1r2, &k.z1z2};
  for (std::size_t e = 0; e < entries.size(); ++e) {
    const double factor = e < 3 ? mean_gain_[turn] : mine.size;
    const double* values = entries[e]->data();
    for (std::size_t j = 0; j < turn; ++j)
      row[e * length + j] = static_cast<float>(values[j] * factor * (e % 3 == 0 ? mean_gain_[j] : circles_[j].size));
  }
}

void WireField::find_neighbours(double tolerance) {
  const bool few = circles_.size() < 60;  // then it costs little to sample more
  const auto is_thick = [&](const Circle& circle) { return circle.size > (few ? thick / 3 : thick) * circle.radius; };
  for (std::size_t i = 0; i < circles_.size(); ++i) {
    const Circle& a = circles_[i];
    if (is_thick(a)) sample_smooth_part(i, i);
    for (std::size_t j = 0; j < i; ++j) {
      const Circle& b = circles_[j];
      const Complex apart(a.radius - b.radius, a.axial - b.axial);
      const double closeness = (a.size + b.size) * (a.size + b.size) / std::norm(apart);
      if (closeness < tolerance) continue;
      if (closeness > (few ? 0.02 : 0.1) && (is_thick(a) || is_thick(b))) sample_smooth_part(i, j);
      const double terms = closeness < 0.95 ? 2 * std::log(tolerance) / std::log(closeness) : 2 * order_;
      const int total = std::min(static_cast<int>(terms), 2 * order_);
      neighbours_.add(i, j, total, -a.size * std::conj(apart) / std::norm(apart),
                      b.size * std::conj(apart) / std::norm(apart));
    }
  }
}

// The Fourier series of H on two circles, less what the monopoles and dipoles hold already.
void WireField::sample_smooth_part(std::size_t first, std::size_t second) {
  constexpr int points = 12;
  const int terms = std::min(stride(), 7);
  static const auto waves = [] {
    std::array<std::array<double, points>, 7> table{};
    for (int k = 0; k < 7 * points; ++k)
      table[k / points][k % points] = basis(k / points, 2 * pi * (k % points) / points);
    return table;
  }();
  const Circle& a = circles_[first];
  const Circle& b = circles_[second];
  std::array<double, std::size_t{points} * points> squared{}, excess{}, charge{}, current{};
  for (int k = 0; k < points * points; ++k) {
    const double r1 = a.radius + a.size * waves[1][k / points];
    const double r2 = b.radius + b.size * waves[1][k % points];
    const double dz = a.axial + a.size * waves[2][k / points] - b.axial - b.size * waves[2][k % points];
    squared[k] = (r1 - r2) * (r1 - r2) + dz * dz + 1e-12 * r1 * r2;
    excess[k] = squared[k] / (2 * r1 * r2);
  }
  toroidal_functions(excess.size(), excess.data(), charge.data(), current.data());
  std::vector<double> block(static_cast<std::size_t>(terms) * terms);
  for (int p = 0; p < points; ++p) {
    std::array<double, 7> line{};
    for (int s = 0; s < points; ++s) {
      const int k = p * points + s;
      const double smooth = (kind_ == RingKind::charge ? charge[k] : current[k]) + 0.5 * std::log(squared[k]);
      for (int n = 0; n < terms; ++n) line[n] += smooth * waves[n][s] * (n > 0 ? 2 : 1) / points;
    }
    for (int k = 0; k < terms * terms; ++k)
      block[k] += line[k % terms] * waves[k / terms][p] * (k >= terms ? 2 : 1) / points;
  }
  std::array<double, 9> held{};
  if (first == second) {
    held[0] = smooth_limit(kind_, a.radius);
    held[1] = held[3] = a.size / (2 * a.radius);
  } else {
    RingKernel& k = kernel_;
    k.evaluate(kind_, a.radius, a.axial, {&b.radius, 1}, {&b.axial, 1});
    const Complex inverse = 1.0 / Complex(a.radius - b.radius, a.axial - b.axial);
    const Complex square = inverse * inverse;
    const double ga = mean_gain_[first];
    const double gb = mean_gain_[second];
    const double both = a.size * b.size;
    held = {k.q[0] * ga * gb - std::log(std::abs(inverse)),
            (k.r2[0] * ga - inverse.real()) * b.size,
            (k.z2[0] * ga + inverse.imag()) * b.size,
            (k.r1[0] * gb + inverse.real()) * a.size,
            (k.r1r2[0] + square.real()) * both,
            (k.r1z2[0] - square.imag()) * both,
            (k.z1[0] * gb - inverse.imag()) * a.size,
            (k.z1r2[0] - square.imag()) * both,
            (k.z1z2[0] - square.real()) * both};
  }
  for (int k = 0; k < 9; ++k) block[k / 3 * terms + k % 3] -= held[k];
  sampled_.push_back({first, second, std::move(block)});
}

void WireField::apply_low_orders(std::span<const double> sources, std::span<double> potentials) const {
  const std::size_t pitch = row_length(circles_.size());
  std::vector<double> x(3 * pitch);
  std::vector<double> y(3 * pitch);
  std::vector<float> computed;
  for (std::size_t k = 0; k < 3 * circles_.size(); ++k) x[k % 3 * pitch + k / 3] = sources[k / 3 * stride() + k % 3];
  for (std::size_t i = 1; i < circles_.size(); ++i) {
    if (i >= rows_.size()) fill_row(i, computed);
    apply_row((i < rows_.size() ? rows_[i] : computed).data(), row_length(i), &sources[i * stride()], x.data(),
              y.data(), pitch, &potentials[i * stride()]);
  }
  for (std::size_t k = 0; k < 3 * circles_.size(); ++k)
    potentials[k / 3 * stride() + k % 3] += y[k % 3 * pitch + k / 3];
}

void WireField::apply(std::span<const double> sources, std::span<double> potentials) const {
  const std::size_t step = stride();
  for (std::size_t i = 0; i < circles_.size(); ++i) {
    const Circle& circle = circles_[i];
    const double* x = &sources[i * step];
    double* y = &potentials[i * step];
    for (int n = 1; n <= order_; ++n) {
      y[2 * n - 1] = x[2 * n - 1] / n;
      y[2 * n] = x[2 * n] / n;
    }
    y[0] =
        (smooth_limit(kind_, circle.radius) - std::log(circle.size)) * x[0] + circle.size / (2 * circle.radius) * x[1];
    y[1] += circle.size / (2 * circle.radius) * x[0];
  }
  apply_low_orders(sources, potentials);
  neighbours_.apply(sources.data(), potentials.data());
  const std::size_t terms = std::min(stride(), 7);
  for (const Sampled& pair : sampled_) {
    for (std::size_t m = 0; m < terms; ++m) {
      for (std::size_t n = 0; n < terms; ++n) {
        potentials[pair.first * step + m] += pair.block[m * terms + n] * sources[pair.second * step + n];
        if (pair.first != pair.second)
          potentials[pair.second * step + n] += pair.block[m * terms + n] * sources[pair.first * step + m];
      }
    }
  }
}

void WireField::power_series(std::size_t turn, double power, std::span<double> series) const {
  const Circle& circle = circles_[turn];
  std::ranges::fill(series, 0);
  // The binomial series of (1 + x cos t)^power, with each power of the cosine spread over its harmonics.
  double term = std::pow(circle.radius, power);
  for (int k = 0; k <= 8; ++k) {
    double choose = 1;
    for (int j = 0; 2 * j <= k; choose *= static_cast<double>(k - j) / (j + 1), ++j) {
      const int n = k - 2 * j;
      if (n <= order_) series[n == 0 ? 0 : 2 * n - 1] += term * choose * (n == 0 ? 1 : 2);
    }
    term *= (power - k) / (k + 1) * circle.size / (2 * circle.radius);
  }
}

}  // namespace spurcast
