#include "kernels/coil/charge_system.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/numerics/matrix_algebra.hpp"

namespace spurcast {
namespace {

constexpr int least_order = 4;
constexpr double tiny = 1e-9;  // keeps an enamel like air finite

double order_for(const std::vector<Contact>& contacts, double kept_decay) {
  double squared = 0;
  for (const Contact& contact : contacts)
    squared = std::max({squared, std::norm(contact.first_offset), std::norm(contact.second_offset)});
  return std::ceil(-2 * kept_decay / std::log(squared));
}

int affordable(double order) { return static_cast<int>(std::clamp<double>(order, least_order, most_multipole_order)); }

std::vector<Circle> outer_circles(std::span<const Turn> turns) {
  std::vector<Circle> result;
  for (const Turn& turn : turns) result.push_back({turn.radius, turn.axial, turn.outer_radius()});
  return result;
}

SPURCAST_VECTORISED void add_products(std::span<const double> a, std::span<const double> b, double* __restrict sums) {
  for (std::size_t k = 0; k < a.size(); ++k) sums[k] += a[k] * b[k];
}

// Adds the charge that each contact would take by itself.
SPURCAST_VECTORISED void add_contacts(std::span<const Contact> contacts, const double* shapes, std::size_t stride,
                                      const double* __restrict x, double* __restrict y) {
  static_assert(2 * least_order + 1 >= eight);
  for (const Contact& contact : contacts) {
    const std::size_t first = contact.first * stride;
    const std::size_t second = contact.second * stride;
    const double charge =
        (row_product(shapes, x + first, stride) - row_product(shapes + stride, x + second, stride)) / contact.elastance;
    add_row(charge, shapes, y + first, stride);
    add_row(-charge, shapes + stride, y + second, stride);
    shapes += 2 * stride;
  }
}

}  // namespace

ChargeSystem::ChargeSystem(std::span<const Turn> turns, double permittivity, ChargeDetail detail)
    : contacts_(find_contacts(turns, permittivity)),
      wanted_order_(order_for(contacts_, detail.decay)),
      field_(RingKind::charge, outer_circles(turns), affordable(wanted_order_), detail.multipole_tolerance),
      stride_(field_.stride()),
      drive_(field_.size()),
      total_(field_.size()),
      enamel_(field_.size()),
      enamel_slope_(field_.size()),
      diagonal_(field_.size()) {
  const auto count = static_cast<double>(turns.size());
  for (std::size_t i = 0; i < turns.size(); ++i) {
    power_series({turns[i].radius, turns[i].axial, turns[i].outer_radius()}, 0.5,
                 std::span(total_).subspan(i * stride_, stride_));
    const std::size_t mean = i * stride_;
    const double voltage = (static_cast<double>(i) + 0.5) / count - 0.5;
    for (std::size_t at = mean; at < mean + stride_; ++at) drive_[at] = total_[at] * voltage;
    const bool is_same_wire =
        i > 0 && turns[i].wire_radius == turns[i - 1].wire_radius && turns[i].insulation == turns[i - 1].insulation;
    if (is_same_wire) {
      for (auto* terms : {&enamel_, &enamel_slope_, &diagonal_})
        std::copy_n(&(*terms)[mean - stride_], stride_, &(*terms)[mean]);
      continue;
    }
    const double thickness = std::log(turns[i].outer_radius() / turns[i].wire_radius);
    for (std::size_t k = 0; k < stride_; ++k) {
      const std::size_t at = mean + k;
      const auto n = static_cast<double>(fourier_order(k));
      // A coated wire answers a harmonic as if (permittivity - t) / (permittivity + t) of it were metal, (E1).
      const double t = std::tanh(n * thickness);
      const double margin = std::max(permittivity - t, tiny);
      enamel_[at] = k == 0 ? thickness / permittivity : 2 * t / (margin * n);
      enamel_slope_[at] = enamel_[at] * permittivity / (k == 0 ? permittivity : margin);
      diagonal_[at] = 1 / (k == 0 ? 2 * std::sqrt(count) : enamel_[at] + 1 / n);
    }
  }
  shapes_.resize(2 * contacts_.size() * stride_);
  double* shape = shapes_.data();
  for (const Contact& contact : contacts_) {
    const Complex offsets[] = {contact.first_offset, contact.second_offset};
    Complex powers[] = {1, 1};
    shape[0] = 1;
    shape[stride_] = 1;
    for (std::size_t k = 1; k < stride_; k += 2) {
      const double metal = diagonal_[contact.first * stride_ + k] / static_cast<double>(fourier_order(k));
      for (const std::size_t side : {0, 1}) {
        powers[side] *= offsets[side];
        shape[side * stride_ + k] = powers[side].real() * metal;
        shape[side * stride_ + k + 1] = powers[side].imag() * metal;
      }
    }
    shape += 2 * stride_;
  }
  smoothed_total_.resize(size());
  smooth(total_, smoothed_total_);
  total_weight_ = dot(total_, smoothed_total_);
}

Footprint ChargeSystem::footprint(std::span<const Turn> turns, double permittivity, ChargeDetail detail) {
  constexpr std::size_t vectors = 10;  // six members, and four of the conjugate gradients
  const std::vector<Contact> contacts = find_contacts(turns, permittivity);
  const int order = affordable(order_for(contacts, detail.decay));
  const std::size_t series = (2 * order + 1) * sizeof(double);
  const std::size_t field = WireField::bytes_for(outer_circles(turns), order, detail.multipole_tolerance);
  return {field + (vectors * turns.size() + 2 * contacts.size()) * series, turns.size() * series};
}

bool ChargeSystem::resolved() const {
  constexpr double tolerable_shortfall = 1.3;
  return wanted_order_ <= tolerable_shortfall * most_multipole_order;
}

void ChargeSystem::apply(std::span<const double> x, std::span<double> y) const {
  field_.apply(x, y);
  add_products(enamel_, x, y.data());
}

Iterate ChargeSystem::solve(std::span<const double> potentials, Winding winding, double tolerance) const {
  const auto precondition = [&](std::span<const double> x, std::span<double> y) {
    smooth(x, y);
    if (winding == Winding::held) return;
    // Its values then all have zero total charge, so conjugate gradients keep to that constraint.
    add_scaled(-dot(total_, y) / total_weight_, smoothed_total_, y);
  };
  return conjugate_gradients([&](auto x, auto y) { apply(x, y); }, precondition, potentials, tolerance);
}

double ChargeSystem::in_enamel(std::span<const double> charges) const {
  double sum = 0;
  for (std::size_t k = 0; k < size(); ++k) sum += enamel_slope_[k] * charges[k] * charges[k];
  return sum;
}

// The network of contact capacitances is close to the inverse, whatever the count of turns.
void ChargeSystem::smooth(std::span<const double> x, std::span<double> y) const {
  for (std::size_t k = 0; k < x.size(); ++k) y[k] = 0.5 * diagonal_[k] * x[k];
  add_contacts(contacts_, shapes_.data(), stride_, x.data(), y.data());
}

}  // namespace spurcast
