#include "kernels/coupling/axis_rule.hpp"

#include <array>
#include <cmath>

#include "kernels/coupling/moment_rule.hpp"
#include "kernels/coupling/source_tree.hpp"
#include "kernels/numerics/constants.hpp"
#include "kernels/numerics/gauss.hpp"

namespace spurcast {
namespace {

constexpr int count = 48;

// Adds the fluxes through one ring of the harmonic fields that are T_k on the axis; lengths are in half lengths.
void add_ring(double radius, double axial, double area, std::span<Complex> moments) {
  constexpr int angles = count / 2 + 2;  // exact for these polynomials
  static const auto cosines = [] {
    std::array<double, angles / 2> values{};
    for (int k = 0; k < angles / 2; ++k) values[k] = std::cos(pi * (k + 1) / (angles + 1));
    return values;
  }();
  // The other half of the angles gives the complex conjugate.
  for (const double c : cosines)
    add_moments<Complex>({axial, radius * c}, area * 4 * (1 - c * c) / (angles + 1), moments);
}

}  // namespace

AxisRules make_axis_rules(const std::vector<Ring>& rings, double tolerance) {
  const Ring box = bounding_ring(rings);
  const double outer = box.radius + box.height / 2;
  AxisRules made{box.axial, std::max(box.length / 2 + 0.3 * outer, outer)};
  const double h = made.half_length;

  std::array<Complex, count> sums{};
  const auto rule_for = [&](double width) -> const GaussRule& {
    return gauss_legendre(width == 0 ? 1 : std::min(count / 2 + 2, 3 + static_cast<int>(count * width / h)));
  };
  for (const Ring& ring : rings) {
    const GaussRule& across = rule_for(ring.height);
    const GaussRule& along = rule_for(ring.length);
    for (std::size_t i = 0; i < across.nodes.size(); ++i) {
      const double radius = ring.radius + ring.height / 2 * across.nodes[i];
      for (std::size_t j = 0; j < along.nodes.size(); ++j) {
        const double area = ring.turns * pi * radius * radius * across.weights[i] * along.weights[j] / 4;
        add_ring(radius / h, (ring.axial + ring.length / 2 * along.nodes[j] - box.axial) / h, area, sums);
        made.area += std::abs(area);
      }
    }
  }
  std::array<double, count> moments{};
  for (int k = 0; k < count; ++k) moments[k] = sums[k].real() / made.area;

  const Complex corner(box.length / 2 / h, outer / h);
  const double focal = (std::abs(corner - 1.0) + std::abs(corner + 1.0)) / 2;
  const double source_parameter = focal + std::sqrt(focal * focal - 1);
  for (int nodes = lane_padding; nodes <= most_rule_nodes; nodes += lane_padding) {
    AxisRule rule{gauss_legendre(nodes).nodes, matched_weights(nodes, moments)};
    for (double& weight : rule.weights) rule.amplification += std::abs(weight), weight *= made.area;
    if (nodes > static_cast<int>(lane_padding) && rule.amplification * 1e-14 > tolerance)
      break;  // rounding would outgrow the error
    for (double& position : rule.positions) position = box.axial + h * position;
    std::array<double, count> defects{};
    record_defects(nodes, moments, defects);
    const double parameter = least_parameter(defects, 1, source_parameter, tolerance);
    rule.least_focal_sum = h * (parameter + 1 / parameter);
    made.rules.push_back(std::move(rule));
  }
  return made;
}

}  // namespace spurcast
