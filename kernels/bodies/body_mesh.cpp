#include "kernels/bodies/body_mesh.hpp"

#include <algorithm>

namespace spurcast {
namespace {

// The limits in this file are empirical. docs/validation/bodies.md says how well they hold.
constexpr double corner_share = 1.0 / 16;  // of a body's thinner way: its shortest panel
constexpr double skin_depths = 8;          // or so many skin depths at the next frequency
constexpr double design_frequency = 10e6;
constexpr double least_share = 2e-6;   // of a side; a shorter panel would cost the modes their digits
constexpr double corner_reach = 3.01;  // a panel's length over its distance from a corner, so that they grow fourfold
constexpr double turn_reach = 2;       // and from a turn's centre
constexpr double rod_panel = 5;        // radii
constexpr double most_rod_panels = 16;

// Where the field is singular, as one direction sees it.
struct Feature {
  double along;
  double aside;  // its distance from the body, the other way
  double finest;

  double distance(double from, double to) const {
    const double beyond = std::max({0.0, from - along, along - to});
    return std::sqrt(beyond * beyond + aside * aside);
  }
};

struct Demands {
  std::vector<Feature> corners;
  std::vector<Feature> turns;
  double longest;
  bool is_radial;
  double turn_floor = 0;  // turns ask for no shorter panels than this
};

double finest_panel(const RingBody& body) {
  const double depth = 1 / std::sqrt(pi * design_frequency * mu0 * body.permeability * body.conductivity);
  return std::min(corner_share * std::min(body.height(), body.length()), skin_depths * depth);
}

// Where a panel must be cut, or NaN.
double cut_of(const Demands& demands, double from, double to) {
  const double length = to - from;
  for (const Feature& corner : demands.corners) {
    if (length <= std::max(corner.finest, corner_reach * corner.distance(from, to))) continue;
    const double margin = std::min(corner.finest / 4, length / 4);
    if (corner.along > from + margin && corner.along < to - margin) return corner.along;
    return corner.along < from + length / 2 ? from + length / 4 : to - length / 4;
  }
  // Off the axis, 1 / r must be nearly a polynomial.
  if (demands.is_radial && from > 0 && length > 1.01 * from) return std::sqrt(from * to);
  const auto is_near = [&](const Feature& turn) { return length > turn_reach * turn.distance(from, to); };
  if (length > demands.longest || (length > demands.turn_floor && std::ranges::any_of(demands.turns, is_near)))
    return from + length / 2;
  return NAN;
}

void add_breaks(const Demands& demands, double to, std::vector<double>& breaks) {
  const double cut = cut_of(demands, breaks.back(), to);
  if (std::isnan(cut)) {
    breaks.push_back(to);
    return;
  }
  add_breaks(demands, cut, breaks);
  add_breaks(demands, to, breaks);
}

// Close-wound turns act as a sheet, whose field ripples as exp(-2 pi distance / pitch). So long panels harm only where
// a near turn has no neighbour within a few of its distances.
bool has_lone_turn(const Demands& demands) {
  constexpr double widest_pitch = 4;  // in distances: a ripple of a fifth
  std::vector<Feature> near;
  std::ranges::copy_if(demands.turns, std::back_inserter(near),
                       [&](const Feature& turn) { return 2 * turn_reach * turn.aside < demands.turn_floor; });
  std::ranges::sort(near, {}, &Feature::along);
  for (std::size_t i = 1; i + 1 < near.size(); ++i) {
    const double pitch = std::min(near[i].along - near[i - 1].along, near[i + 1].along - near[i].along);
    if (pitch > widest_pitch * near[i].aside) return true;
  }
  return false;
}

std::vector<double> make_breaks(Demands demands, double from, double to, bool& resolved) {
  constexpr std::size_t panels_for_layers = 20;
  constexpr std::size_t panels_for_lone_turns = 96;
  constexpr double first_floor = 1e-3;  // of the side
  constexpr double coarsening = 1.5;
  const auto cut = [&] {
    std::vector<double> breaks = {from};
    add_breaks(demands, to, breaks);
    return breaks;
  };
  demands.turn_floor = HUGE_VAL;
  const std::size_t without_turns = cut().size();
  demands.turn_floor = 0;
  for (;;) {
    std::vector<double> breaks = cut();
    const std::size_t added = breaks.size() - without_turns;
    if (added <= panels_for_layers) return breaks;
    demands.turn_floor = std::max(coarsening * demands.turn_floor, first_floor * (to - from));
    if (!has_lone_turn(demands)) continue;
    if (added <= panels_for_lone_turns) return breaks;
    resolved = false;
  }
}

}  // namespace

BodyMesh mesh_body(const RingBody& body, std::span<const RingBody> bodies, std::span<const Turn> turns,
                   double longest) {
  // The field beside a long permeable rod is a small difference of its currents.
  if (body.permeability > 1)
    longest = std::min(longest, std::max(rod_panel * body.outer_radius, body.length() / most_rod_panels));
  Demands radial{.longest = std::min(longest, body.height() / 2), .is_radial = true};
  Demands axial{.longest = std::min(longest, body.length() / 2), .is_radial = false};
  const auto beside = [](double x, double from, double to) { return std::max({0.0, from - x, x - to}); };
  const auto add = [&](std::vector<Feature> Demands::*list, double r, double z, double finest) {
    (radial.*list)
        .push_back({r, beside(z, body.axial_from, body.axial_to), std::max(finest, least_share * body.height())});
    (axial.*list)
        .push_back({z, beside(r, body.inner_radius, body.outer_radius), std::max(finest, least_share * body.length())});
  };
  for (const RingBody& other : bodies) {
    // Another body's corner disturbs this one on the scale of its shape, and not of its skin.
    const double finest = &other == &body ? finest_panel(body) : std::min(other.height(), other.length()) / 4;
    for (const double r : {other.inner_radius, other.outer_radius}) {
      if (r == 0) continue;
      add(&Demands::corners, r, other.axial_from, finest);
      add(&Demands::corners, r, other.axial_to, finest);
    }
  }
  for (const Turn& turn : turns) add(&Demands::turns, turn.radius, turn.axial, 0);
  BodyMesh mesh;
  mesh.radial = make_breaks(std::move(radial), body.inner_radius, body.outer_radius, mesh.resolved);
  mesh.axial = make_breaks(std::move(axial), body.axial_from, body.axial_to, mesh.resolved);
  return mesh;
}

}  // namespace spurcast
