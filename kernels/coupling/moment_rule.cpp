#include "kernels/coupling/moment_rule.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "kernels/numerics/dense.hpp"
#include "kernels/numerics/gauss.hpp"
#include "kernels/numerics/lazy_table.hpp"

namespace spurcast {
namespace {

// The tail of the error is a geometric series, whose ratio is kept below this.
constexpr double greatest_tail_ratio = 0.8;
constexpr int search_steps = 14;

struct NodeSystem {
  Matrix chebyshev;  // T_k in row k, at the node of each column
  Lu factors;        // of its top square
};

NodeSystem make_system(int nodes) {
  NodeSystem system;
  system.chebyshev.reset(most_moments, nodes);
  Matrix square(nodes, nodes);
  for (int i = 0; i < nodes; ++i) {
    add_moments(gauss_legendre(nodes).nodes[i], 1, {&system.chebyshev(0, i), most_moments});
    std::copy_n(&system.chebyshev(0, i), nodes, &square(0, i));
  }
  system.factors.factor(square);
  return system;
}

const NodeSystem& system_of(int nodes) {
  static LazyTable<NodeSystem, most_rule_nodes + 1> systems;
  return systems.at(nodes, [nodes] { return make_system(nodes); });
}

}  // namespace

std::vector<double> matched_weights(int nodes, std::span<const double> moments) {
  std::vector<double> weights(moments.begin(), moments.begin() + nodes);
  system_of(nodes).factors.solve(weights);
  return weights;
}

void record_defects(int nodes, std::span<const double> moments, std::span<double> defects) {
  std::array<double, most_moments> made{};
  system_of(nodes).chebyshev.multiply(matched_weights(nodes, moments).data(), made.data());
  for (std::size_t k = nodes; k < defects.size(); ++k)
    defects[k] = std::max(defects[k], std::abs(moments[k] - made[k]));
}

double least_parameter(std::span<const double> defects, int growth, double source_parameter, double tolerance) {
  // The error is a power series in x = 1 / parameter, with these coefficients.
  std::array<double, most_moments> terms{};
  const std::size_t count = defects.size();
  for (std::size_t k = 1; k < count; ++k) {
    const auto n = static_cast<double>(k);
    terms[k] = 2 * defects[k] * (growth == flux_density_growth ? (n + 1) * (n + 2) / 2 : 1 / n);
  }
  // Of the last two, since a symmetric source has no odd moments.
  const double tail = std::max({terms[count - 1], terms[count - 2], 1.0});
  double holds = 0;
  double fails = greatest_tail_ratio / source_parameter;
  for (int step = 0; step < search_steps; ++step) {
    // Quarter x until the tolerance holds, then bisect.
    const double x = holds > 0 ? (holds + fails) / 2 : fails / 4;
    double error = tail * source_parameter / (1 - x * source_parameter);
    for (std::size_t k = count; k-- > 0;) error = error * x + terms[k];
    if (error <= tolerance) {
      holds = x;
    } else {
      fails = x;
    }
  }
  return 1 / holds;
}

}  // namespace spurcast
