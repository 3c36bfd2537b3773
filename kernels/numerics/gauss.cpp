#include "kernels/numerics/gauss.hpp"

#include <cmath>

#include "kernels/numerics/constants.hpp"
#include "kernels/numerics/lazy_table.hpp"

namespace spurcast {
namespace {

// The nodes are the zeros of Legendre's polynomial P, and the weights 2 / ((1 - x^2) P'(x)^2): Abramowitz and Stegun,
// 25.4.29.
GaussRule make_rule(int order) {
  GaussRule rule{std::vector<double>(order), std::vector<double>(order)};
  for (int i = 0; i < (order + 1) / 2; ++i) {
    double x = 2 * i + 1 == order ? 0.0 : std::cos(pi * (i + 0.75) / (order + 0.5));
    double slope = 1;
    // Newton on the Legendre recurrence; the first guess is good enough for five steps to converge.
    for (int step = 0; step < 6; ++step) {
      double value = 1;
      double previous = 0;
      for (int n = 1; n <= order; ++n) {
        const double next = ((2 * n - 1) * x * value - (n - 1) * previous) / n;
        previous = value;
        value = next;
      }
      slope = order * (x * value - previous) / (x * x - 1);
      x -= value / slope;
    }
    rule.nodes[i] = -x;
    rule.nodes[order - 1 - i] = x;
    rule.weights[i] = 2 / ((1 - x * x) * slope * slope);
    rule.weights[order - 1 - i] = rule.weights[i];
  }
  return rule;
}

}  // namespace

const GaussRule& gauss_legendre(int order) {
  static LazyTable<GaussRule, max_gauss_order> rules;
  return rules.at(order - 1, [order] { return make_rule(order); });
}

}  // namespace spurcast
