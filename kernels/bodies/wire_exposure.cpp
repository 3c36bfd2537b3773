#include "kernels/bodies/wire_exposure.hpp"

#include "kernels/numerics/gauss.hpp"

namespace spurcast {
namespace {

// These leave less than 1 % of a loss that is itself a small part of R.
constexpr double section_digits = 3;
constexpr int arc_nodes = 4;
constexpr double longest_half_arc = 1;  // in distances from the source
constexpr double point_like = 15;       // a section so many half diagonals away is one filament
constexpr int first_arcs = 3;
constexpr double shortest_half_angle = pi / 400;  // where the coils touch

PatternFilaments filaments_of(std::span<const Turn> turns) {
  PatternFilaments all;
  for (const Turn& turn : turns) all.add(turn.radius, turn.axial, {turn.radius});
  return all;
}

// `aside` is the point's place across the source's axis, and `forward` the wire's direction.
SPURCAST_VECTORISED void add_products(const PatternField::FluxDensity& field, Vector3 aside, Vector3 forward,
                                      double length, PatternField::Mutuals& sum) {
  const Eight radial = lanes(field.radial);
  const Eight axial = lanes(field.axial);
  const Eight along = radial * dot(aside, forward) + axial * forward.z;
  const double weight = length / (mu0 * mu0);
  const Eight outward = radial * (weight * dot(aside, aside));
  const Eight upward = axial * weight;
  const Eight onward = along * (weight / 2);
  for (std::size_t q = 0; q < most_patterns; ++q)
    lanes(sum[q]) += radial[q] * outward + axial[q] * upward - along[q] * onward;
}

// Gauss's rule on arcs of the winding's section, which are halved until they are small against their distance.
class Integral {
 public:
  Integral(PatternField& source, const Pose& pose) : source_(source), circles_(pose) {}

  void add(RingTree& turns, double angle, double half_angle) {
    const Ring& box = turns.box();
    const double distance = source_.distance(meridian(circles_.at(box, angle)));
    const double gap = std::max(distance - half_diagonal(box), distance / 4);
    const double half_arc = half_angle * circles_.speed(box);
    if (half_arc > longest_half_arc * gap && half_angle > shortest_half_angle) {
      for (const double side : {-0.5, 0.5}) add(turns, angle + side * half_angle, half_angle / 2);
      return;
    }
    const PatternFilaments* filaments =
        distance > point_like * half_diagonal(box) ? &turns.centroid() : turns.filaments(gap, section_digits);
    if (filaments == nullptr) {
      for (const std::size_t side : {0, 1}) add(turns.half(side), angle, half_angle);
      return;
    }
    const GaussRule& rule = gauss_legendre(arc_nodes);
    for (int k = 0; k < arc_nodes; ++k) {
      const Complex direction = std::polar(1.0, angle + half_angle * rule.nodes[k]);
      const Vector3 outward = circles_.outward(direction);
      const Vector3 forward = circles_.outward({-direction.imag(), direction.real()});
      for (std::size_t i = 0; i < filaments->size(); ++i) {
        const Vector3 point = circles_.centre(filaments->axial[i]) + filaments->radius[i] * outward;
        add_products(source_.flux_density(meridian(point)), {point.x, point.y, 0}, forward,
                     filaments->moments[i][0] * half_angle * rule.weights[k], sum_);
      }
    }
  }

  const PatternField::Mutuals& sum() const { return sum_; }

 private:
  PatternField& source_;
  PosedCircles circles_;
  PatternField::Mutuals sum_{};
};

}  // namespace

WireExposure::WireExposure(std::span<const Turn> turns) : turns_(filaments_of(turns)) {}

PatternField::Mutuals WireExposure::products(PatternField& source, const Pose& pose) {
  Integral integral(source, pose);
  for (int k = 0; k < first_arcs; ++k) integral.add(turns_, 2 * pi * k / first_arcs, pi / first_arcs);
  return integral.sum();
}

}  // namespace spurcast
