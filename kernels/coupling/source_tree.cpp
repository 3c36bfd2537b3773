#include "kernels/coupling/source_tree.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/coupling/moment_rule.hpp"
#include "kernels/coupling/pose.hpp"
#include "kernels/numerics/gauss.hpp"

namespace spurcast {
namespace {

double raised(double radius, int power) { return power == 2 ? radius * radius : radius; }

// Moments of an interval's uniform density times its position to a power, in a box's coordinate.
void interval_moments(double centre, double width, int power, double box_centre, double box_width,
                      std::span<double> moments) {
  std::ranges::fill(moments, 0);
  const GaussRule& rule = gauss_legendre(width == 0 ? 1 : static_cast<int>(moments.size()) / 2 + 2);
  for (std::size_t k = 0; k < rule.nodes.size(); ++k) {
    const double x = centre + width / 2 * rule.nodes[k];
    add_moments(box_width > 0 ? 2 * (x - box_centre) / box_width : 0,
                rule.weights[k] / 2 * (power > 0 ? raised(x, power) : 1), moments);
  }
}

}  // namespace

Ring bounding_ring(const std::vector<Ring>& rings) {
  double inner = HUGE_VAL, outer = -HUGE_VAL, bottom = HUGE_VAL, top = -HUGE_VAL;
  for (const Ring& ring : rings) {
    inner = std::min(inner, ring.radius - ring.height / 2);
    outer = std::max(outer, ring.radius + ring.height / 2);
    bottom = std::min(bottom, ring.axial - ring.length / 2);
    top = std::max(top, ring.axial + ring.length / 2);
  }
  const auto width = [&](double span) { return span > 1e-12 * outer ? span : 0; };
  return {(inner + outer) / 2, (bottom + top) / 2, width(outer - inner), width(top - bottom)};
}

std::vector<Ring> half_of(const std::vector<Ring>& rings, int side) {
  const Ring box = bounding_ring(rings);
  const bool radial = box.height > box.length;
  double Ring::*const position = radial ? &Ring::radius : &Ring::axial;
  double Ring::*const width = radial ? &Ring::height : &Ring::length;
  const double cut = box.*position;
  std::vector<Ring> half;
  for (Ring ring : rings) {
    const double from = side == 0 ? ring.*position - ring.*width / 2 : std::max(cut, ring.*position - ring.*width / 2);
    const double to = side == 0 ? std::min(cut, ring.*position + ring.*width / 2) : ring.*position + ring.*width / 2;
    if (ring.*width == 0 ? (ring.*position < cut) != (side == 0) : to <= from) continue;
    if (ring.*width > 0) ring.turns *= (to - from) / ring.*width;
    ring.*position = (from + to) / 2;
    ring.*width = to - from;
    half.push_back(ring);
  }
  return half;
}

SourceTree::SourceTree(std::vector<Ring> rings, Demand demand)
    : rings_(std::move(rings)), demand_(demand), box_(bounding_ring(rings_)) {
  const bool thin = std::ranges::all_of(rings_, [](const Ring& ring) { return ring.height == 0 && ring.length == 0; });
  for (const Ring& ring : rings_) {
    weight_ += std::abs(ring.turns) * raised(ring.radius, demand.radius_power);
    if (thin)
      exact_.radius.push_back(ring.radius), exact_.axial.push_back(ring.axial), exact_.current.push_back(ring.turns);
  }
}

void SourceTree::prepare() {
  moments_.assign(std::size_t{moment_count} * moment_count, 0);
  std::array<double, moment_count> radial{}, axial{};
  for (const Ring& ring : rings_) {
    interval_moments(ring.radius, ring.height, demand_.radius_power, box_.radius, box_.height, radial);
    interval_moments(ring.axial, ring.length, 0, box_.axial, box_.length, axial);
    for (int k = 0; k < moment_count; ++k) {
      for (int j = 0; j < moment_count; ++j) moments_[k * moment_count + j] += ring.turns * radial[k] * axial[j];
    }
  }
  for (const int side : {0, 1}) {
    const double half = (side == 0 ? box_.height : box_.length) / 2;
    for (int nodes = 1; nodes <= most_nodes && half > 0; ++nodes) {
      std::array<double, moment_count> defects{}, line{};
      for (int other = 0; other < 3; ++other) {
        // Higher moments across the other way meet smaller coefficients.
        for (int k = 0; k < moment_count; ++k)
          line[k] = moments_[side == 0 ? k * moment_count + other : other * moment_count + k] / weight_ / (1 + other);
        record_defects(nodes, line, defects);
      }
      const double parameter = least_parameter(defects, demand_.growth, 1, demand_.tolerance);
      least_distance_[side][nodes] = half * (parameter - 1 / parameter) / 2;
    }
  }
}

const Filaments& SourceTree::rule(int across, int along) {
  if (!exact_.radius.empty() && exact_.radius.size() <= static_cast<std::size_t>(across) * along) return exact_;
  Filaments& made = rules_[across * (most_nodes + 1) + along];
  if (!made.radius.empty()) return made;
  if (moments_.empty()) prepare();
  std::vector<std::vector<double>> rows;
  rows.reserve(across);
  for (int k = 0; k < across; ++k)
    rows.push_back(matched_weights(along, std::span(moments_).subspan(k * moment_count)));
  std::vector<double> column(across);
  for (int j = 0; j < along; ++j) {
    for (int k = 0; k < across; ++k) column[k] = rows[k][j];
    const std::vector<double> weights = matched_weights(across, column);
    for (int k = 0; k < across; ++k) {
      made.radius.push_back(box_.radius + box_.height / 2 * gauss_legendre(across).nodes[k]);
      made.axial.push_back(box_.axial + box_.length / 2 * gauss_legendre(along).nodes[j]);
      made.current.push_back(weights[k] / raised(made.radius.back(), demand_.radius_power));
    }
  }
  return made;
}

const Filaments* SourceTree::filaments(double distance) {
  if (is_exact()) return &exact_;
  if (weight_ == 0) return &coarse();
  if (moments_.empty()) prepare();
  std::array<int, 2> nodes = {1, 1};
  for (const int side : {0, 1}) {
    while (nodes[side] <= most_nodes && least_distance_[side][nodes[side]] > std::max(distance, 0.0)) ++nodes[side];
  }
  if (std::max(nodes[0], nodes[1]) <= most_nodes) return &rule(nodes[0], nodes[1]);
  return exact_.radius.empty() || exact_.radius.size() > 128 ? nullptr : &exact_;
}

SourceTree& SourceTree::child(int side) {
  if (children_[side]) return *children_[side];
  return *(children_[side] = std::make_unique<SourceTree>(half_of(rings_, side), demand_));
}

void SourceTree::add_field(double rho, double z, double& radial, double& axial, int depth) {
  constexpr int deepest = 24;
  const Filaments* rings = filaments(signed_distance(box_, {rho, z}));
  if (rings == nullptr && depth < deepest) {
    for (const int side : {0, 1}) child(side).add_field(rho, z, radial, axial, depth + 1);
    if (depth > 8) children_ = {};  // these serve this point alone
    return;
  }
  double lanes[4][lane_padding];
  std::ranges::fill(lanes[0], rho);
  std::ranges::fill(lanes[1], z);
  filament_field(rings != nullptr ? *rings : coarse(), lane_padding, lanes[0], lanes[1], lanes[2], lanes[3]);
  radial += lanes[2][0];
  axial += lanes[3][0];
}

}  // namespace spurcast
