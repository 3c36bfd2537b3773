#include "kernels/coil/turn_currents.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/numerics/dense.hpp"
#include "kernels/numerics/eights.hpp"

namespace spurcast {
namespace {

// The orders grow as the root of the wire's radius in skin depths at this frequency, since the polynomials' zeros crowd
// at the surface. Their rules are empirical. docs/validation/coils.md says how well they hold.
constexpr double design_frequency = 5e6;
constexpr int most_angular_order = 24;
constexpr int most_radial_terms = 40;
constexpr double most_skin_depths = 400;

int angular_order(double depths) {
  return static_cast<int>(std::clamp<double>(2 + 1.6 * std::sqrt(depths), 3, most_angular_order));
}

std::size_t radial_terms(double depths) {
  return static_cast<std::size_t>(std::clamp<double>(3 + 2 * std::sqrt(depths), 4, most_radial_terms));
}

// Among many turns the field of the whole winding sets the loss, and neighbours' higher multipoles matter less.
double multipole_tolerance(std::size_t turns) { return turns > 200 ? 0.02 : 0.004; }

// What makes rho^n cos(n t) of unit mean square on the disc.
double zernike_norm(std::size_t m) { return m == 0 ? 1 : std::sqrt(2.0 * static_cast<double>(fourier_order(m) + 1)); }

// A harmonic of the surface's field goes on inside as rho^n (1 + bend (rho^2 - 1)), the bend being the ring's.
// Equation (W3) projects that on the first two polynomials.
std::array<double, 2> outer_moments(const Turn& turn, std::size_t m, double conductivity) {
  const auto n = static_cast<double>(fourier_order(m));
  const double bend = curvature(RingKind::current) * std::pow(turn.wire_radius / turn.radius, 2) / (4 * (n + 1));
  const double size = std::sqrt(conductivity / 2) * turn.wire_radius / zernike_norm(m);
  return {size * (1 - bend / (n + 2)), size * bend / (n + 2) * std::sqrt((n + 1) / (n + 3))};
}

// Each of x's rows loses its part along that row of `units`.
SPURCAST_VECTORISED void remove_parts(const double* units, std::size_t row, std::span<double> x) {
  for (std::size_t at = 0; at < x.size(); at += row)
    add_row(-row_product(units + at, &x[at], row), units + at, &x[at], row);
}

// y = factor A x, for a matrix of at least ten rows.
SPURCAST_VECTORISED void multiply(double factor, const Tridiagonal& a, const double* __restrict x,
                                  double* __restrict y) {
  const double* diagonal = a.diagonal.data();
  const double* beside = a.beside.data();
  const std::size_t last = a.diagonal.size() - 1;
  y[0] = factor * (diagonal[0] * x[0] + beside[0] * x[1]);
  for (std::size_t next = 1; next < last; next += eight) {
    const std::size_t k = std::min(next, last - eight);
    eight_at(y + k) =
        factor * (eight_at(diagonal + k) * eight_at(x + k) + eight_at(beside + k - 1) * eight_at(x + k - 1) +
                  eight_at(beside + k) * eight_at(x + k + 1));
  }
  y[last] = factor * (diagonal[last] * x[last] + beside[last - 1] * x[last - 1]);
}

}  // namespace

std::vector<Circle> wire_circles(std::span<const Turn> turns) {
  std::vector<Circle> circles;
  for (const Turn& turn : turns) circles.push_back({turn.radius, turn.axial, turn.wire_radius});
  return circles;
}

double skin_depths(std::span<const Turn> turns, double conductivity) {
  const double thickest = std::ranges::max(turns, {}, &Turn::wire_radius).wire_radius;
  return thickest * std::sqrt(pi * design_frequency * mu0 * conductivity);
}

const Tridiagonal& disc_inverse(std::size_t order) {
  static const std::vector<Tridiagonal> all = [] {
    std::vector<Tridiagonal> made(most_angular_order + 1);
    for (int n = 0; n <= most_angular_order; ++n) {
      for (int k = 0; k < most_radial_terms; ++k) {
        const double degree = n + 2 * k;
        made[n].diagonal.push_back(k == 0 ? 1 / (4 * (degree + 1) * (degree + 2)) : 1 / (2 * degree * (degree + 2)));
        made[n].beside.push_back(-1 / (4 * (degree + 2) * std::sqrt((degree + 1) * (degree + 3))));
      }
    }
    return made;
  }();
  return all[order];
}

TurnCurrents::TurnCurrents(std::span<const Turn> turns, double conductivity, const CoreField* core)
    : TurnCurrents(turns, conductivity) {
  core_ = core;
  field_.emplace(RingKind::current, wire_circles(turns), angular_order(skin_depths_),
                 multipole_tolerance(turns.size()));
}

Footprint TurnCurrents::footprint(std::span<const Turn> turns, double conductivity) {
  const double depths = skin_depths(turns, conductivity);
  const int order = angular_order(depths);
  const std::size_t terms = turns.size() * (2 * order + 1);
  const std::size_t vector = terms * radial_terms(depths) * sizeof(double);
  const std::size_t field = WireField::bytes_for(wire_circles(turns), order, multipole_tolerance(turns.size()));
  return {field + vector + terms * sizeof(Moments), vector};
}

TurnCurrents::TurnCurrents(std::span<const Turn> turns, double conductivity)
    : turns_(turns),
      conductivity_(conductivity),
      skin_depths_(skin_depths(turns, conductivity)),
      stride_(2 * angular_order(skin_depths_) + 1),
      radial_(radial_terms(skin_depths_)),
      direct_(size()) {
  for (std::size_t m = 0; m < stride_; ++m) {
    const Tridiagonal& disc = disc_inverse(fourier_order(m));
    for (std::size_t k = 0; k < radial_; ++k) {
      inside_.diagonal.push_back(disc.diagonal[k]);
      inside_.beside.push_back(k + 1 < radial_ ? disc.beside[k] : 0);
    }
  }
  moments_.reserve(turns.size() * stride_);
  // The direct current has J = 1 / r. The series of sqrt(r) J on the circle stands for its leading Zernike terms, and
  // the circle's mean less the centre's value for the term in rho^2.
  std::vector<double> series(stride_);
  for (std::size_t i = 0; i < turns.size(); ++i) {
    const double a = turns[i].wire_radius;
    const double r = turns[i].radius;
    power_series({r, turns[i].axial, a}, -0.5, series);
    const double bulge = series[0] - 1 / std::sqrt(r);
    series[0] -= bulge / 2;
    for (std::size_t m = 0; m < stride_; ++m) {
      direct_[at(i, m, 0)] = series[m] / zernike_norm(m);
      moments_.push_back(outer_moments(turns[i], m, conductivity));
    }
    direct_[at(i, 0, 1)] = bulge / (2 * std::sqrt(3.0));
    const std::span<double> mine = of_turn(direct_, i);
    const double length = std::sqrt(dot(mine, mine));
    for (double& value : mine) value /= length;
    dc_resistances_.push_back((r + std::sqrt(r * r - a * a)) / (conductivity * a * a));  // a torus's, (W1)
  }
}

bool TurnCurrents::resolved() const { return skin_depths_ < most_skin_depths; }

std::vector<double> TurnCurrents::one_ampere() const {
  std::vector<double> x = direct_;
  for (std::size_t i = 0; i < turns_.size(); ++i) {
    for (double& value : of_turn(x, i)) value *= std::sqrt(dc_resistances_[i]);
  }
  return x;
}

void TurnCurrents::remove_net_currents(std::vector<double>& x) const {
  remove_parts(direct_.data(), stride_ * radial_, x);
}

std::vector<double> TurnCurrents::sources(std::span<const double> x) const {
  std::vector<double> result(moments_.size());
  for (std::size_t i = 0; i < turns_.size(); ++i) {
    for (std::size_t m = 0; m < stride_; ++m) {
      const Moments weights = moments(i, m);
      result[i * stride_ + m] = weights[0] * x[at(i, m, 0)] + weights[1] * x[at(i, m, 1)];
    }
  }
  return result;
}

std::vector<double> TurnCurrents::potentials(std::span<const double> x) const {
  const std::vector<double> outside = sources(x);
  std::vector<double> found(outside.size());
  if (field_) field_->apply(outside, found);
  if (core_ != nullptr) core_->add_potentials(core_->bound_currents(outside, stride_), found, stride_);
  return found;
}

// Equation (W4): the field that vanishes on each wire's surface, and the one that has the surface's values.
std::vector<double> TurnCurrents::inductance_times(std::span<const double> x,
                                                   std::span<const double> potentials) const {
  std::vector<double> y(size());
  for (std::size_t i = 0; i < turns_.size(); ++i)
    multiply(diffusion_time(i), inside_, &x[at(i, 0, 0)], &y[at(i, 0, 0)]);
  for (std::size_t term = 0; term < moments_.size(); ++term) {
    const double flux = mu0 * potentials[term];
    const Moments weights = moments_[term];
    for (const std::size_t k : {0, 1}) y[term * radial_ + k] += weights[k] * flux;
  }
  return y;
}

// By reciprocity it is the flux that they link of a uniform field, whose u is r^(3/2) / 2. That series on a circle is
// taken to the square of the wire's radius.
double TurnCurrents::dipole_moment(std::span<const double> x) const {
  constexpr std::size_t cosine = 1;
  constexpr std::size_t double_cosine = 3;
  const std::vector<double> outside = sources(x);
  double sum = 0;
  for (std::size_t i = 0; i < turns_.size(); ++i) {
    const double r = turns_[i].radius;
    const double share = turns_[i].wire_radius / r;
    const double bulge = 3 * share * share / 16;
    const double* series = &outside[i * stride_];
    sum += r * std::sqrt(r) * ((1 + bulge) * series[0] + 1.5 * share * series[cosine] + bulge * series[double_cosine]);
  }
  return pi * sum + (core_ != nullptr ? core_->dipole_moment(core_->bound_currents(outside, stride_)) : 0);
}

}  // namespace spurcast
