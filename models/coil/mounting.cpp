#include "models/coil/mounting.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "kernels/bodies/influence.hpp"
#include "kernels/coil/eddy.hpp"

namespace spurcast {
namespace {

// Parts that overlap by less than this share of the thinner one touch.
constexpr double rounding = 1e-5;

std::string name_of(const CoilDescription& coil, std::size_t body) {
  const std::string& name = coil.bodies[body].name;
  return name.empty() ? fmt::format("bodies.{}", body) : fmt::format("bodies.{} ({})", body, name);
}

bool overlap(const Ring& a, const Ring& b) {
  const double radial = (a.height + b.height) / 2 - std::abs(a.radius - b.radius);
  const double axial = (a.length + b.length) / 2 - std::abs(a.axial - b.axial);
  return std::min(radial, axial) > rounding * std::min(a.height, a.length);
}

// A grid of thin turns, in cells that are about square.
WoundWire section_wire(const Ring& section, double conductivity) {
  constexpr double cells = 300;
  constexpr double most_in_a_row = 100;
  constexpr double thinness = 1e-3;  // of a cell
  const auto count = [&](double side, double other) {
    return side == 0 ? 1 : static_cast<int>(std::clamp(std::sqrt(cells * side / other), 2.0, most_in_a_row));
  };
  const int across = count(section.height, section.length);
  const int along = count(section.length, section.height);
  const double cell = std::min({section.radius, section.height > 0 ? section.height / across : HUGE_VAL,
                                section.length > 0 ? section.length / along : HUGE_VAL});
  WoundWire wire{.conductivity = conductivity, .turn_current = section.turns / (across * along), .is_section = true};
  for (int row = 0; row < across; ++row) {
    for (int column = 0; column < along; ++column) {
      wire.turns.push_back({section.radius + section.height * ((row + 0.5) / across - 0.5),
                            section.length * ((column + 0.5) / along - 0.5), thinness * cell, 0});
    }
  }
  return wire;
}

// A body's loss is that of its eddy currents, and that of its table.
void add_body_losses(const CoilDescription& coil, std::span<const double> frequencies, SolvedCoil& solved) {
  const MountedCoil& mounted = *solved.mounted;
  for (std::size_t k = 0; k < frequencies.size(); ++k) {
    for (std::size_t b = 0; b < coil.bodies.size(); ++b) {
      const BodyMaterial& material = solved.model.body_materials[b];
      const Complex change = material.inductance.change(material.permeability, frequencies[k]);
      solved.body_resistance.push_back(mounted.body_resistance[k * mounted.assembly.bodies.size() + b] -
                                       2 * pi * frequencies[k] * change.imag());
    }
  }
}

}  // namespace

// The coefficient of annealed copper, by IEC 60028.
double conductivity_at(double conductivity, double celsius) {
  constexpr double per_kelvin = 0.00393;
  return conductivity / (1 + per_kelvin * (celsius - 20));
}

std::vector<Turn> wind_spiral(const Spiral& spiral) {
  const double outer = spiral.wire.radius.typical + spiral.wire.insulation.typical;
  std::vector<Turn> turns;
  for (int layer = 0; layer < spiral.layers; ++layer) {
    for (int k = 0; k < spiral.turns; ++k) {
      const int place = layer % 2 == 0 ? k : spiral.turns - 1 - k;
      turns.push_back({spiral.inner_diameter / 2 + outer + place * spiral.pitch,
                       (2 * layer + 1 - spiral.layers) * outer, spiral.wire.radius.typical,
                       spiral.wire.insulation.typical});
    }
  }
  return turns;
}

std::string why_parts_unfit(const CoilDescription& coil) {
  if (coil.spiral) {
    const double diameter = 2 * (coil.spiral->wire.radius.typical + coil.spiral->wire.insulation.typical);
    if (coil.spiral->turns > 1 && coil.spiral->pitch < diameter * (1 - rounding)) {
      return fmt::format("the pitch of {:.5g} mm is less than the wire's outer diameter of {:.5g} mm",
                         1e3 * coil.spiral->pitch, 1e3 * diameter);
    }
    if (static_cast<std::size_t>(coil.spiral->turns) * coil.spiral->layers > most_turns)
      return fmt::format("the layers hold more than {} turns in all", most_turns);
  }
  for (std::size_t b = 0; b < coil.bodies.size(); ++b) {
    const RingBody& body = coil.bodies[b].shape;
    if (!(body.height() > 0)) return name_of(coil, b) + " has no wall: its outer_radius must exceed its inner_radius";
    if (!(body.length() > 0)) return name_of(coil, b) + " has no length: its axial_to must exceed its axial_from";
    for (std::size_t other = 0; other < b; ++other) {
      const Ring before = coil.bodies[other].shape.shape();
      if (overlap(body.shape(), before) || overlap(before, body.shape()))
        return name_of(coil, b) + " overlaps " + name_of(coil, other);
    }
  }
  if (!coil.litz) return {};
  double bundle = coil.winding ? coil.winding->wire.radius.typical : HUGE_VAL;
  if (coil.spiral) bundle = coil.spiral->wire.radius.typical;
  for (const Turn& turn : coil.turns) bundle = std::min(bundle, turn.wire_radius);
  const double densest = coil.litz->strands > 1 ? pi / std::sqrt(12) : 1 + rounding;  // of equal circles
  const double fill = coil.litz->strands * std::pow(coil.litz->strand_radius / bundle, 2);
  if (fill <= densest) return {};
  return fmt::format("the strands do not fit: they would fill {:.0f} % of a bundle whose radius is {:.5g} mm",
                     100 * fill, 1e3 * bundle);
}

std::string why_bodies_collide(const CoilDescription& coil, const CoilSources& shape) {
  for (std::size_t b = 0; b < coil.bodies.size(); ++b) {
    const Ring body = coil.bodies[b].shape.shape();
    if (coil.core && overlap(body, bodies_with_core(coil).back().shape()))
      return name_of(coil, b) + " overlaps the core";
    if (shape.section && overlap(body, *shape.section)) return name_of(coil, b) + " overlaps the section";
    for (std::size_t i = 0; i < shape.turns.size(); ++i) {
      const Turn& turn = shape.turns[i];
      constexpr double file_rounding = 1e-3;
      if (signed_distance(body, {turn.radius, turn.axial}) >= turn.outer_radius() * (1 - file_rounding)) continue;
      return fmt::format("{} overlaps turn {} of {}, at radius {:.5g} mm and axial {:.5g} mm", name_of(coil, b), i + 1,
                         shape.turns.size(), 1e3 * turn.radius, 1e3 * turn.axial);
    }
  }
  return {};
}

std::vector<RingBody> bodies_with_core(const CoilDescription& coil) {
  std::vector<RingBody> bodies;
  for (const BodyDescription& body : coil.bodies) bodies.push_back(body.shape);
  if (coil.core) {
    const Core& core = coil.core->shape;
    bodies.push_back({0, core.radius, core.axial - core.length / 2, core.axial + core.length / 2, 0,
                      coil.core->permeability.real[0]});
  }
  return bodies;
}

std::shared_ptr<const MountedCoil> solve_assembly(const CoilDescription& coil, const CoilSources& shape,
                                                  std::span<const double> frequencies) {
  WoundWire wire = shape.section ? section_wire(*shape.section, coil.conductivity)
                                 : WoundWire{shape.turns, coil.conductivity, coil.litz};
  return std::make_shared<MountedCoil>(solve_mounted_coil({{std::move(wire)}, bodies_with_core(coil)}, frequencies));
}

CoilSources with_induced_currents(CoilSources shape, const MountedCoil& coil) {
  shape.core_rings = coil.induced.at(reference_frequency)[0];
  return shape;
}

Flags solve_mounted(const CoilDescription& coil, std::span<const double> frequencies, SolvedCoil& solved) {
  solved.mounted = solve_assembly(coil, solved.sources, frequencies);
  const MountedCoil& mounted = *solved.mounted;
  solved.sources = with_induced_currents(std::move(solved.sources), mounted);
  solved.core_gain = 1 + dipole_moment(solved.sources.core_rings) / mounted.bare_moment;
  solved.turn_resistance = mounted.turn_resistance;
  CoilModel& model = solved.model;
  model = circuit_of(mounted);
  if (solved.sources.section) {
    // It has no wire, and so no circuit.
    model.dc_resistance = NAN;
    model.dc_inductance = NAN;
  }
  bool is_resolved = mounted.resolved;
  for (std::size_t b = 0; b < coil.bodies.size(); ++b) {
    BodyMaterial& material = model.body_materials.emplace_back();
    if (coil.bodies[b].permeability.empty()) continue;
    material = {coil.bodies[b].permeability, mounted.permeables[b].inductance, mounted.permeables[b].mutual};
    // One pole follows a ferrite's table, but not that of a body with a skin effect.
    is_resolved = is_resolved && is_ferrite(coil.bodies[b].shape);
  }
  if (coil.core) {
    model.permeability = coil.core->permeability;
    model.core_inductance = mounted.permeables.back().inductance;
    model.core_mutual = mounted.permeables.back().mutual;
    model.flux_density_per_ampere = mounted.permeables.back().peak_flux_density;
  }
  add_body_losses(coil, frequencies, solved);
  return is_resolved ? 0 : flag::accuracy_missed;
}

}  // namespace spurcast
