#include "kernels/coil/charge_system.hpp"

#include <petscksp.h>

#include <algorithm>
#include <cmath>

#include "kernels/numerics/dense.hpp"
#include "kernels/numerics/petsc.hpp"

namespace spurcast {
namespace {

constexpr int least_order = 4;
constexpr double tiny = 1e-9;  // keeps bare turns that touch finite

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

double order_for(const std::vector<Contact>& contacts, double kept_decay) {
  double offset = 0;
  for (const Contact& contact : contacts)
    offset = std::max({offset, std::abs(contact.first_offset), std::abs(contact.second_offset)});
  return std::ceil(-kept_decay / std::log(offset));
}

std::vector<Circle> outer_circles(std::span<const Turn> turns) {
  std::vector<Circle> result;
  for (const Turn& turn : turns) result.push_back({turn.radius, turn.axial, turn.outer_radius()});
  return result;
}

}  // namespace

ChargeSystem::ChargeSystem(std::span<const Turn> turns, double permittivity, ChargeDetail detail)
    : contacts_(find_contacts(turns, permittivity)),
      wanted_order_(order_for(contacts_, detail.decay)),
      field_(RingKind::charge, outer_circles(turns),
             static_cast<int>(std::clamp<double>(wanted_order_, least_order, most_multipole_order)),
             detail.multipole_tolerance),
      stride_(field_.stride()),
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

bool ChargeSystem::resolved() const {
  constexpr double tolerable_shortfall = 1.3;
  return wanted_order_ <= tolerable_shortfall * most_multipole_order;
}

void ChargeSystem::apply(std::span<const double> x, std::span<double> y) const {
  field_.apply(x, y);
  for (std::size_t k = 0; k < x.size(); ++k) y[k] += enamel_[k] * x[k];
}

bool ChargeSystem::solve(std::span<const double> potentials, Winding winding, double tolerance,
                         std::span<double> charges) const {
  const auto precondition = [&](std::span<const double> x, std::span<double> y) {
    smooth(x, y);
    if (winding == Winding::held) return;
    // Its values then all have zero total charge, so conjugate gradients keep to that constraint.
    const double excess = dot(total_, y) / dot(total_, smoothed_total_);
    for (std::size_t k = 0; k < x.size(); ++k) y[k] -= excess * smoothed_total_[k];
  };
  return petsc::solve_linear(
      KSPCG, [&](auto x, auto y) { apply(x, y); }, precondition, potentials, charges, tolerance);
}

double ChargeSystem::in_enamel(std::span<const double> charges) const {
  double sum = 0;
  for (std::size_t k = 0; k < size(); ++k) sum += enamel_slope_[k] * charges[k] * charges[k];
  return sum;
}

// The network of contact capacitances is close to the inverse, whatever the count of turns.
void ChargeSystem::smooth(std::span<const double> x, std::span<double> y) const {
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

}  // namespace spurcast
