#include "kernels/coupling/source_tree.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/coupling/pose.hpp"
#include "kernels/numerics/gauss.hpp"

namespace spurcast {
namespace {

// A box that is thinner than this share of its radius is a sheet, and its width mere rounding.
constexpr double thinnest_box = 1e-12;
// A rule's defects one way are sought in so many moments of the other way.
constexpr int crossing_moments = 3;
// Where no rule holds, up to so many filaments are summed as they are rather than divided.
constexpr std::size_t most_exact_filaments = 128;
// For the field at a point on or in the winding: halvings in all, and those that are kept for the next point.
constexpr int deepest_level = 24;
constexpr int deepest_kept_level = 8;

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

// The fewest nodes that hold at this distance; beyond the last where none do.
int nodes_for(std::span<const double> least_distances, double distance) {
  std::size_t nodes = 1;
  while (nodes < least_distances.size() && least_distances[nodes] > std::max(distance, 0.0)) ++nodes;
  return static_cast<int>(nodes);
}

}  // namespace

Ring bounding_ring(const std::vector<Ring>& rings) {
  double inner = HUGE_VAL;
  double outer = -HUGE_VAL;
  double bottom = HUGE_VAL;
  double top = -HUGE_VAL;
  for (const Ring& ring : rings) {
    inner = std::min(inner, ring.radius - ring.height / 2);
    outer = std::max(outer, ring.radius + ring.height / 2);
    bottom = std::min(bottom, ring.axial - ring.length / 2);
    top = std::max(top, ring.axial + ring.length / 2);
  }
  const auto width = [&](double span) { return span > thinnest_box * outer ? span : 0; };
  return {(inner + outer) / 2, (bottom + top) / 2, width(outer - inner), width(top - bottom)};
}

std::vector<Ring> half_of(const std::vector<Ring>& rings, int side) {
  const Ring box = bounding_ring(rings);
  const bool radial = box.height > box.length;
  const bool lower = side == 0;
  const double cut = radial ? box.radius : box.axial;
  std::vector<Ring> half;
  for (Ring ring : rings) {
    double& position = radial ? ring.radius : ring.axial;
    double& width = radial ? ring.height : ring.length;
    const double from = lower ? position - width / 2 : std::max(cut, position - width / 2);
    const double to = lower ? std::min(cut, position + width / 2) : position + width / 2;
    const bool on_this_side = width == 0 ? (position < cut) == lower : from < to;
    if (!on_this_side) continue;
    if (width > 0) ring.turns *= (to - from) / width;
    position = (from + to) / 2;
    width = to - from;
    half.push_back(ring);
  }
  return half;
}

SourceTree::SourceTree(std::vector<Ring> rings, Demand demand)
    : rings_(std::move(rings)), demand_(demand), box_(bounding_ring(rings_)) {
  const bool thin = std::ranges::all_of(rings_, [](const Ring& ring) { return ring.height == 0 && ring.length == 0; });
  for (const Ring& ring : rings_) {
    weight_ += std::abs(ring.turns) * raised(ring.radius, demand.radius_power);
    if (!thin) continue;
    exact_.radius.push_back(ring.radius);
    exact_.axial.push_back(ring.axial);
    exact_.current.push_back(ring.turns);
  }
}

void SourceTree::prepare() {
  moments_.assign(std::size_t{moment_count} * moment_count, 0);
  std::array<double, moment_count> radial{};
  std::array<double, moment_count> axial{};
  for (const Ring& ring : rings_) {
    interval_moments(ring.radius, ring.height, demand_.radius_power, box_.radius, box_.height, radial);
    interval_moments(ring.axial, ring.length, 0, box_.axial, box_.length, axial);
    for (int k = 0; k < moment_count; ++k) {
      for (int j = 0; j < moment_count; ++j) moments_[k * moment_count + j] += ring.turns * radial[k] * axial[j];
    }
  }
  across_reach_ = least_distances(Way::across);
  along_reach_ = least_distances(Way::along);
}

SourceTree::Reach SourceTree::least_distances(Way way) const {
  const double half = (way == Way::across ? box_.height : box_.length) / 2;
  Reach distances{};
  for (int nodes = 1; nodes <= most_nodes && half > 0; ++nodes) {
    std::array<double, moment_count> defects{};
    std::array<double, moment_count> line{};
    for (int other = 0; other < crossing_moments; ++other) {
      for (int k = 0; k < moment_count; ++k) {
        const double moment = moments_[way == Way::across ? k * moment_count + other : other * moment_count + k];
        // Higher moments across the other way meet smaller coefficients.
        line[k] = moment / weight_ / (1 + other);
      }
      record_defects(nodes, line, defects);
    }
    // The whole Bernstein ellipse lies within its semi-minor axis of the interval.
    const double parameter = least_parameter(defects, demand_.growth, 1, demand_.tolerance);
    distances[nodes] = half * (parameter - 1 / parameter) / 2;
  }
  return distances;
}

// The product of two moment rules: each radial moment is matched along the axis, then each axial node's across it.
const Filaments& SourceTree::rule(int across, int along) {
  if (!exact_.radius.empty() && exact_.radius.size() <= static_cast<std::size_t>(across) * along) return exact_;
  Filaments& made = rules_[across * (most_nodes + 1) + along];
  if (!made.radius.empty()) return made;
  if (moments_.empty()) prepare();
  std::vector<std::vector<double>> rows;
  rows.reserve(across);
  for (int k = 0; k < across; ++k)
    rows.push_back(matched_weights(along, std::span(moments_).subspan(k * moment_count)));
  const GaussRule& radial = gauss_legendre(across);
  const GaussRule& axial = gauss_legendre(along);
  std::vector<double> column(across);
  for (int j = 0; j < along; ++j) {
    for (int k = 0; k < across; ++k) column[k] = rows[k][j];
    const std::vector<double> weights = matched_weights(across, column);
    for (int k = 0; k < across; ++k) {
      made.radius.push_back(box_.radius + box_.height / 2 * radial.nodes[k]);
      made.axial.push_back(box_.axial + box_.length / 2 * axial.nodes[j]);
      made.current.push_back(weights[k] / raised(made.radius.back(), demand_.radius_power));
    }
  }
  return made;
}

const Filaments* SourceTree::filaments(double distance) {
  if (is_exact()) return &exact_;
  if (weight_ == 0) return &coarse();
  if (moments_.empty()) prepare();
  const int across = nodes_for(across_reach_, distance);
  const int along = nodes_for(along_reach_, distance);
  if (std::max(across, along) <= most_nodes) return &rule(across, along);
  return exact_.radius.empty() || exact_.radius.size() > most_exact_filaments ? nullptr : &exact_;
}

SourceTree& SourceTree::child(int side) {
  if (!children_[side]) children_[side] = std::make_unique<SourceTree>(half_of(rings_, side), demand_);
  return *children_[side];
}

MeridianField SourceTree::field_at(double rho, double z) {
  MeridianField field;
  add_field(rho, z, field, 0);
  return field;
}

void SourceTree::add_field(double rho, double z, MeridianField& field, int depth) {
  const Filaments* sources = filaments(signed_distance(box_, {rho, z}));
  if (sources == nullptr && depth < deepest_level) {
    for (const int side : {0, 1}) child(side).add_field(rho, z, field, depth + 1);
    if (depth > deepest_kept_level) children_ = {};
    return;
  }
  // The kernel takes whole vectors, so every lane gets this point.
  double rhos[lane_padding];
  double zs[lane_padding];
  double radial[lane_padding];
  double axial[lane_padding];
  std::ranges::fill(rhos, rho);
  std::ranges::fill(zs, z);
  filament_field(sources != nullptr ? *sources : coarse(), lane_padding, rhos, zs, radial, axial);
  field.radial += radial[0];
  field.axial += axial[0];
}

}  // namespace spurcast
