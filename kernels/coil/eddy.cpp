// The current density is the direct current's plus eddy currents of no net current. In a basis that makes the
// resistance the identity, Z(s) = R + s L - s^2 b' (1 + s T)^-1 b with T real and symmetric. Lanczos's method turns
// that into a passive ladder for the whole band, from a few products with T and no solve.
#include "kernels/coil/eddy.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "kernels/coil/rod.hpp"
#include "kernels/numerics/dense.hpp"

namespace spurcast {
namespace {

constexpr double band_top = 30e6;
constexpr double checked_top = 2e6;

// In each turn, sqrt(r) J is a sum of Zernike polynomials, orthonormal on its cross-section: order n in the angle and
// index k in the radius. But for the ring's bend only k = 0 has a field outside, and the inverse Laplacian inside is
// tridiagonal in k.
class Currents {
 public:
  Currents(std::span<const Turn> turns, double conductivity, const std::vector<Circle>& circles, const RodField* rod)
      : turns_(turns),
        conductivity_(conductivity),
        rod_(rod),
        depths_(skin_depths(turns, conductivity)),
        field_(RingKind::current, circles, static_cast<int>(std::clamp(2 + 1.6 * std::sqrt(depths_), 3.0, 24.0)),
               turns.size() > 200 ? 0.02 : 0.004),
        stride_(field_.stride()),
        radial_(static_cast<std::size_t>(std::clamp(3 + 2 * std::sqrt(depths_), 4.0, 40.0))),
        direct_(size()) {
    // The direct current has J = 1 / r. Its series on the circle stands for its leading Zernike terms.
    std::vector<double> series(stride_);
    for (std::size_t i = 0; i < turns.size(); ++i) {
      const double a = turns[i].wire_radius;
      const double r = turns[i].radius;
      field_.power_series(i, -0.5, series);
      const double bulge = series[0] - 1 / std::sqrt(r);
      series[0] -= bulge / 2;
      for (std::size_t m = 0; m < stride_; ++m) direct_[at(i, m, 0)] = series[m] / norm(m);
      for (std::size_t m = 0; m < stride_; ++m) moments_.push_back(make_moments(turns[i], m));
      direct_[at(i, 0, 1)] = bulge / (2 * std::sqrt(3.0));
      const std::span<double> mine = of_turn(direct_, i);
      const double length = std::sqrt(dot(mine, mine));
      for (double& value : mine) value /= length;
      resistances_.push_back((r + std::sqrt(r * r - a * a)) / (conductivity * a * a));
    }
  }

  std::size_t size() const { return turns_.size() * stride_ * radial_; }
  std::size_t stride() const { return stride_; }
  bool resolved() const { return depths_ < 400; }
  const std::vector<double>& resistances() const { return resistances_; }

  template <class Values>
  auto of_turn(Values& values, std::size_t turn) const -> decltype(std::span(values)) {
    return std::span(values).subspan(turn * stride_ * radial_, stride_ * radial_);
  }

  // One ampere in every turn. A vector's square is its loss.
  std::vector<double> one_ampere() const {
    std::vector<double> x = direct_;
    for (std::size_t i = 0; i < turns_.size(); ++i) {
      for (double& value : of_turn(x, i)) value *= std::sqrt(resistances_[i]);
    }
    return x;
  }

  void remove_net_currents(std::vector<double>& x) const {
    for (std::size_t i = 0; i < turns_.size(); ++i) {
      const auto direct = of_turn(direct_, i);
      const auto mine = of_turn(x, i);
      const double net = dot(direct, mine);
      for (std::size_t k = 0; k < mine.size(); ++k) mine[k] -= net * direct[k];
    }
  }

  std::vector<double> sources(std::span<const double> x) const {
    std::vector<double> result(field_.size());
    for (std::size_t i = 0; i < turns_.size(); ++i) {
      for (std::size_t m = 0; m < stride_; ++m) {
        const auto weights = moments(i, m);
        result[i * stride_ + m] = weights[0] * x[at(i, m, 0)] + weights[1] * x[at(i, m, 1)];
      }
    }
    return result;
  }

  std::vector<double> inductance_times(std::span<const double> x) const {
    const std::vector<double> outside = sources(x);
    std::vector<double> potentials(field_.size());
    field_.apply(outside, potentials);
    if (rod_ != nullptr) rod_->add_potentials(rod_->bound_currents(outside, stride_), potentials, stride_);
    std::vector<double> y(size());
    for (std::size_t i = 0; i < turns_.size(); ++i) {
      const double diffusion = mu0 * conductivity_ * std::pow(turns_[i].wire_radius, 2);
      for (std::size_t m = 0; m < stride_; ++m) {
        const double* in = &x[at(i, m, 0)];
        double* out = &y[at(i, m, 0)];
        // The part of the field that vanishes on the wire's surface.
        const Tridiagonal& inside = interior((m + 1) / 2);
        for (std::size_t k = 0; k < radial_; ++k) {
          out[k] = diffusion * (inside.diagonal[k] * in[k] + (k > 0 ? inside.beside[k - 1] * in[k - 1] : 0) +
                                (k + 1 < radial_ ? inside.beside[k] * in[k + 1] : 0));
        }
        for (const int k : {0, 1}) out[k] += mu0 * moments(i, m)[k] * potentials[i * stride_ + m];
      }
    }
    return y;
  }

 private:
  struct Tridiagonal {
    std::vector<double> diagonal, beside;
  };

  static const Tridiagonal& interior(std::size_t order) {
    static const std::vector<Tridiagonal> all = [] {
      std::vector<Tridiagonal> made(25);
      for (int n = 0; n < 25; ++n) {
        for (int k = 0; k < 40; ++k) {
          const double degree = n + 2 * k;
          made[n].diagonal.push_back(k == 0 ? 1 / (4 * (degree + 1) * (degree + 2)) : 1 / (2 * degree * (degree + 2)));
          made[n].beside.push_back(-1 / (4 * (degree + 2) * std::sqrt((degree + 1) * (degree + 3))));
        }
      }
      return made;
    }();
    return all[order];
  }

  // In the thickest wire's radius, where the orders are made to hold.
  static double skin_depths(std::span<const Turn> turns, double conductivity) {
    return std::ranges::max(turns, {}, &Turn::wire_radius).wire_radius * std::sqrt(pi * 5e6 * mu0 * conductivity);
  }
  static double norm(std::size_t m) { return m == 0 ? 1 : std::sqrt(2.0 * static_cast<double>((m + 3) >> 1)); }
  // A harmonic of the surface's field goes on inside as rho^n (1 + bend (rho^2 - 1)), the bend being the ring's.
  std::array<double, 2> make_moments(const Turn& turn, std::size_t m) const {
    const auto n = static_cast<double>((m + 1) >> 1);
    const double bend = 0.75 * std::pow(turn.wire_radius / turn.radius, 2) / (4 * (n + 1));
    const double size = std::sqrt(conductivity_ / 2) * turn.wire_radius / norm(m);
    return {size * (1 - bend / (n + 2)), size * bend / (n + 2) * std::sqrt((n + 1) / (n + 3))};
  }
  const std::array<double, 2>& moments(std::size_t turn, std::size_t m) const { return moments_[turn * stride_ + m]; }
  std::size_t at(std::size_t turn, std::size_t m, std::size_t k) const { return (turn * stride_ + m) * radial_ + k; }

  std::span<const Turn> turns_;
  double conductivity_;
  const RodField* rod_;
  double depths_;
  WireField field_;
  std::size_t stride_;
  std::size_t radial_;
  std::vector<double> direct_;
  std::vector<std::array<double, 2>> moments_;
  std::vector<double> resistances_;
};

struct Lanczos {
  std::vector<std::vector<double>> basis;
  std::vector<double> diagonal, beside;
  double start = 0;  // |b|

  // (1 + s T)^-1 e_1
  std::vector<Complex> response(double frequency) const {
    const Complex s(0, 2 * pi * frequency);
    std::vector<Complex> x(diagonal.size());
    Complex below = 0;
    for (std::size_t k = x.size(); k-- > 0;) {
      x[k] = 1.0 / (1.0 + s * diagonal[k] - below);
      if (k > 0) below = s * s * beside[k - 1] * beside[k - 1] * x[k];
    }
    for (std::size_t k = 1; k < x.size(); ++k) x[k] *= -s * beside[k - 1] * x[k - 1];
    return x;
  }

  // Bounds the relative error of the loss that the basis leaves.
  double error(double frequency) const {
    const std::vector<Complex> x = response(frequency);
    return std::norm(2 * pi * frequency * beside.back() * x.back()) / x[0].real();
  }
};

Lanczos reduce(const Currents& currents, std::vector<double> next) {
  // Where the basis would take too much memory, the band gives way.
  const std::size_t most = std::clamp<std::size_t>(40'000'000 / currents.size(), 16, most_ladder_sections);
  Lanczos lanczos;
  currents.remove_net_currents(next);
  double length = lanczos.start = std::sqrt(dot(next, next));
  do {
    for (double& value : next) value /= length;
    lanczos.basis.push_back(std::move(next));
    next = currents.inductance_times(lanczos.basis.back());
    lanczos.diagonal.push_back(dot(next, lanczos.basis.back()));
    for (auto old = lanczos.basis.rbegin(); old != lanczos.basis.rend(); ++old) {
      const double overlap = dot(next, *old);
      for (std::size_t k = 0; k < next.size(); ++k) next[k] -= overlap * (*old)[k];
    }
    currents.remove_net_currents(next);
    lanczos.beside.push_back(length = std::sqrt(dot(next, next)));
  } while (lanczos.basis.size() < most && (lanczos.error(band_top) > 2e-2 || lanczos.error(checked_top) > 1e-4));
  return lanczos;
}

void add_turn_losses(const Currents& currents, const Lanczos& lanczos, double frequency, std::vector<double>& losses) {
  const std::vector<Complex> x = lanczos.response(frequency);
  std::vector<double> real(currents.size());
  std::vector<double> imaginary(currents.size());
  for (std::size_t j = 0; j < x.size(); ++j) {
    const Complex weight = x[j] * (2 * pi * frequency * lanczos.start);
    for (std::size_t k = 0; k < real.size(); ++k) real[k] += weight.real() * lanczos.basis[j][k];
    for (std::size_t k = 0; k < real.size(); ++k) imaginary[k] += weight.imag() * lanczos.basis[j][k];
  }
  for (std::size_t i = 0; i < currents.resistances().size(); ++i) {
    const auto a = currents.of_turn(real, i);
    const auto b = currents.of_turn(imaginary, i);
    losses.push_back(currents.resistances()[i] + dot(a, a) + dot(b, b));
  }
}

void describe_core(const RodField& rod, const Currents& currents, std::span<const Turn> turns, EddySolution& solution) {
  CoilModel& model = solution.model;
  const std::vector<double> sources = currents.sources(currents.one_ampere());
  const std::vector<double> bound = rod.bound_currents(sources, currents.stride());
  const std::vector<double> slope = rod.derivative(bound);
  const auto linkage = [&](const std::vector<double>& panels) {
    std::vector<double> potentials(sources.size());
    rod.add_potentials(panels, potentials, currents.stride());
    return mu0 * dot(potentials, sources);
  };
  // The one pole that has the solved value and slope.
  const auto pole = [&](double value, double derivative) {
    return std::max(0.0, -value / derivative - 1 / (model.permeability.real[0] - 1));
  };
  double air_moment = 0;
  for (const Turn& turn : turns) air_moment += pi * turn.radius * turn.radius;
  const double moment = rod.dipole_moment(bound);
  model.core_inductance = {linkage(bound), pole(linkage(bound), linkage(slope))};
  model.core_mutual = {moment / (moment + air_moment), pole(moment, rod.dipole_moment(slope))};
  model.flux_density_per_ampere = rod.peak_flux_density(bound);
  solution.core_rings = rod.rings(bound);
  solution.resolved = solution.resolved && rod.resolved();
}

}  // namespace

EddySolution solve_eddy_currents(std::span<const Turn> turns, double conductivity, const std::optional<Rod>& rod,
                                 const MaterialTable& permeability, std::span<const double> frequencies) {
  std::vector<Circle> circles;
  for (const Turn& turn : turns) circles.push_back({turn.radius, turn.axial, turn.wire_radius});
  std::optional<RodField> core;
  if (rod) core.emplace(*rod, permeability.real[0], circles);
  const Currents currents(turns, conductivity, circles, core ? &*core : nullptr);

  EddySolution solution;
  CoilModel& model = solution.model;
  const std::vector<double> direct = currents.one_ampere();
  const std::vector<double> flux = currents.inductance_times(direct);
  model.dc_resistance = dot(direct, direct);
  model.dc_inductance = dot(direct, flux);
  model.permeability = permeability;

  const Lanczos lanczos = reduce(currents, flux);
  const Spectrum poles = tridiagonal_spectrum(lanczos.diagonal, lanczos.beside);
  for (std::size_t k = 0; k < poles.values.size(); ++k) {
    if (poles.values[k] > 0)
      model.ladder.push_back({poles.weights[k] * std::pow(lanczos.start / poles.values[k], 2), poles.values[k]});
  }
  for (const double frequency : frequencies) add_turn_losses(currents, lanczos, frequency, solution.turn_resistance);
  const bool slender =
      std::ranges::all_of(turns, [](const Turn& turn) { return turn.wire_radius < 0.3 * turn.radius; });
  solution.resolved = slender && currents.resolved() && lanczos.error(checked_top) < 2e-2;
  if (core) describe_core(*core, currents, turns, solution);
  return solution;
}

}  // namespace spurcast
