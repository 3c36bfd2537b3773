#include "kernels/coil/cluster_grid.hpp"

#include <array>
#include <cmath>

#include "kernels/numerics/constants.hpp"

namespace spurcast {
namespace {

// Chebyshev's nodes on [-1, 1], and the Lagrange polynomial of each as a series of Chebyshev's polynomials.
struct Interpolation {
  Lanes nodes;
  Lanes series[eight];  // by degree, then by node
};

const Interpolation& interpolation(std::size_t count) {
  static const auto all = [] {
    std::array<Interpolation, eight + 1> made{};
    for (std::size_t nodes = 1; nodes <= eight; ++nodes) {
      const auto n = static_cast<double>(nodes);
      for (std::size_t k = 0; k < nodes; ++k) {
        const double angle = pi * (static_cast<double>(k) + 0.5) / n;
        made[nodes].nodes.values[k] = std::cos(angle);
        for (std::size_t degree = 0; degree < nodes; ++degree)
          made[nodes].series[degree].values[k] =
              (degree == 0 ? 1 : 2) * std::cos(static_cast<double>(degree) * angle) / n;
      }
    }
    return made;
  }();
  return all[count];
}

// The Lagrange polynomials at x, and their slopes, by T(n + 1) = 2 x T(n) - T(n - 1).
SPURCAST_VECTORISED void evaluate(const Interpolation& rule, double x, Lanes& values, Lanes& slopes) {
  double t[eight] = {1, x};
  double slope[eight] = {0, 1};
  Eight value_sum = rule.series[0].values + x * rule.series[1].values;
  Eight slope_sum = rule.series[1].values;
  for (std::size_t n = 2; n < eight; ++n) {
    t[n] = 2 * x * t[n - 1] - t[n - 2];
    slope[n] = 2 * t[n - 1] + 2 * x * slope[n - 1] - slope[n - 2];
    value_sum += t[n] * rule.series[n].values;
    slope_sum += slope[n] * rule.series[n].values;
  }
  values.values = value_sum;
  slopes.values = slope_sum;
}

SPURCAST_VECTORISED void spread_turns(std::span<const ClusterGrid::Weights> weights, const LowTerms* sources,
                                      std::size_t rows, Lanes* rings) {
  Lanes sums[ClusterGrid::most_rows] = {};
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const ClusterGrid::Weights& turn = weights[i];
    const Lanes* x = sources[i / eight].terms;
    const Eight with_value =
        x[0].values[i % eight] * turn.axial.values + x[2].values[i % eight] * turn.axial_slope.values;
    const Eight with_slope = x[1].values[i % eight] * turn.axial.values;
#pragma GCC unroll 8
    for (std::size_t row = 0; row < ClusterGrid::most_rows; ++row) {
      sums[row].values += turn.radial.values[row] * with_value;
      sums[row].values += turn.radial_slope.values[row] * with_slope;
    }
  }
  std::copy_n(sums, rows, rings);
}

SPURCAST_VECTORISED void collect_turns(std::span<const ClusterGrid::Weights> weights, const Lanes* rings,
                                       std::size_t rows, LowTerms* potentials) {
  Lanes padded[ClusterGrid::most_rows] = {};
  std::copy_n(rings, rows, padded);
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const ClusterGrid::Weights& turn = weights[i];
    Eight values{};
    Eight slopes{};
#pragma GCC unroll 8
    for (std::size_t row = 0; row < ClusterGrid::most_rows; ++row) {
      values += turn.radial.values[row] * padded[row].values;
      slopes += turn.radial_slope.values[row] * padded[row].values;
    }
    Lanes* y = potentials[i / eight].terms;
    y[0].values[i % eight] += sum_of(values * turn.axial.values);
    y[1].values[i % eight] += sum_of(slopes * turn.axial.values);
    y[2].values[i % eight] += sum_of(values * turn.axial_slope.values);
  }
}

}  // namespace

std::vector<LowTerms> low_terms_of(const TurnTree& tree, std::span<const double> values, std::size_t stride) {
  std::vector<LowTerms> found(eights_for(tree.size()));
  for (std::size_t place = 0; place < tree.size(); ++place) {
    for (std::size_t m = 0; m < low_terms; ++m)
      found[place / eight].terms[m].values[place % eight] = values[tree.turn_at(place) * stride + m];
  }
  return found;
}

void add_low_terms(const TurnTree& tree, std::span<const LowTerms> terms, std::span<double> values,
                   std::size_t stride) {
  for (std::size_t place = 0; place < tree.size(); ++place) {
    for (std::size_t m = 0; m < low_terms; ++m)
      values[tree.turn_at(place) * stride + m] += terms[place / eight].terms[m].values[place % eight];
  }
}

// Each node divides the error by exp(asinh(gap / half the side)). A box lower than it is long gets the rows for the
// error that eight nodes leave along it, and one more for the slope.
std::size_t ClusterGrid::rows_for(const Box& box) {
  const double decay_along = eight * std::asinh(2 * least_gap);
  const double decay_for_each_row = std::asinh(2 * least_gap * box.longer_side() / box.height());
  return std::min(most_rows, 1 + static_cast<std::size_t>(std::ceil(decay_along / decay_for_each_row)));
}

// Q has a branch point on the axis, and Q / sqrt(r) has none, so that is what the polynomials follow.
ClusterGrid::ClusterGrid(RingKind kind, const TurnTree& tree, const Cluster& cluster)
    : begin_(cluster.begin), radii_(rows_for(cluster.box)), weights_(cluster.size()) {
  const Box& box = cluster.box;
  const double half_height = box.height() / 2;
  const double half_length = box.length() / 2;
  const Interpolation& across = interpolation(rows());
  const Interpolation& along = interpolation(eight);
  axials_.values = box.axial_from + half_length * (1 + along.nodes.values);
  Eight inverse_roots{};
  for (std::size_t row = 0; row < rows(); ++row) {
    radii_[row] = box.radius_from + half_height * (1 + across.nodes.values[row]);
    inverse_roots[row] = 1 / std::sqrt(radii_[row]);
  }
  for (std::size_t i = 0; i < cluster.size(); ++i) {
    const Circle& circle = tree.circle_at(begin_ + i);
    Weights& turn = weights_[i];
    evaluate(across, (circle.radius - box.radius_from) / half_height - 1, turn.radial, turn.radial_slope);
    evaluate(along, (circle.axial - box.axial_from) / half_length - 1, turn.axial, turn.axial_slope);
    // A monopole takes the mean on its circle, and a dipole the gradient times its size.
    const Eight roots = std::sqrt(circle.radius) * inverse_roots;
    const double mean = mean_gain(kind, circle);
    turn.radial_slope.values = roots * (circle.size / half_height * turn.radial_slope.values +
                                        circle.size / (2 * circle.radius) * turn.radial.values);
    turn.radial.values *= mean * roots;
    turn.axial_slope.values *= circle.size / (half_length * mean);
  }
}

void ClusterGrid::spread(std::span<const LowTerms> sources, Lanes* rings) const {
  spread_turns(weights_, &sources[begin_ / eight], rows(), rings);
}

void ClusterGrid::collect(const Lanes* rings, std::span<LowTerms> potentials) const {
  collect_turns(weights_, rings, rows(), &potentials[begin_ / eight]);
}

}  // namespace spurcast
