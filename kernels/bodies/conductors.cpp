#include "kernels/bodies/conductors.hpp"

#include <algorithm>

#include "kernels/coil/turn_currents.hpp"

namespace spurcast {
namespace {

constexpr std::size_t most_radial_terms = 40;  // as disc_inverse has them

// What a lone wire's own field outside adds to its first polynomial of this order: W^2 / n of (W3) and (M2), over
// mu0 sigma a^2.
double own_outside(std::size_t order) { return order == 0 ? 0 : 1 / static_cast<double>(4 * order * (order + 1)); }

// Solves (1 + x (G + outside e0 e0')) y = values in place, from the polynomial `first` on. It eliminates upwards.
template <class Number>
void solve_radial(std::size_t order, std::size_t first, double outside, Number x, std::span<Number> values) {
  const Tridiagonal& inside = disc_inverse(order);
  std::array<Number, most_radial_terms> pivots{};
  for (std::size_t k = values.size(); k-- > first;) {
    pivots[k] = 1.0 + x * (inside.diagonal[k] + (k == 0 ? outside : 0));
    if (k + 1 == values.size()) continue;
    const Number factor = x * inside.beside[k] / pivots[k + 1];
    pivots[k] -= factor * x * inside.beside[k];
    values[k] -= factor * values[k + 1];
  }
  for (std::size_t k = first; k < values.size(); ++k) {
    if (k > first) values[k] -= x * inside.beside[k - 1] * values[k - 1];
    values[k] /= pivots[k];
  }
}

class SolidWire : public Conductors {
 public:
  explicit SolidWire(const WoundWire& wire) : wire_(wire), currents_(wire.turns, wire.conductivity) {}

  std::size_t size() const override { return currents_.size(); }
  std::size_t stride() const override { return currents_.stride(); }
  bool resolved() const override { return currents_.resolved(); }
  std::vector<double> one_ampere() const override { return currents_.one_ampere(); }
  void remove_net_currents(std::vector<double>& x) const override { currents_.remove_net_currents(x); }
  std::vector<double> sources(std::span<const double> x) const override { return currents_.sources(x); }
  std::vector<double> inductance_times(std::span<const double> x, std::span<const double> potentials) const override {
    return currents_.inductance_times(x, potentials);
  }

  void relax(double shift, std::span<double> x) const override {
    const std::size_t radial = currents_.radial_size();
    for (const Turn& turn : wire_.turns) {
      const double diffusion = shift * mu0 * wire_.conductivity * std::pow(turn.wire_radius, 2);
      for (std::size_t m = 0; m < stride(); ++m) {
        if (m == 0) x[0] = 0;
        solve_radial(fourier_order(m), m == 0 ? 1 : 0, own_outside(fourier_order(m)), diffusion, x.first(radial));
        x = x.subspan(radial);
      }
    }
  }

 private:
  const WoundWire& wire_;
  TurnCurrents currents_;
};

// Each turn has one run of radial polynomials for each pattern of its strands' currents. Run 0 is the same in every
// strand: the net current, and the skin effect. Run m is their dipoles in the field of Fourier term m, and the last
// their dipoles in the bundle's own field. Equations (S1) to (S3).
class LitzWire : public Conductors {
 public:
  explicit LitzWire(const WoundWire& wire)
      : wire_(wire), diffusion_time_(mu0 * wire.conductivity * std::pow(wire.litz->strand_radius, 2)) {
    constexpr double design_frequency = 5e6;
    const double depths = std::sqrt(pi * design_frequency * diffusion_time_);
    radial_ = static_cast<std::size_t>(std::clamp<double>(3 + 2 * std::sqrt(depths), 4, most_radial_terms));
  }

  std::size_t size() const override { return wire_.turns.size() * runs * radial_; }
  std::size_t stride() const override { return terms; }
  bool resolved() const override { return radial_ < most_radial_terms; }

  std::vector<double> one_ampere() const override {
    std::vector<double> x(size());
    for (std::size_t i = 0; i < wire_.turns.size(); ++i) x[at(i, 0)] = std::sqrt(wire_.turns[i].radius) / net_weight();
    return x;
  }

  void remove_net_currents(std::vector<double>& x) const override {
    for (std::size_t i = 0; i < wire_.turns.size(); ++i) x[at(i, 0)] = 0;
  }

  std::vector<double> sources(std::span<const double> x) const override {
    std::vector<double> result(wire_.turns.size() * terms);
    for (std::size_t i = 0; i < wire_.turns.size(); ++i) {
      const Weights weights = weights_of(wire_.turns[i]);
      for (std::size_t m = 0; m < terms; ++m) result[i * terms + m] = weights.of_term(m) * x[at(i, m)];
      result[i * terms] += weights.bent * x[at(i, 1)];
      result[i * terms + 1] += weights.outward * x[at(i, 0)];
    }
    return result;
  }

  std::vector<double> inductance_times(std::span<const double> x, std::span<const double> potentials) const override {
    std::vector<double> y(size());
    for (std::size_t i = 0; i < wire_.turns.size(); ++i) {
      const Weights weights = weights_of(wire_.turns[i]);
      for (std::size_t run = 0; run < runs; ++run) {
        const Tridiagonal& inside = disc_inverse(run == 0 ? 0 : 1);
        const double* in = &x[at(i, run)];
        double* out = &y[at(i, run)];
        for (std::size_t k = 0; k < radial_; ++k) {
          const double below = k > 0 ? inside.beside[k - 1] * in[k - 1] : 0;
          const double above = k + 1 < radial_ ? inside.beside[k] * in[k + 1] : 0;
          out[k] = diffusion_time_ * (inside.diagonal[k] * in[k] + below + above);
        }
        if (run == 0) {
          // The bundle's internal inductance takes the place of the strand's.
          out[0] += diffusion_time_ * (wire_.litz->strands - 1) * inside.diagonal[0] * in[0];
        } else {
          out[0] += diffusion_time_ * own_outside(1) * (run == terms ? 1 + weights.fill : 1 - weights.fill) * in[0];
        }
        if (run < terms) out[0] += mu0 * weights.of_term(run) * potentials[i * terms + run];
      }
      y[at(i, 0)] += mu0 * (weights.outward * potentials[i * terms + 1] + weights.own_field * x[at(i, terms)]);
      // The bundle's own current raises its mean potential by a quarter over that of its surface.
      const double inside = weights.bent * weights.net / 4;
      y[at(i, 0)] += mu0 * inside * x[at(i, 1)];
      y[at(i, 1)] += mu0 * (inside * x[at(i, 0)] + weights.bent * potentials[i * terms]);
      y[at(i, terms)] += mu0 * weights.own_field * x[at(i, 0)];
    }
    return y;
  }

  void relax(double shift, std::span<double> x) const override {
    for (std::size_t i = 0; i < wire_.turns.size(); ++i) {
      solve_radial(0, 1, 0, shift * diffusion_time_, x.subspan(at(i, 0), radial_));
      for (std::size_t run = 1; run < runs; ++run)
        solve_radial(1, 0, own_outside(1), shift * diffusion_time_, x.subspan(at(i, run), radial_));
    }
  }

 private:
  static constexpr std::size_t terms = 9;  // up to order 4
  static constexpr std::size_t runs = terms + 1;

  struct Weights {
    double fill;       // the copper's share of the bundle
    double net;        // of the net current, in the monopole
    double outward;    // and in the radial dipole
    double dipole;     // of the strands' dipoles, in a term of order 1
    double bent;       // of the radial dipoles in the monopole, since B_z goes with du/dr + u / (2r)
    double own_field;  // between the net current and the dipoles in its field

    double of_term(std::size_t m) const {
      return m == 0 ? net : dipole * std::sqrt(static_cast<double>(fourier_order(m)));
    }
  };

  double net_weight() const {
    return wire_.litz->strand_radius * std::sqrt(wire_.litz->strands * wire_.conductivity / 2);
  }

  Weights weights_of(const Turn& turn) const {
    const Litz& litz = *wire_.litz;
    const double bend = turn.wire_radius / turn.radius;
    const double fill = litz.strands * std::pow(litz.strand_radius / turn.wire_radius, 2);
    const double dipole = litz.strand_radius * std::sqrt(wire_.conductivity * fill / 8);
    const double others = 1 - 1 / (litz.strands * litz.strands);  // a lone strand lies in no other's field
    return {.fill = fill,
            .net = net_weight() * (1 - bend * bend / 8),
            .outward = net_weight() * bend / 8,
            .dipole = dipole,
            .bent = dipole * bend / 2,
            .own_field = -net_weight() * dipole * std::sqrt(others / 2)};
  }

  std::size_t at(std::size_t turn, std::size_t run) const { return (turn * runs + run) * radial_; }

  const WoundWire& wire_;
  double diffusion_time_;
  std::size_t radial_;
};

}  // namespace

std::unique_ptr<Conductors> make_conductors(const WoundWire& wire) {
  if (wire.litz) return std::make_unique<LitzWire>(wire);
  return std::make_unique<SolidWire>(wire);
}

// It falls from 0 to twice the copper's area, where the wire keeps all field out.
Complex wire_polarisability(const WoundWire& wire, double frequency) {
  const double radius = wire.litz ? wire.litz->strand_radius : wire.turns.front().wire_radius;
  const double area = (wire.litz ? wire.litz->strands : 1) * pi * radius * radius;
  const Complex diffusion(0, 2 * pi * frequency * mu0 * wire.conductivity * radius * radius);
  std::array<Complex, most_radial_terms> dipole{1};
  const auto terms = static_cast<std::size_t>(4 + 2 * std::sqrt(std::sqrt(diffusion.imag())));
  solve_radial<Complex>(1, 0, own_outside(1), diffusion, std::span(dipole).first(std::min(terms, most_radial_terms)));
  return -2 * area * own_outside(1) * diffusion * dipole[0];
}

}  // namespace spurcast
