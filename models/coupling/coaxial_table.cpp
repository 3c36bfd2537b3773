#include "models/coupling/coaxial_table.hpp"

#include <algorithm>
#include <climits>

namespace spurcast {
namespace {

// From node to node, as a share of the distance between the coils, on whose scale their inductances change.
constexpr double step = 0.4;
constexpr int fewest_nodes = 4;
constexpr int most_nodes = 7;

// The last node may move a value by the first share of the coil's own and the second of what the pose adds. The error
// is less than that move. No less can be asked, since the solutions themselves step by about so much where their panels
// change.
struct Tolerance {
  double of_own;
  double of_change;

  bool allows(double move, double own, double change) const {
    return std::abs(move) <= of_own * std::abs(own) + of_change * std::abs(change);
  }
};
constexpr Tolerance inductance_tolerance = {2e-4, 1e-3};
constexpr Tolerance loss_tolerance = {2e-3, 3e-3};
constexpr Tolerance mutual_tolerance = {2e-5, 1e-3};  // the first is of the two coils' geometric mean

void add_scaled(double factor, const TwoPort& x, TwoPort& y) {
  y.primary += factor * x.primary;
  y.secondary += factor * x.secondary;
  y.transfer += factor * x.transfer;
}

double outer_radius(std::span<const Ring> parts) {
  double radius = 0;
  for (const Ring& part : parts) radius = std::max(radius, part.radius + part.height / 2);
  return radius;
}

}  // namespace

CoaxialTable::CoaxialTable(std::span<const Ring> fixed, std::span<const Ring> posed, const Windings& alone,
                           std::uint64_t positions, Solver solver)
    : solver_(std::move(solver)), radius_(std::max(outer_radius(fixed), outer_radius(posed))) {
  // Flat parts that all but touch change little more, so the nodes need not crowd there.
  constexpr double offset_share = 0.1;     // of the coils' mean radius
  constexpr double least_gap_share = 0.1;  // of that offset
  std::ranges::transform(checked_frequencies, alone_.begin(), alone);
  double clearance = HUGE_VAL;  // positive where one coil can pass through the other
  for (const Ring& a : fixed) {
    for (const Ring& b : posed) {
      bottom_ = std::min(bottom_, a.axial - b.axial - (a.length + b.length) / 2);
      top_ = std::max(top_, a.axial - b.axial + (a.length + b.length) / 2);
      clearance = std::min(clearance, std::abs(a.radius - b.radius) - (a.height + b.height) / 2);
    }
  }
  offset_ = std::max(clearance, offset_share * std::sqrt(outer_radius(fixed) * outer_radius(posed)));
  if (!(clearance > 0)) {
    least_gap_ = least_gap_share * offset_;
    return;
  }
  const double steps = std::max<double>(most_nodes - 1, std::ceil((top_ - bottom_) / (step * clearance)));
  if (top_ > bottom_ && steps < std::min<double>(static_cast<double>(positions), INT_MAX))
    steps_abreast_ = static_cast<int>(steps);
}

Outcome<Windings> CoaxialTable::at(double z) {
  const double gap = std::max(z - top_, bottom_ - z);
  std::optional<Outcome<Windings>> found;
  if (gap >= least_gap_) {
    const double index = std::log((gap + offset_) / (least_gap_ + offset_)) / step;
    found = interpolate(z >= top_ ? Stretch::above : Stretch::below, index, z);
  } else if (steps_abreast_ > 0) {
    found = interpolate(Stretch::abreast, steps_abreast_ * (z - bottom_) / (top_ - bottom_), z);
  }
  return found ? std::move(*found) : solver_(z);
}

// Takes in the nearest node that is left, until that changes too little to count.
std::optional<Outcome<Windings>> CoaxialTable::interpolate(Stretch stretch, double index, double z) {
  const int highest = stretch == Stretch::abreast ? steps_abreast_ : INT_MAX;
  int first = static_cast<int>(std::lround(index));
  int last = first;
  Checks coarse{};
  for (int count = 2; count <= most_nodes; ++count) {
    if (first > 0 && (last == highest || index - first < last - index)) {
      --first;
    } else {
      ++last;
    }
    std::vector<Share> parts = shares(stretch, first, last, index, z);
    Checks fine{};
    Flags flags = 0;
    for (const Share& part : parts) {
      flags |= part.node->solution.flags;
      for (std::size_t k = 0; k < fine.size(); ++k) add_scaled(part.weight, part.node->checks[k], fine[k]);
    }
    // A node's flag need not be the pose's.
    if (flags != 0) return std::nullopt;
    if (count >= fewest_nodes && agree(fine, coarse)) {
      return Windings([parts = std::move(parts)](double frequency) {
        TwoPort sum{};
        for (const Share& part : parts) add_scaled(part.weight, part.node->solution.value(frequency), sum);
        return sum;
      });
    }
    coarse = fine;
  }
  return std::nullopt;
}

// Lagrange's weights, for values whose falloff is taken out.
std::vector<CoaxialTable::Share> CoaxialTable::shares(Stretch stretch, int first, int last, double index, double z) {
  std::vector<Share> parts;
  for (int k = first; k <= last; ++k) {
    Share& part = parts.emplace_back(Share{node(stretch, k), falloff(z)});
    part.weight /= part.node->falloff;
    for (int other = first; other <= last; ++other) {
      if (other != k) part.weight *= (index - other) / (k - other);
    }
  }
  return parts;
}

std::shared_ptr<const CoaxialTable::Node> CoaxialTable::node(Stretch stretch, int index) {
  std::shared_ptr<const Node>& known = nodes_[{stretch, index}];
  if (known) return known;
  double z = 0;
  if (stretch == Stretch::abreast) {
    z = bottom_ + (top_ - bottom_) * index / steps_abreast_;
  } else {
    const double gap = (least_gap_ + offset_) * std::exp(step * index) - offset_;
    z = stretch == Stretch::above ? top_ + gap : bottom_ - gap;
  }
  Node made{solver_(z), {}, falloff(z)};
  std::ranges::transform(checked_frequencies, made.checks.begin(), made.solution.value);
  known = std::make_shared<const Node>(std::move(made));
  return known;
}

// That of M between two dipoles, from afar.
double CoaxialTable::falloff(double z) const {
  return std::pow(1 + std::max({0.0, z - top_, bottom_ - z}) / radius_, -3);
}

bool CoaxialTable::agree(const Checks& fine, const Checks& coarse) const {
  for (std::size_t k = 0; k < fine.size(); ++k) {
    for (Complex TwoPort::*side : {&TwoPort::primary, &TwoPort::secondary}) {
      const Complex change = fine[k].*side;
      const Complex move = change - coarse[k].*side;
      const Complex own = alone_[k].*side;
      if (!inductance_tolerance.allows(move.real(), own.real(), change.real())) return false;
      if (!loss_tolerance.allows(move.imag(), own.imag(), change.imag())) return false;
    }
    const Complex move = fine[k].transfer - coarse[k].transfer;
    const double loss = std::sqrt(alone_[k].primary.imag() * alone_[k].secondary.imag());
    const double inductance = std::sqrt(alone_[k].primary.real() * alone_[k].secondary.real());
    if (!mutual_tolerance.allows(std::abs(move), inductance, std::abs(fine[k].transfer))) return false;
    if (!loss_tolerance.allows(move.imag(), loss, fine[k].transfer.imag())) return false;
  }
  return true;
}

}  // namespace spurcast
