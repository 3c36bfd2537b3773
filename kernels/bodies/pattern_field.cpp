#include "kernels/bodies/pattern_field.hpp"

#include <algorithm>
#include <bit>

#include "kernels/coupling/ring_field.hpp"

namespace spurcast {
namespace {

using Cell = PatternField::Cell;
constexpr std::size_t order = PatternField::cell_order;

// A cell's side is the power of two below its distance from the coil over this, and no less than a share of the
// winding's radius. It is fitted on a larger square, so that a small circle about any of its points needs no other
// cell.
constexpr double distance_in_sides = 2.6;
constexpr double least_side = 1.0 / 256;
constexpr double overlap = 0.125;  // of its side, each way
constexpr std::size_t most_cells = 30000;
constexpr int recent_bits = 13;

// Errors are exp(-these). The cells' currents count against each other beside a ferrite, and so need more.
constexpr double source_digits = 11;
constexpr double target_digits = 7;
constexpr double least_gap_share = 0.02;  // of the posed coil's size; its rules grow no finer where the coils touch
constexpr std::size_t most_angles = 512;

double chebyshev_node(std::size_t k) { return std::cos(pi * (static_cast<double>(k) + 0.5) / order); }

// From values at Chebyshev's nodes to powers.
const Matrix& to_powers() {
  static const Matrix inverse = [] {
    Matrix powers(order, order);
    for (std::size_t k = 0; k < order; ++k) {
      for (std::size_t i = 0; i < order; ++i) powers(k, i) = std::pow(chebyshev_node(k), i);
    }
    Lu factors;
    factors.factor(powers);
    return factors.inverse();
  }();
  return inverse;
}

const std::vector<Complex>& directions(std::size_t count) {
  static const std::vector<std::vector<Complex>> all = [] {
    std::vector<std::vector<Complex>> made(most_angles + 1);
    for (std::size_t n = 1; n <= most_angles; n += n < 16 ? 1 : 8) {
      for (std::size_t k = 0; k < n; ++k)
        made[n].push_back(std::polar(1.0, 2 * pi * static_cast<double>(k) / static_cast<double>(n)));
    }
    return made;
  }();
  return all[count <= 16 ? count : (count + 7) / 8 * 8];
}

void gather(RingTree& tree, Complex centre, double half_diagonal, PatternFilaments& all) {
  const PatternFilaments* found =
      tree.filaments(std::sqrt(squared_distance(tree.box(), centre)) - half_diagonal, source_digits);
  if (found == nullptr) {
    for (const std::size_t side : {0, 1}) gather(tree.half(side), centre, half_diagonal, all);
    return;
  }
  for (std::size_t k = 0; k < found->size(); ++k) all.add(found->radius[k], found->axial[k], found->moments[k]);
}

SPURCAST_VECTORISED void add_weighted(std::span<const PatternValues> values, const double* weights,
                                      PatternValues& sum) {
  Eight total = lanes(sum);
  for (std::size_t k = 0; k < values.size(); ++k) total += weights[k] * lanes(values[k]);
  lanes(sum) = total;
}

// Adds `factor` times A / rho.
SPURCAST_VECTORISED void add_potential(const Cell& cell, Complex place, double factor, PatternValues& sum) {
  const Complex at = (place - cell.centre) * cell.scale;
  Eight total = {};
#pragma GCC unroll 8
  for (std::size_t j = 1; j <= order; ++j) {
    Eight row = lanes(cell.powers[(order - j) * order + order - 1]);
#pragma GCC unroll 8
    for (std::size_t i = 2; i <= order; ++i)
      row = row * at.real() + lanes(cell.powers[(order - j) * order + order - i]);
    total = total * at.imag() + row;
  }
  lanes(sum) += total * (cell.is_flux ? factor / (place.real() * place.real()) : factor);
}

SPURCAST_VECTORISED void differentiate(const Cell& cell, Complex place, PatternField::FluxDensity& field) {
  const Complex at = (place - cell.centre) * cell.scale;
  Eight value = {};
  Eight by_rho = {};
  Eight by_z = {};
#pragma GCC unroll 8
  for (std::size_t j = 1; j <= order; ++j) {
    const PatternValues* powers = &cell.powers[(order - j) * order];
    Eight slope = lanes(powers[order - 1]);
    Eight row = slope * at.real() + lanes(powers[order - 2]);
#pragma GCC unroll 8
    for (std::size_t i = 3; i <= order; ++i) {
      slope = slope * at.real() + row;
      row = row * at.real() + lanes(powers[order - i]);
    }
    by_z = by_z * at.imag() + value;
    value = value * at.imag() + row;
    by_rho = by_rho * at.imag() + slope;
  }
  const double rho = place.real();
  if (cell.is_flux) {
    lanes(field.radial) = by_z * (-cell.scale / (rho * rho));
    lanes(field.axial) = by_rho * (cell.scale / rho);
  } else {
    lanes(field.radial) = by_z * -cell.scale;
    lanes(field.axial) = 2 * value + by_rho * (cell.scale * rho);
  }
}

SPURCAST_VECTORISED void add_products(const PatternValues& moments, const PatternValues& flux,
                                      PatternField::Mutuals& sum) {
  for (std::size_t q = 0; q < most_patterns; ++q) lanes(sum[q]) += moments[q] * lanes(flux);
}

// The same for the flux density along a direction, whose products with (x, y, 0) and with the z axis are given.
SPURCAST_VECTORISED void add_along(const PatternField::FluxDensity& field, double outward, double upward,
                                   const PatternValues& areas, PatternField::Mutuals& sum) {
  const Eight along = lanes(field.radial) * outward + lanes(field.axial) * upward;
  for (std::size_t q = 0; q < most_patterns; ++q) lanes(sum[q]) += areas[q] * along;
}

}  // namespace

PatternField::PatternField(const FieldPatterns& patterns, Body body)
    : body_(std::move(body)), tree_(patterns), recent_(std::size_t{1} << recent_bits) {}

double PatternField::distance(Complex place) const {
  double least = HUGE_VAL;
  for (const Ring& part : body_.parts) least = std::min(least, squared_distance(part, place));
  return std::sqrt(least);
}

const Cell& PatternField::cell_at(Complex place, double distance) {
  constexpr int mantissa_bits = 52;
  constexpr std::uint64_t exponent_bias = 1023;
  constexpr int place_bits = 26;
  constexpr std::uint64_t place_mask = (std::uint64_t{1} << place_bits) - 1;
  ++evaluations_;
  // The side's exponent, and then the place across and along, make a cell's key.
  const std::uint64_t exponent =
      std::bit_cast<std::uint64_t>(std::max(distance * (1 / distance_in_sides), least_side * body_.parts[0].radius)) >>
      mantissa_bits;
  const auto side = std::bit_cast<double>(exponent << mantissa_bits);
  const auto per_side = std::bit_cast<double>((2 * exponent_bias - exponent) << mantissa_bits);
  const auto across = static_cast<std::int64_t>(place.real() * per_side);
  const auto along = static_cast<std::int64_t>(place.imag() * per_side) - (place.imag() < 0 ? 1 : 0);
  const std::uint64_t key = exponent << 2 * place_bits | static_cast<std::uint64_t>(across) << place_bits |
                            (static_cast<std::uint64_t>(along) & place_mask);
  const std::size_t slot = (key * 0x9E3779B97F4A7C15U) >> (64 - recent_bits);  // Fibonacci hashing
  if (recent_[slot].key == key) return *recent_[slot].cell;
  auto found = cells_.find(key);
  if (found == cells_.end()) {
    if (cells_.size() == most_cells) {
      cells_.clear();
      std::ranges::fill(recent_, Recent{});
    }
    const Complex centre(side * (static_cast<double>(across) + 0.5), side * (static_cast<double>(along) + 0.5));
    found = cells_.emplace(key, fit(centre, side * (0.5 + overlap))).first;
  }
  recent_[slot] = {key, &found->second};
  return found->second;
}

// Beside a rod the flux is all but constant while A falls, and on the axis only A / rho keeps its digits. By
// reciprocity, a node's flux is that which a filament through it would give the coil.
Cell PatternField::fit(Complex centre, double half_side) {
  Cell cell{centre, 1 / half_side, centre.real() > 2 * half_side, {}};
  PatternFilaments sources;
  gather(tree_, centre, std::numbers::sqrt2 * half_side, sources);
  const std::size_t count = padded(sources.size());
  sources.radius.resize(count, sources.radius.back());
  sources.axial.resize(count, sources.axial.back());
  std::vector<double> potentials(count);
  Filaments node{{0}, {0}, {1}};
  for (std::size_t l = 0; l < order; ++l) {
    std::array<PatternValues, order> row{};
    for (std::size_t k = 0; k < order; ++k) {
      const double rho = std::abs(centre.real() + half_side * chebyshev_node(k));
      node.radius[0] = rho;
      node.axial[0] = centre.imag() + half_side * chebyshev_node(l);
      node.current[0] = cell.is_flux ? 1 : 1 / (rho * rho);
      filament_potential(node, count, sources.radius.data(), sources.axial.data(), potentials.data());
      PatternValues value{};
      add_weighted(sources.moments, potentials.data(), value);
      for (std::size_t i = 0; i < order; ++i) lanes(row[i]) += to_powers()(i, k) * lanes(value);
    }
    for (std::size_t j = 0; j < order; ++j) {
      for (std::size_t i = 0; i < order; ++i) lanes(cell.powers[i + j * order]) += to_powers()(j, l) * lanes(row[i]);
    }
  }
  return cell;
}

PatternField::FluxDensity PatternField::flux_density(Complex place) {
  FluxDensity field{};
  differentiate(cell_at(place, distance(place)), place, field);
  return field;
}

PatternField::Mutuals PatternField::mutuals(PatternField& other, const Pose& pose) {
  Mutuals sum{};
  add_fluxes(other.tree_, pose, least_gap_share * other.body_.radius, target_digits, sum);
  return sum;
}

// By the field on the posed coil's axis, where that will do.
void PatternField::add_fluxes(RingTree& posed, const Pose& pose, double least_gap, double digits, Mutuals& sum) {
  const Ring& box = posed.box();
  const auto clearance = [&](double along) {
    return distance(meridian(pose.centre + (box.axial + along) * pose.axis));
  };
  // Two lower bounds on a source's distances to the foci.
  const double focus = focal_distance(box);
  const double focal_sum = std::max(2 * clearance(0), clearance(-focus) + clearance(focus));
  if (const PatternAxisRule* rule = posed.axis_rule(focal_sum)) {
    for (std::size_t i = 0; i < rule->positions.size(); ++i) {
      const Vector3 point = pose.centre + rule->positions[i] * pose.axis;
      add_along(flux_density(meridian(point)), point.x * pose.axis.x + point.y * pose.axis.y, pose.axis.z,
                rule->weights[i], sum);
    }
  } else if (posed.is_slender()) {
    // A half has half of the flux, and the two halves' errors add as squares.
    for (const std::size_t side : {0, 1})
      add_fluxes(posed.half(side), pose, least_gap, digits - std::numbers::ln2 / 2, sum);
  } else {
    add_round_filaments(posed, PosedCircles(pose), least_gap, digits, sum);
  }
}

// The integral of A . dl = (A / rho) (x dy - y dx) round each filament, by the trapezoidal rule.
void PatternField::add_round_filaments(RingTree& posed, const PosedCircles& circles, double least_gap, double digits,
                                       Mutuals& sum) {
  constexpr std::size_t probes = 12;
  const Ring& box = posed.box();
  const double outer = box.radius + box.height / 2;
  // A sphere round the box serves from afar. Else its corners are tried at some angles.
  double gap = distance(meridian(circles.centre(box.axial))) - std::sqrt(outer * outer + box.length * box.length / 4);
  if (gap < 2 * outer) {
    double sampled = HUGE_VAL;
    for (const Complex direction : directions(probes))
      sampled =
          std::min(sampled, distance(meridian(circles.centre(box.axial) + box.radius * circles.outward(direction))));
    // The circle may pass closer between two probes.
    const double step = circles.speed(box) * pi / probes;
    gap =
        std::max(gap, std::max(sampled - step, sampled / 2) - std::min(box.height, box.length) / 2 -
                          (sampled > std::max(box.height, box.length) ? 0.25 : 0.5) * std::max(box.height, box.length));
  }
  gap = std::max(gap, least_gap);
  const PatternFilaments* filaments = posed.filaments(gap, digits);
  if (filaments == nullptr) {
    for (const std::size_t side : {0, 1}) add_round_filaments(posed.half(side), circles, least_gap, digits, sum);
    return;
  }
  const double wanted = 2 + std::ceil(digits / std::log1p(gap / circles.speed(box)));
  const std::vector<Complex>& angles = directions(static_cast<std::size_t>(std::clamp<double>(wanted, 4, most_angles)));
  for (std::size_t i = 0; i < filaments->size(); ++i) {
    const double radius = filaments->radius[i];
    const Vector3 centre = circles.centre(filaments->axial[i]);
    // A small circle's flux is a small difference of A, which must not feel the step from cell to cell.
    const double clearance = distance(meridian(centre));
    const bool is_small = 2 * distance_in_sides * radius < overlap * clearance;
    const Cell* shared = is_small ? &cell_at(meridian(centre), clearance) : nullptr;
    const double weight = 2 * pi / (static_cast<double>(angles.size()) * radius);
    PatternValues flux{};
    for (const Complex angle : angles) {
      const Vector3 point = centre + radius * circles.outward(angle);
      const Vector3 tangent = circles.outward({-angle.imag(), angle.real()});
      const Complex place = meridian(point);
      add_potential(is_small ? *shared : cell_at(place, distance(place)), place,
                    weight * (point.x * tangent.y - point.y * tangent.x), flux);
    }
    add_products(filaments->moments[i], flux, sum);
  }
}

}  // namespace spurcast
