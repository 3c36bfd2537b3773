#include "kernels/coil/turn_tree.hpp"

#include <cmath>
#include <numeric>
#include <tuple>

#include "kernels/numerics/eights.hpp"

namespace spurcast {
namespace {

// Both were chosen by timing.
constexpr std::size_t most_in_small_winding = 200;
constexpr std::size_t most_in_leaf = 40;

}  // namespace

TurnTree::TurnTree(std::span<const Circle> circles) : turns_(circles.size()), octets_(eights_for(circles.size())) {
  if (circles.empty()) return;
  std::iota(turns_.begin(), turns_.end(), 0);
  clusters_.push_back({.begin = 0, .end = circles.size()});
  for (std::size_t index = 0; index < clusters_.size(); ++index) split(index, circles);
  for (const std::size_t turn : turns_) circles_.push_back(circles[turn]);
}

// Finds a cluster's box, and halves it across the longer side.
void TurnTree::split(std::size_t index, std::span<const Circle> circles) {
  Cluster& cluster = clusters_[index];
  const std::span<std::size_t> members = std::span(turns_).subspan(cluster.begin, cluster.size());
  Box box{HUGE_VAL, -HUGE_VAL, HUGE_VAL, -HUGE_VAL};
  for (const std::size_t turn : members) {
    const Circle& circle = circles[turn];
    box.radius_from = std::min(box.radius_from, std::max(0.0, circle.radius - circle.size));
    box.radius_to = std::max(box.radius_to, circle.radius + circle.size);
    box.axial_from = std::min(box.axial_from, circle.axial - circle.size);
    box.axial_to = std::max(box.axial_to, circle.axial + circle.size);
    cluster.thickest = std::max(cluster.thickest, circle.size);
  }
  cluster.box = box;
  if (cluster.size() <= eight) {
    octets_[cluster.begin / eight] = index;
    return;
  }
  const bool is_long = box.length() > box.height();
  const std::size_t half = eights_for(cluster.size()) / 2 * eight;
  std::ranges::nth_element(members, members.begin() + static_cast<std::ptrdiff_t>(half), {}, [&](std::size_t turn) {
    const Circle& circle = circles[turn];
    return is_long ? std::tuple(circle.axial, circle.radius) : std::tuple(circle.radius, circle.axial);
  });
  cluster.halves = clusters_.size();
  const Cluster lower{.begin = cluster.begin, .end = cluster.begin + half};
  const Cluster upper{.begin = lower.end, .end = cluster.end};
  clusters_.insert(clusters_.end(), {lower, upper});
}

bool TurnTree::is_small() const { return size() <= most_in_small_winding; }

bool TurnTree::is_leaf(const Cluster& cluster) const { return is_small() || cluster.size() <= most_in_leaf; }

std::vector<std::size_t> TurnTree::octets_near(std::size_t octet, double closeness) const {
  const Cluster& own = clusters_[octets_[octet]];
  const double reach = 1 / std::sqrt(closeness);
  std::vector<std::size_t> found;
  std::vector<std::size_t> waiting = {0};
  while (!waiting.empty()) {
    const Cluster& other = clusters_[waiting.back()];
    waiting.pop_back();
    if (other.begin > own.begin || own.box.gap_to(other.box) > reach * (own.thickest + other.thickest)) continue;
    if (other.halves == 0) {
      found.push_back(other.begin / eight);
    } else {
      waiting.push_back(other.halves + 1);
      waiting.push_back(other.halves);
    }
  }
  return found;
}

}  // namespace spurcast
