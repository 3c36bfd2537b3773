#include "kernels/coil/capacitance.hpp"

#include <petscksp.h>

#include <algorithm>
#include <cmath>

#include "kernels/coil/wire_field.hpp"
#include "kernels/numerics/dense.hpp"
#include "kernels/numerics/petsc.hpp"

namespace spurcast {
namespace {

double outer(const Turn& turn) { return turn.wire_radius + turn.insulation; }

// Two turns that face each other, as the line charges that would stand for them alone.
struct Contact {
  std::size_t first;
  std::size_t second;
  Complex first_offset;  // over the turn's size
  Complex second_offset;
  double elastance;
};

std::vector<Contact> find_contacts(std::span<const Turn> turns, double permittivity) {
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
      if (std::norm(apart(i, j)) > 2.3 * std::max(nearest[i], nearest[j])) continue;
      const double d = std::abs(apart(i, j));
      const auto bare = [&](const Turn& turn) {
        return outer(turn) * std::pow(turn.wire_radius / outer(turn), 1 / permittivity);
      };
      const double a = bare(turns[i]);
      const double b = bare(turns[j]);
      const auto depth = [&](double mine, double other) {
        return std::acosh(std::max(1 + 1e-9, (d * d + mine * mine - other * other) / (2 * d * mine)));
      };
      const Complex direction = apart(i, j) / d;
      contacts.push_back({i, j, direction * a * std::exp(-depth(a, b)) / outer(turns[i]),
                          -direction * b * std::exp(-depth(b, a)) / outer(turns[j]), depth(a, b) + depth(b, a)});
    }
  }
  return contacts;
}

// Galerkin's equations for the charges on the enamels' surfaces, which are symmetric and positive definite.
class Electrostatics {
 public:
  Electrostatics(std::span<const Turn> turns, double permittivity, const std::vector<Contact>& contacts, int order)
      : field_(RingKind::charge, circles(turns), order, 5e-4),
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
      const double thickness = std::log(outer(turns[i]) / turns[i].wire_radius);
      for (std::size_t k = 0, at = i * stride_; k < stride_; ++k, ++at) {
        const auto n = static_cast<double>((k + 1) >> 1);
        drive_[at] = total_[at] * ((static_cast<double>(i) + 0.5) / count - 0.5);
        // A coated wire answers a harmonic as if (permittivity - t) / (permittivity + t) of it were metal.
        const double t = std::tanh(n * thickness);
        const double margin = std::max(permittivity - t, 1e-9);
        enamel_[at] = k == 0 ? thickness / permittivity : 2 * t / (margin * n);
        enamel_slope_[at] = enamel_[at] * permittivity / (k == 0 ? permittivity : margin);
        diagonal_[at] = 1 / (k == 0 ? 2 * std::sqrt(count) : enamel_[at] + 1 / n);
      }
    }
    for (const Contact& contact : contacts_) {
      for (const Complex offset : {contact.first_offset, contact.second_offset}) {
        shapes_.push_back(1);
        Complex power = offset;
        for (std::size_t k = 1; k < stride_; k += 2, power *= offset) {
          const double metal = diagonal_[contact.first * stride_ + k] / static_cast<double>((k + 1) >> 1);
          shapes_.insert(shapes_.end(), {power.real() * metal, power.imag() * metal});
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
    for (const Turn& turn : turns) result.push_back({turn.radius, turn.axial, outer(turn)});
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
  std::vector<double> drive_, total_, smoothed_total_, enamel_, enamel_slope_, diagonal_, shapes_;
};

}  // namespace

Capacitance field_capacitance(std::span<const Turn> turns, double permittivity) {
  if (turns.size() < 2) return {};
  const std::vector<Contact> contacts = find_contacts(turns, permittivity);
  // A contact's charge is a peak whose harmonics fall as offset^n.
  double offset = 0;
  for (const Contact& contact : contacts)
    offset = std::max({offset, std::abs(contact.first_offset), std::abs(contact.second_offset)});
  const double wanted = std::ceil(-5 / std::log(offset));
  const Electrostatics system(turns, permittivity, contacts,
                              static_cast<int>(std::clamp<double>(wanted, 4, most_multipole_order)));

  std::vector<double> charges(system.size());
  const bool converged = petsc::solve_linear(
      KSPCG, [&](auto x, auto y) { system.apply(x, y); }, [&](auto x, auto y) { system.precondition(x, y); },
      system.drive(), charges, 4e-3);
  Capacitance result = system.energy(charges);
  result.converged = converged;
  result.resolved = wanted <= 1.3 * most_multipole_order;
  return result;
}

}  // namespace spurcast
