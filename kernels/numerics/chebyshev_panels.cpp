#include "kernels/numerics/chebyshev_panels.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace spurcast {
namespace {

// A delay of 1.5 radians across a panel is then met to 1e-10.
constexpr std::size_t node_count = 10;

struct Node {
  double place;   // from 0 to 1
  double weight;  // in the barycentric formula (Berrut and Trefethen, SIAM Review 46, 2004)
};

const std::array<Node, node_count>& nodes() {
  static const std::array<Node, node_count> all = [] {
    std::array<Node, node_count> made{};
    for (std::size_t k = 0; k < node_count; ++k) {
      const double angle = pi * (static_cast<double>(k) + 0.5) / node_count;
      made[k] = {(1 - std::cos(angle)) / 2, k % 2 == 0 ? std::sin(angle) : -std::sin(angle)};
    }
    return made;
  }();
  return all;
}

}  // namespace

const ChebyshevPanels::Samples& ChebyshevPanels::samples(std::int64_t panel) const {
  const std::lock_guard lock(guard_);
  if (const auto known = panels_.find(panel); known != panels_.end()) return known->second;
  Samples made;
  for (const Node& node : nodes()) made.push_back(functions_((static_cast<double>(panel) + node.place) * width_));
  return panels_.emplace(panel, std::move(made)).first->second;
}

void ChebyshevPanels::evaluate(double x, std::span<Complex> values) const {
  constexpr double on_a_node = 1e-100;  // in place of a distance of 0, which leaves that node's sample alone
  const double panel = std::floor(x / width_);
  const Samples& known = samples(static_cast<std::int64_t>(panel));
  std::ranges::fill(values, 0);
  double total = 0;
  for (std::size_t k = 0; k < node_count; ++k) {
    const double distance = x / width_ - panel - nodes()[k].place;
    const double weight = nodes()[k].weight / (distance == 0 ? on_a_node : distance);
    total += weight;
    for (std::size_t i = 0; i < values.size(); ++i) values[i] += weight * known[k][i];
  }
  for (Complex& value : values) value /= total;
}

}  // namespace spurcast
