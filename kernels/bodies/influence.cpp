#include "kernels/bodies/influence.hpp"

#include <algorithm>

#include "kernels/bodies/mounted_coil.hpp"
#include "kernels/coupling/source_tree.hpp"

namespace spurcast {
namespace {

constexpr double design_frequency = 1e6;

double outer_radius(const Ring& ring) { return ring.radius + ring.height / 2; }

// Metal keeps the field out of itself and, as a disc or a ring, out of its circle. A permeable body is the spheroid of
// core_interaction.hpp, unless its material is too weak for that.
double polarisability(const RingBody& body) {
  const double radius = body.outer_radius;
  const double volume = 2 * pi * body.shape().radius * body.height() * body.length();
  const double span = body.length() + 2 * radius;
  const double spheroid = pi / 6 * std::pow(span, 3) / std::max(1.0, std::log(span / radius) - 1);
  const double permeable = std::min(spheroid, (body.permeability - 1) * volume);
  if (is_ferrite(body)) return permeable;
  return std::max(permeable, 8.0 / 3 * std::pow(radius, 3) + 2 * pi * radius * radius * body.length());
}

// From a fixed ring to three points on a posed ring's axis.
std::array<double, 3> axis_distances(const Ring& fixed, const Ring& posed, const Pose& pose) {
  std::array<double, 3> distances{};
  for (int k = 0; k < 3; ++k) {
    const Vector3 point = pose.centre + (posed.axial + (k - 1) * posed.length / 3) * pose.axis;
    distances[k] = std::sqrt(squared_distance(fixed, meridian(point)));
  }
  return distances;
}

// Of a sphere round each of those points that holds its third of the ring.
double sphere_radius(const Ring& ring) {
  return std::sqrt(outer_radius(ring) * outer_radius(ring) + ring.length * ring.length / 36);
}

// Of H on a posed part's axis, with a margin for the rest of the part.
double greatest_square(PatternField& field, const Ring& posed, const Pose& pose) {
  constexpr double margin = 1.5;
  double greatest = 0;
  for (const double along : {-0.4, 0.0, 0.4}) {
    const Complex place = meridian(pose.centre + (posed.axial + along * posed.length) * pose.axis);
    const PatternField::FluxDensity found = field.flux_density(place);
    greatest = std::max(greatest, std::norm(Complex(found.radial[0] * place.real(), found.axial[0])));
  }
  return margin * greatest / (mu0 * mu0);
}

double edge_gap(const Ring& fixed, const Ring& posed, const Pose& pose) {
  constexpr int angles = 16;
  static const std::array<Complex, angles> directions = [] {
    std::array<Complex, angles> all;
    for (int k = 0; k < angles; ++k) all[k] = std::polar(1.0, 2 * pi * k / angles);
    return all;
  }();
  const PosedCircles circles(pose);
  double least = HUGE_VAL;
  for (const Complex direction : directions) {
    for (const double radius : {posed.radius - posed.height / 2, outer_radius(posed)}) {
      for (const double along : {-0.5, 0.0, 0.5}) {
        const Vector3 point = circles.centre(posed.axial + along * posed.length) + radius * circles.outward(direction);
        least = std::min(least, squared_distance(fixed, meridian(point)));
      }
    }
  }
  return std::sqrt(least);
}

}  // namespace

// Neither the field of its eddy currents outside it, nor their skin effect inside, reaches a tenth.
bool is_ferrite(const RingBody& body) {
  const double thickness = std::min(body.height(), body.length());
  const double diffusion = 2 * pi * design_frequency * mu0 * body.conductivity;
  return diffusion * thickness * std::max(body.outer_radius, body.permeability * thickness / 12) < 0.1;
}

Neighbour::Neighbour(const CoilSources& sources, std::span<const RingBody> bodies, const WoundWire* wire,
                     double inductance)
    : inductance_(inductance) {
  const Ring winding = Body(sources).parts[0];
  std::vector<Ring> active = {winding};
  for (const RingBody& body : bodies) {
    if (body.permeability > 1) active.push_back(body.shape());
    parts_.push_back({body.shape(), is_ferrite(body) ? &Influence::ferrite : &Influence::metal, polarisability(body)});
  }
  if (wire != nullptr) {
    const double each_metre = std::abs(wire_polarisability(*wire, design_frequency));
    parts_.push_back({winding, &Influence::wire, each_metre * winding.turns * 2 * pi * winding.radius});
  }
  source_ = bounding_ring(active);
  const std::vector<Ring> rings = sources.rings();
  moment_ =
      std::max(std::abs(dipole_moment(rings)), dipole_moment(std::span(rings).subspan(sources.core_rings.size())));
}

// The lesser of two: a small part in the other coil's field, and a half space in the place of a large one.
Influence Neighbour::on(const Neighbour& other, PatternField& field, const Pose& pose, const Pose& inverse,
                        double negligible) const {
  constexpr double least_gap = 0.05;  // of the source's radius
  const double radius = outer_radius(other.source_);
  Influence found;
  for (const Part& part : parts_) {
    const std::array<double, 3> to_source = axis_distances(part.shape, other.source_, pose);
    const std::array<double, 3> to_part = axis_distances(other.source_, part.shape, inverse);
    const double gap = std::max({std::ranges::min(to_source) - sphere_radius(other.source_),
                                 std::ranges::min(to_part) - sphere_radius(part.shape), least_gap * radius});
    const double reach = std::max(gap, radius);
    const double bound = other.moment_ / (2 * pi * gap * reach * reach);
    // Only the arc of a ring that is near a small source lies in that field.
    const double arc = std::min(1.0, (gap + radius) / (pi * part.shape.radius));
    double small = (part.kind == &Influence::wire ? arc : 1) * part.polarisability * bound * bound;
    if (mu0 * small > negligible * other.inductance_ && gap > outer_radius(part.shape))
      small = std::min(small, part.polarisability * greatest_square(field, part.shape, inverse));
    double large = 0;
    for (const double distance : to_source) {
      const double depth = std::max(distance, radius / 2);
      large += other.moment_ * other.moment_ / (3 * 16 * pi * depth * depth * depth);
    }
    found.*part.kind += mu0 * std::min(small, large) / other.inductance_;
  }
  return found;
}

double sampled_gap(const Ring& fixed, std::span<const Ring> posed, const Pose& pose) {
  const Pose inverse = pose.inverse();
  double least = HUGE_VAL;
  for (const Ring& part : posed) least = std::min({least, edge_gap(fixed, part, pose), edge_gap(part, fixed, inverse)});
  return least;
}

}  // namespace spurcast
