#include "kernels/coupling/moment_rule.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "kernels/numerics/dense.hpp"
#include "kernels/numerics/gauss.hpp"

namespace spurcast {
namespace {

struct Nodes {
  Matrix chebyshev;  // moment by node
  Lu factors;
};

const Nodes& nodes_of(int count) {
  thread_local std::array<Nodes, most_rule_nodes + 1> all;
  Nodes& nodes = all.at(count);
  if (nodes.chebyshev.rows() > 0) return nodes;
  nodes.chebyshev.reset(most_moments, count);
  Matrix square(count, count);
  for (int i = 0; i < count; ++i) {
    add_moments<double>(gauss_legendre(count).nodes[i], 1, {&nodes.chebyshev(0, i), most_moments});
    std::copy_n(&nodes.chebyshev(0, i), count, &square(0, i));
  }
  nodes.factors.factor(square);
  return nodes;
}

}  // namespace

std::vector<double> matched_weights(int nodes, std::span<const double> moments) {
  std::vector<double> weights(moments.begin(), moments.begin() + nodes);
  nodes_of(nodes).factors.solve(weights);
  return weights;
}

void record_defects(int nodes, std::span<const double> moments, std::span<double> defects) {
  std::array<double, most_moments> made{};
  nodes_of(nodes).chebyshev.multiply(matched_weights(nodes, moments).data(), made.data());
  for (std::size_t k = nodes; k < defects.size(); ++k)
    defects[k] = std::max(defects[k], std::abs(moments[k] - made[k]));
}

double least_parameter(std::span<const double> defects, int growth, double source_parameter, double tolerance) {
  std::array<double, most_moments> terms{};
  const std::size_t count = defects.size();
  for (std::size_t k = 1; k < count; ++k) {
    const auto n = static_cast<double>(k);
    terms[k] = 2 * defects[k] * (growth > 0 ? (n + 1) * (n + 2) / 2 : growth == 0 ? 1 : 1 / n);
  }
  const double tail = std::max({terms[count - 1], terms[count - 2], 1.0});
  double low = 0;  // of 1 / parameter
  double high = 0.8 / source_parameter;
  for (int step = 0; step < 14; ++step) {
    const double x = low > 0 ? (low + high) / 2 : high / 4;
    double error = tail * source_parameter / (1 - x * source_parameter);
    for (std::size_t k = count; k-- > 0;) error = error * x + terms[k];
    (error <= tolerance ? low : high) = x;
  }
  return 1 / low;
}

}  // namespace spurcast
