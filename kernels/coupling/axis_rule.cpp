#include "kernels/coupling/axis_rule.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <tuple>

#include "kernels/coupling/moment_rule.hpp"
#include "kernels/coupling/source_tree.hpp"
#include "kernels/numerics/constants.hpp"
#include "kernels/numerics/eights.hpp"
#include "kernels/numerics/gauss.hpp"

namespace spurcast {
namespace {

// Half as many again as the largest rule matches, so that its defects can be seen.
constexpr int moment_count = 48;
// Gauss rules of so many nodes integrate every moment exactly.
constexpr int exact_nodes = moment_count / 2 + 2;
// The nodes reach beyond a long coil's ends by this share of its radius.
constexpr double overhang = 0.3;
// The relative rounding error of the field at a node.
constexpr double field_rounding = 1e-14;

// Adds the fluxes through one ring of the harmonic fields that are T_k on the axis; lengths are in half lengths.
// The integral over t is by Gauss's rule for the weight sin^2 t (Abramowitz and Stegun, 25.4.40).
// The other half of the angles gives the complex conjugate, so only the real parts count.
SPURCAST_VECTORISED void add_ring(double radius, double axial, double area, std::array<Lanes, moment_count>& moments) {
  // Each lane has one angle. The spare ones have a cosine of 1, and so no weight.
  static const auto cosines = [] {
    std::array<double, eight * eights_for(exact_nodes / 2)> values{};
    values.fill(1);
    for (int k = 0; k < exact_nodes / 2; ++k) values[k] = std::cos(pi * (k + 1) / (exact_nodes + 1));
    return values;
  }();
  for (std::size_t first = 0; first < cosines.size(); first += eight) {
    const Eight c = eight_at(&cosines[first]);
    const ComplexLanes x{Eight{} + axial, radius * c};
    // T_{k+1} = 2 x T_k - T_{k-1}, from T_0 = 1 and T_{-1} = x.
    ComplexLanes term{area * 4 * (1 - c * c) / (exact_nodes + 1), Eight{}};
    ComplexLanes before = term * x;
    for (Lanes& moment : moments) {
      moment.values += term.real;
      const ComplexLanes product = x * term;
      const ComplexLanes next{2 * product.real - before.real, 2 * product.imaginary - before.imaginary};
      before = term;
      term = next;
    }
  }
}

// Sets the coil's area, and returns its moments over that area.
std::array<double, moment_count> coil_moments(const std::vector<Ring>& rings, AxisRules& coil) {
  const double h = coil.half_length;
  // Over a narrow ring the polynomials hardly vary, and fewer nodes do.
  const auto rule_over = [&](double width) -> const GaussRule& {
    return gauss_legendre(width == 0 ? 1 : std::min(exact_nodes, 3 + static_cast<int>(moment_count * width / h)));
  };
  std::array<Lanes, moment_count> sums{};
  for (const Ring& ring : rings) {
    const GaussRule& across = rule_over(ring.height);
    const GaussRule& along = rule_over(ring.length);
    for (std::size_t i = 0; i < across.nodes.size(); ++i) {
      const double radius = ring.radius + ring.height / 2 * across.nodes[i];
      for (std::size_t j = 0; j < along.nodes.size(); ++j) {
        const double area = ring.turns * pi * radius * radius * across.weights[i] * along.weights[j] / 4;
        add_ring(radius / h, (ring.axial + ring.length / 2 * along.nodes[j] - coil.centre) / h, area, sums);
        coil.area += std::abs(area);
      }
    }
  }
  std::array<double, moment_count> moments{};
  for (int k = 0; k < moment_count; ++k) moments[k] = sum_of(sums[k].values) / coil.area;
  return moments;
}

// The same. A coil often stays as it is while the other varies from sample to sample, so the latest are remembered.
std::array<double, moment_count> recent_coil_moments(const std::vector<Ring>& rings, AxisRules& coil) {
  struct Known {
    std::vector<Ring> rings;
    std::array<double, moment_count> moments;
    double area;
  };
  constexpr std::size_t most_known = 16;  // a long coil is also taken in halves
  thread_local std::deque<Known> known;
  const auto numbers = [](const Ring& r) { return std::tie(r.radius, r.axial, r.height, r.length, r.turns); };
  for (const Known& each : known) {
    if (!std::ranges::equal(each.rings, rings, {}, numbers, numbers)) continue;
    coil.area = each.area;
    return each.moments;
  }
  if (known.size() == most_known) known.pop_back();
  const std::array<double, moment_count> moments = coil_moments(rings, coil);
  known.push_front({rings, moments, coil.area});
  return moments;
}

// Of the ellipse through a point, with foci at -1 and 1: the sum of its semi-axes.
double bernstein_parameter(Complex point) {
  const double semi_major = (std::abs(point - 1.0) + std::abs(point + 1.0)) / 2;
  return semi_major + std::sqrt(semi_major * semi_major - 1);
}

}  // namespace

AxisRules make_axis_rules(const std::vector<Ring>& rings, double tolerance) {
  const Ring box = bounding_ring(rings);
  const double outer = box.radius + box.height / 2;
  AxisRules coil{.centre = box.axial, .half_length = std::max(box.length / 2 + overhang * outer, outer)};
  const double h = coil.half_length;
  const std::array<double, moment_count> moments = recent_coil_moments(rings, coil);
  const double corner_parameter = bernstein_parameter({box.length / 2 / h, outer / h});

  for (int nodes = lane_padding; nodes <= most_rule_nodes; nodes += lane_padding) {
    AxisRule rule{gauss_legendre(nodes).nodes, matched_weights(nodes, moments)};
    for (double& weight : rule.weights) {
      rule.amplification += std::abs(weight);
      weight *= coil.area;
    }
    if (!coil.rules.empty() && rule.amplification * field_rounding > tolerance) break;
    for (double& position : rule.positions) position = box.axial + h * position;
    std::array<double, moment_count> defects{};
    record_defects(nodes, moments, defects);
    const double parameter = least_parameter(defects, flux_density_growth, corner_parameter, tolerance);
    rule.least_focal_sum = h * (parameter + 1 / parameter);
    coil.rules.push_back(std::move(rule));
  }
  return coil;
}

}  // namespace spurcast
