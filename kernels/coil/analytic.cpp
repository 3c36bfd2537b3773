#include "kernels/coil/analytic.hpp"

#include <algorithm>
#include <cmath>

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
  // Two filaments have M = mu0 sqrt(r1 r2) Q(chi). A turn's external L is its M to its own inner edge.
  std::vector<double> excess(turns.size());  // chi - 1
  std::vector<double> unused(turns.size());
  std::vector<double> q(turns.size());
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
  std::size_t run = 1;
  for (std::size_t i = 0; i < turns.size(); ++i) {
    radius += turns[i].wire_radius / static_cast<double>(turns.size());
    if (i == 0) continue;
    const double step = turns[i].axial - turns[i - 1].axial;
    steps.push_back(distance(turns[i], turns[i - 1]));
    const bool along = std::abs(step) > std::abs(turns[i].radius - turns[i - 1].radius);
    const bool onward = run == 1 || step * (turns[i - 1].axial - turns[i - 2].axial) > 0;
    run = along && onward ? run + 1 : 1;
    longest = std::max(longest, run);
  }
  std::ranges::sort(steps);
  const double pitch = steps.empty() ? 2 * radius : steps[steps.size() / 2];
  // A part-filled layer counts by its share.
  return {static_cast<double>(turns.size()) / static_cast<double>(longest),
          radius * std::sqrt(pi * mu0 * conductivity) * std::sqrt(2 * pi * radius / pitch)};
}

double layer_capacitance(std::span<const Turn> turns, double permittivity) {
  // In outer diameters: short of the sqrt(3) to the next turn but one in a close pack.
  constexpr double neighbourly = 1.6;
  double sum = 0;
  for (std::size_t i = 0; i < turns.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const Turn& a = turns[i];
      const Turn& b = turns[j];
      const double reach = a.wire_radius + a.insulation + b.wire_radius + b.insulation;
      const double apart = distance(a, b) / reach;
      if (apart > neighbourly && j + 1 != i) continue;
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

bool has_ferrite_factor(const Core& core, double winding_length) {
  return core.length / (2 * core.radius) > 1 && winding_length > 0;
}

FerriteFactor ferrite_factor(const Core& core, const Ring& winding, double permeability) {
  // A prolate ellipsoid's demagnetisation, of eccentricity e, with the thesis's empirical correction for a cylinder.
  const double slenderness = core.length / (2 * core.radius);
  const double e = std::sqrt(1 - 1 / (slenderness * slenderness));
  const double ellipsoid = (std::log((1 + e) / (1 - e)) - 2 * e) / (2 * slenderness * slenderness * e * e * e);
  const double demagnetisation = ellipsoid * 0.755 * std::pow(slenderness, 0.13);
  const double apparent = permeability / (1 + demagnetisation * (permeability - 1));
  const double fill = std::pow(core.radius / winding.radius, 2);
  const double weight = std::cbrt(core.length / winding.length) * fill;
  const double value = 1 - fill + weight * apparent;
  return {value, {weight * (apparent - 1) / value, demagnetisation}};
}

}  // namespace spurcast
