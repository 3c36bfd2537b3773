#include "kernels/bodies/pattern_axis.hpp"

#include <algorithm>

#include "kernels/coupling/moment_rule.hpp"
#include "kernels/numerics/gauss.hpp"

namespace spurcast {
namespace {

constexpr std::size_t moment_count = 32;
constexpr std::array node_counts = {4, 6, 8, 12, 16, 20};
constexpr double tolerance = 1e-3;  // of a bound that takes the sources for dipoles, and is far above the error
// The tabulated field's errors differ from node to node, and the weights must not magnify them by more than this.
constexpr double most_amplification = 3;

using Moments = std::array<PatternValues, moment_count>;

// The fluxes of the harmonic fields that are T_k on the axis. Each is a mean over an angle t with the weight sin^2 t,
// which Gauss's rule of 16 nodes gives exactly (Abramowitz and Stegun, 25.4.40). Half of them mirror the others.
SPURCAST_VECTORISED void add_fluxes(const PatternFilaments& filaments, double centre, double half_length,
                                    Moments& sums) {
  constexpr int angles = 8;
  Eight cosines = {};
  for (int k = 0; k < angles; ++k) cosines[k] = std::cos(pi * (k + 1) / (2 * angles + 1));
  const Eight weights = (1 - cosines * cosines) * (4 * pi / (2 * angles + 1));
  for (std::size_t i = 0; i < filaments.size(); ++i) {
    // T_k(x + j y), by the recurrence from T_-1 = T_1.
    const double x = (filaments.axial[i] - centre) / half_length;
    const Eight y = cosines * (filaments.radius[i] / half_length);
    Eight real = weights;
    Eight imaginary = {};
    Eight real_before = weights * x;
    Eight imaginary_before = weights * y;
    for (PatternValues& sum : sums) {
      const double flux = ((real[0] + real[1]) + (real[2] + real[3])) + ((real[4] + real[5]) + (real[6] + real[7]));
      lanes(sum) += flux * lanes(filaments.moments[i]);
      const Eight next_real = 2 * (x * real - y * imaginary) - real_before;
      const Eight next_imaginary = 2 * (x * imaginary + y * real) - imaginary_before;
      real_before = real;
      imaginary_before = imaginary;
      real = next_real;
      imaginary = next_imaginary;
    }
  }
}

}  // namespace

double focal_distance(const Ring& box) {
  constexpr double overhang = 0.3;  // of a long coil's radius
  const double outer = box.radius + box.height / 2;
  return std::max(box.length / 2 + overhang * outer, outer);
}

std::vector<PatternAxisRule> make_pattern_axis_rules(const PatternFilaments& filaments, const Ring& box) {
  const double half_length = focal_distance(box);
  Moments sums{};
  add_fluxes(filaments, box.axial, half_length, sums);
  const double area = std::abs(sums[0][0]);
  if (!(area > 0)) return {};
  // The ellipse through the box's corners, by the sum of its semi-axes.
  const Complex corner = Complex(box.length / 2, box.radius + box.height / 2) / half_length;
  const double semi_major = (std::abs(corner - 1.0) + std::abs(corner + 1.0)) / 2;
  const double corner_parameter = semi_major + std::sqrt(semi_major * semi_major - 1);

  std::vector<PatternAxisRule> rules;
  for (const int nodes : node_counts) {
    PatternAxisRule rule{gauss_legendre(nodes).nodes, std::vector<PatternValues>(nodes)};
    for (double& position : rule.positions) position = box.axial + half_length * position;
    std::array<double, moment_count> defects{};
    for (std::size_t p = 0; p < most_patterns; ++p) {
      std::array<double, moment_count> moments{};
      for (std::size_t k = 0; k < moment_count; ++k) moments[k] = sums[k][p] / area;
      const std::vector<double> weights = matched_weights(nodes, moments);
      double amplification = 0;
      for (int i = 0; i < nodes; ++i) {
        amplification += std::abs(weights[i]);
        rule.weights[i][p] = area * weights[i];
      }
      if (!(amplification <= most_amplification)) return rules;
      record_defects(nodes, moments, defects);
    }
    const double parameter = least_parameter(defects, flux_density_growth, corner_parameter, tolerance);
    rule.least_focal_sum = half_length * (parameter + 1 / parameter);
    rules.push_back(std::move(rule));
  }
  return rules;
}

}  // namespace spurcast
