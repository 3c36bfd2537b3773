#include "kernels/coil/contacts.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/coil/winding.hpp"

namespace spurcast {
namespace {

// A turn's centre, along the winding's longer side and across it.
struct Centre {
  double along;
  double across;
  std::size_t turn;
};

std::vector<Centre> sorted_centres(std::span<const Turn> turns) {
  const Ring whole = outline(turns);
  std::vector<Centre> centres;
  for (std::size_t i = 0; i < turns.size(); ++i) {
    const Turn& turn = turns[i];
    centres.push_back(whole.length > whole.height ? Centre{turn.axial, turn.radius, i}
                                                  : Centre{turn.radius, turn.axial, i});
  }
  std::ranges::stable_sort(centres, {}, &Centre::along);
  return centres;
}

// Calls visit(turn, distance squared) for the others within a limit, which the visits may lower.
template <class Visit>
void visit_within(std::span<const Centre> centres, std::size_t own, const double& limit_squared, Visit visit) {
  const auto goes_on = [&](const Centre& other) {
    const double along = other.along - centres[own].along;
    const double across = other.across - centres[own].across;
    const double distance_squared = along * along + across * across;
    if (distance_squared <= limit_squared) visit(other.turn, distance_squared);
    return along * along <= limit_squared;
  };
  for (std::size_t k = own + 1; k < centres.size(); ++k) {
    if (!goes_on(centres[k])) break;
  }
  for (std::size_t k = own; k-- > 0;) {
    if (!goes_on(centres[k])) break;
  }
}

// Equation (E3), with the radii of the bare wires that have the same capacitance.
Contact contact_of(std::span<const Turn> turns, std::span<const double> bare, std::size_t i, std::size_t j) {
  constexpr double least_cosh = 1 + 1e-9;  // keeps bare turns that touch finite
  const Complex apart(turns[j].radius - turns[i].radius, turns[j].axial - turns[i].axial);
  const double d = std::sqrt(std::norm(apart));
  // The exponential of a wire's bipolar coordinate.
  const auto depth = [&](double mine, double other) {
    const double cosh = std::max(least_cosh, (d * d + mine * mine - other * other) / (2 * d * mine));
    return cosh + std::sqrt((cosh - 1) * (cosh + 1));
  };
  const double first = depth(bare[i], bare[j]);
  const double second = depth(bare[j], bare[i]);
  return {i, j, apart * (bare[i] / (d * first * turns[i].outer_radius())),
          -apart * (bare[j] / (d * second * turns[j].outer_radius())), std::log(first * second)};
}

}  // namespace

std::vector<Contact> find_contacts(std::span<const Turn> turns, double permittivity) {
  constexpr double reach_squared = 2.3;  // over the nearest neighbour's: takes in the diagonal of a square pack
  const std::vector<Centre> centres = sorted_centres(turns);
  std::vector<double> bare;
  for (const Turn& turn : turns)
    bare.push_back(turn.outer_radius() * std::pow(turn.wire_radius / turn.outer_radius(), 1 / permittivity));
  std::vector<double> limits(turns.size());
  for (std::size_t k = 0; k < centres.size(); ++k) {
    double nearest = HUGE_VAL;
    visit_within(centres, k, nearest, [&](std::size_t /*other*/, double squared) { nearest = squared; });
    limits[centres[k].turn] = reach_squared * nearest;
  }
  std::vector<Contact> contacts;
  for (std::size_t k = 0; k < centres.size(); ++k) {
    const std::size_t own = centres[k].turn;
    visit_within(centres, k, limits[own], [&](std::size_t other, double /*squared*/) {
      // Of two turns, the one that reaches further enters their contact.
      if (std::pair(limits[own], own) > std::pair(limits[other], other))
        contacts.push_back(contact_of(turns, bare, std::max(own, other), std::min(own, other)));
    });
  }
  return contacts;
}

}  // namespace spurcast
