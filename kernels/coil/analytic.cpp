#include "kernels/coil/analytic.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "kernels/coil/winding.hpp"
#include "kernels/coupling/ring_field.hpp"
#include "kernels/numerics/gauss.hpp"

namespace spurcast {
namespace {

double distance(const Turn& a, const Turn& b) {
  return std::sqrt(std::norm(Complex(a.radius - b.radius, a.axial - b.axial)));
}

}  // namespace

InductanceParts inductance_parts(std::span<const Turn> turns) {
  InductanceParts parts;
  std::vector<double> excess(turns.size()), unused(turns.size()), q(turns.size());
  for (std::size_t i = 0; i < turns.size(); ++i) {
    const Turn& turn = turns[i];
    const double inner = turn.radius - turn.wire_radius;
    for (std::size_t j = 0; j < i; ++j)
      excess[j] = std::pow(distance(turn, turns[j]), 2) / (2 * turn.radius * turns[j].radius);
    excess[i] = turn.wire_radius * turn.wire_radius / (2 * turn.radius * inner);
    toroidal_functions(i + 1, excess.data(), unused.data(), q.data());
    parts.internal += mu0 * turn.radius / 4;
    parts.external += mu0 * std::sqrt(turn.radius * inner) * q[i];
    for (std::size_t j = 0; j < i; ++j) parts.mutual += 2 * mu0 * std::sqrt(turn.radius * turns[j].radius) * q[j];
  }
  return parts;
}

double ring_resistance(std::span<const Turn> turns, double conductivity) {
  double sum = 0;
  for (const Turn& turn : turns) sum += 2 * turn.radius / (turn.wire_radius * turn.wire_radius);
  return sum / conductivity;
}

double conical_resistance(std::span<const Turn> turns, double conductivity) {
  const GaussRule& rule = gauss_legendre(4);
  double sum = 0;
  for (std::size_t i = 0; i < turns.size(); ++i) {
    const Turn& next = turns[std::min(i + 1, turns.size() - 1)];
    const double advance = distance(turns[i], next) / (2 * pi);
    for (std::size_t k = 0; k < rule.nodes.size(); ++k) {
      const double radius = std::lerp(turns[i].radius, next.radius, (1 + rule.nodes[k]) / 2);
      sum += rule.weights[k] * std::hypot(radius, advance) / std::pow(turns[i].wire_radius, 2);
    }
  }
  return sum / conductivity;
}

double circular_resistance(std::span<const Turn> turns, double conductivity) {
  double sum = 0;
  for (const Turn& turn : turns) sum += 2 * turn.radius / (turn.wire_radius * turn.wire_radius);
  return sum / conductivity;
}

Dowell dowell_model(std::span<const Turn> turns, double conductivity) {
  // The pitch is the median step, and a layer is the longest run of turns in one direction.
  std::vector<double> steps;
  double radius = 0;
  std::size_t longest = 1;
  for (std::size_t i = 0, run = 1; i < turns.size(); ++i) {
    radius += turns[i].wire_radius / static_cast<double>(turns.size());
    if (i == 0) continue;
    const double step = turns[i].axial - turns[i - 1].axial;
    steps.push_back(distance(turns[i], turns[i - 1]));
    const bool along = std::abs(step) > std::abs(turns[i].radius - turns[i - 1].radius);
    run = along && (run == 1 || step * (turns[i - 1].axial - turns[i - 2].axial) > 0) ? run + 1 : 1;
    longest = std::max(longest, run);
  }
  std::ranges::sort(steps);
  const double pitch = steps.empty() ? 2 * radius : steps[steps.size() / 2];
  // A part-filled layer counts by its share.
  return {static_cast<double>(turns.size()) / static_cast<double>(longest),
          radius * std::sqrt(pi * mu0 * conductivity) * std::sqrt(2 * pi * radius / pitch)};
}

double layer_capacitance(std::span<const Turn> turns, double permittivity) {
  double sum = 0;
  for (std::size_t i = 0; i < turns.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const Turn& a = turns[i];
      const Turn& b = turns[j];
      const double reach = a.wire_radius + a.insulation + b.wire_radius + b.insulation;
      const double apart = distance(a, b) / reach;
      if (apart > 1.6 && j + 1 != i) continue;
      // The basic cell: straight field lines through enamel and air, over the 60 degrees that two turns share.
      const double x = std::max(apart - 1, 0.0) + std::log(reach / (a.wire_radius + b.wire_radius)) / permittivity;
      const double cell = 2 * std::atan(std::tan(pi / 12) * std::sqrt((2 + x) / x)) / std::sqrt(x * (2 + x));
      sum += cell * pi * (a.radius + b.radius) *
             std::pow(static_cast<double>(i - j) / static_cast<double>(turns.size()), 2);
    }
  }
  return epsilon0 * sum;
}

double radiation_resistance(std::span<const Turn> turns, double effective_permeability) {
  double area = 0;
  for (const Turn& turn : turns) area += turn.radius * turn.radius;
  return 8 * mu0 * std::pow(pi, 5) / (3 * std::pow(speed_of_light, 3)) * std::pow(effective_permeability * area, 2);
}

FerriteFactor ferrite_factor(const Rod& rod, const Ring& winding, double permeability) {
  const double slenderness = rod.length / (2 * rod.radius);
  if (slenderness <= 1 || winding.length == 0) {
    throw std::invalid_argument(
        "the analytic ferrite factor needs a rod longer than it is wide, in a winding of some length; use 'method: "
        "field'");
  }
  const double e = std::sqrt(1 - 1 / (slenderness * slenderness));
  const double ellipsoid = (std::log((1 + e) / (1 - e)) - 2 * e) / (2 * slenderness * slenderness * e * e * e);
  const double demagnetisation = ellipsoid * 0.755 * std::pow(slenderness, 0.13);
  const double apparent = permeability / (1 + demagnetisation * (permeability - 1));
  const double fill = std::pow(rod.radius / winding.radius, 2);
  const double weight = std::cbrt(rod.length / winding.length) * fill;
  const double value = 1 - fill + weight * apparent;
  return {value, {weight * (apparent - 1) / value, demagnetisation}};
}

}  // namespace spurcast
