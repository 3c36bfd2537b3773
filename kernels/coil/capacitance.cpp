#include "kernels/coil/capacitance.hpp"

#include <petscksp.h>

#include <algorithm>
#include <cmath>

#include "kernels/coil/wire_field.hpp"
#include "kernels/numerics/dense.hpp"
#include "kernels/numerics/petsc.hpp"

namespace spurcast {
namespace {

// The limits in this file are empirical. docs/validation/coils.md says how well they hold.
constexpr double multipole_tolerance = 5e-4;
constexpr double solver_tolerance = 4e-3;  // the energy's error is its square
constexpr double tiny = 1e-9;              // keeps bare turns that touch finite

// Two turns that face each other, as the line charges that would stand for them alone.
struct Contact {
  std::size_t first;
  std::size_t second;
  Complex first_offset;  // over the turn's size
  Complex second_offset;
  double elastance;  // 2 pi epsilon0 over their capacitance for each metre
};

// Equation (E3).
std::vector<Contact> find_contacts(std::span<const Turn> turns, double permittivity) {
  constexpr double reach_squared = 2.3;  // over the nearest neighbour's: takes in the diagonal of a square pack
  const auto apart = [&](std::size_t i, std::size_t j) {
    return Complex(turns[j].radius - turns[i].radius, turns[j].axial - turns[i].axial);
  };
  std::vector<double> nearest(turns.size(), HUGE_VAL);
  for (std::size_t i = 0; i < turns.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      nearest[i] = std::min(nearest[i], std::norm(apart(i, j)));
      nearest[j] = std::min(nearest[j], std::norm(apart(i, j)));
    }
  }
  std::vector<Contact> contacts;
  for (std::size_t i = 0; i < turns.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (std::norm(apart(i, j)) > reach_squared * std::max(nearest[i], nearest[j])) continue;
      const double d = std::abs(apart(i, j));
      // The bare wire with the same capacitance.
      const auto bare = [&](const Turn& turn) {
        return turn.outer_radius() * std::pow(turn.wire_radius / turn.outer_radius(), 1 / permittivity);
      };
      const double a = bare(turns[i]);
      const double b = bare(turns[j]);
      // Its bipolar coordinate.
      const auto depth = [&](double mine, double other) {
        return std::acosh(std::max(1 + tiny, (d * d + mine * mine - other * other) / (2 * d * mine)));
      };
      const Complex direction = apart(i, j) / d;
      contacts.push_back({i, j, direction * a * std::exp(-depth(a, b)) / turns[i].outer_radius(),
                          -direction * b * std::exp(-depth(b, a)) / turns[j].outer_radius(),
                          depth(a, b) + depth(b, a)});
    }
  }
  return contacts;
}

// Galerkin's equations (E2) for the charges on the enamels' surfaces, which are symmetric and positive definite.
class Electrostatics {
 public:
  Electrostatics(std::span<const Turn> turns, double permittivity, const std::vector<Contact>& contacts, int order)
      : field_(RingKind::charge, circles(turns), order, multipole_tolerance),
        stride_(field_.stride()),
        contacts_(contacts),
        drive_(field_.size()),
        total_(field_.size()),
        enamel_(field_.size()),
        enamel_slope_(field_.size()),
        diagonal_(field_.size()) {
    const auto count = static_cast<double>(turns.size());
    for (std::size_t i = 0; i < turns.size(); ++i) {
      field_.power_series(i, 0.5, std::span(total_).subspan(i * stride_, stride_));
      const double thickness = std::log(turns[i].outer_radius() / turns[i].wire_radius);
      for (std::size_t k = 0; k < stride_; ++k) {
        const std::size_t at = i * stride_ + k;
        const auto n = static_cast<double>(fourier_order(k));
        drive_[at] = total_[at] * ((static_cast<double>(i) + 0.5) / count - 0.5);
        // A coated wire answers a harmonic as if (permittivity - t) / (permittivity + t) of it were metal, (E1).
        const double t = std::tanh(n * thickness);
        const double margin = std::max(permittivity - t, tiny);
        enamel_[at] = k == 0 ? thickness / permittivity : 2 * t / (margin * n);
        enamel_slope_[at] = enamel_[at] * permittivity / (k == 0 ? permittivity : margin);
        diagonal_[at] = 1 / (k == 0 ? 2 * std::sqrt(count) : enamel_[at] + 1 / n);
      }
    }
    for (const Contact& contact : contacts_) {
      for (const Complex offset : {contact.first_offset, contact.second_offset}) {
        shapes_.push_back(1);
        Complex power = offset;
        for (std::size_t k = 1; k < stride_; k += 2) {
          const double metal = diagonal_[contact.first * stride_ + k] / static_cast<double>(fourier_order(k));
          shapes_.insert(shapes_.end(), {power.real() * metal, power.imag() * metal});
          power *= offset;
        }
      }
    }
    smoothed_total_.resize(size());
    smooth(total_, smoothed_total_);
  }

  std::size_t size() const { return field_.size(); }
  const std::vector<double>& drive() const { return drive_; }

  void apply(std::span<const double> x, std::span<double> y) const {
    field_.apply(x, y);
    for (std::size_t k = 0; k < x.size(); ++k) y[k] += enamel_[k] * x[k];
  }

  // Its values all have zero total charge, so conjugate gradients keep to that constraint.
  void precondition(std::span<const double> x, std::span<double> y) const {
    smooth(x, y);
    const double excess = dot(total_, y) / dot(total_, smoothed_total_);
    for (std::size_t k = 0; k < x.size(); ++k) y[k] -= excess * smoothed_total_[k];
  }

  Capacitance energy(std::span<const double> charges) const {
    double in_enamel = 0;
    for (std::size_t k = 0; k < size(); ++k) in_enamel += enamel_slope_[k] * charges[k] * charges[k];
    const double all = dot(charges, drive_);
    return {4 * pi * pi * epsilon0 * all, in_enamel / all};
  }

 private:
  static std::vector<Circle> circles(std::span<const Turn> turns) {
    std::vector<Circle> result;
    for (const Turn& turn : turns) result.push_back({turn.radius, turn.axial, turn.outer_radius()});
    return result;
  }

  // The network of contact capacitances is close to the inverse, whatever the count of turns.
  void smooth(std::span<const double> x, std::span<double> y) const {
    for (std::size_t k = 0; k < x.size(); ++k) y[k] = 0.5 * diagonal_[k] * x[k];
    const double* shape = shapes_.data();
    for (const Contact& contact : contacts_) {
      const double charge = (dot({shape, stride_}, x.subspan(contact.first * stride_, stride_)) -
                             dot({shape + stride_, stride_}, x.subspan(contact.second * stride_, stride_))) /
                            contact.elastance;
      for (std::size_t k = 0; k < stride_; ++k) y[contact.first * stride_ + k] += charge * shape[k];
      for (std::size_t k = 0; k < stride_; ++k) y[contact.second * stride_ + k] -= charge * shape[stride_ + k];
      shape += 2 * stride_;
    }
  }

  WireField field_;
  std::size_t stride_;
  const std::vector<Contact>& contacts_;
  std::vector<double> drive_;  // the turns' voltages, for one volt across the coil
  std::vector<double> total_;  // its product with the charges is their sum
  std::vector<double> smoothed_total_;
  std::vector<double> enamel_;        // the voltage across the enamel, for a unit of each charge
  std::vector<double> enamel_slope_;  // its derivative by -ln(permittivity)
  std::vector<double> diagonal_;      // roughly the inverse of the equations' diagonal
  std::vector<double> shapes_;        // each contact's charge, as series on its two turns
};

}  // namespace

Capacitance field_capacitance(std::span<const Turn> turns, double permittivity) {
  if (turns.size() < 2) return {};
  const std::vector<Contact> contacts = find_contacts(turns, permittivity);
  // A contact's charge is a peak whose harmonics fall as offset^n. Those down to exp(-5) are kept.
  constexpr double kept_decay = 5;
  constexpr int least_order = 4;
  constexpr double tolerable_shortfall = 1.3;
  double offset = 0;
  for (const Contact& contact : contacts)
    offset = std::max({offset, std::abs(contact.first_offset), std::abs(contact.second_offset)});
  const double wanted = std::ceil(-kept_decay / std::log(offset));
  const Electrostatics system(turns, permittivity, contacts,
                              static_cast<int>(std::clamp<double>(wanted, least_order, most_multipole_order)));

  std::vector<double> charges(system.size());
  const bool converged = petsc::solve_linear(
      KSPCG, [&](auto x, auto y) { system.apply(x, y); }, [&](auto x, auto y) { system.precondition(x, y); },
      system.drive(), charges, solver_tolerance);
  Capacitance result = system.energy(charges);
  result.converged = converged;
  result.resolved = wanted <= tolerable_shortfall * most_multipole_order;
  return result;
}

}  // namespace spurcast
