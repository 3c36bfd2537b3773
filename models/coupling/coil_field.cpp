#include "models/coupling/coil_field.hpp"

#include "kernels/bodies/influence.hpp"
#include "kernels/coil/winding.hpp"
#include "kernels/coupling/pose.hpp"

namespace spurcast {
namespace {

constexpr double tolerance = 1e-7;
// A place is on a sheet or a filament within this share of its radius.
constexpr double touching = 1e-9;

std::vector<Ring> solid_rings(CoilSources coil) {
  if (!coil.section) coil.section = outline(coil.turns);
  coil.turns.clear();
  return coil.rings();
}

}  // namespace

CoilField::CoilField(CoilSources coil, std::vector<Ring> quadrature)
    : coil_(std::move(coil)),
      turns_(coil_.rings(), SourceTree::Demand::flux_density(tolerance)),
      solid_(solid_rings(coil_), SourceTree::Demand::flux_density(tolerance)) {
  if (std::ranges::any_of(quadrature, [](const Ring& ring) { return ring.turns != 0; }))
    quadrature_.emplace(std::move(quadrature), SourceTree::Demand::flux_density(tolerance));
}

// A turn is taken as a filament, which is right only outside its wire. A solid section has a field everywhere.
bool CoilField::is_in_conductor(Complex place) const {
  if (coil_.section) {
    const Ring& section = *coil_.section;
    return section.height * section.length == 0 && signed_distance(section, place) < touching * section.radius;
  }
  return std::ranges::any_of(coil_.turns, [&](const Turn& turn) {
    return std::norm(place - Complex(turn.radius, turn.axial)) < turn.wire_radius * turn.wire_radius;
  });
}

Outcome<FluxDensity> CoilField::at(Vector3 place, double current) {
  const Complex in_plane = meridian(place);
  if (is_in_conductor(in_plane)) return no_answer(Status::collision, "inside a wire");
  // The currents on a body's outline stand for its eddy currents only outside it.
  for (const RingBody& body : coil_.bodies) {
    const bool is_within = in_plane.real() >= body.inner_radius && in_plane.real() < body.outer_radius &&
                           in_plane.imag() > body.axial_from && in_plane.imag() < body.axial_to;
    if (is_within && !is_ferrite(body)) return no_answer(Status::collision, "inside a conducting body");
  }
  const auto field_of = [&](SourceTree& sources) {
    const MeridianField field = sources.field_at(in_plane.real(), in_plane.imag());
    return current * Vector3{field.radial * place.x, field.radial * place.y, field.axial};
  };
  return FluxDensity{.of_turns = field_of(turns_),
                     .of_solid = field_of(solid_),
                     .quadrature = quadrature_ ? field_of(*quadrature_) : Vector3{}};
}

}  // namespace spurcast
