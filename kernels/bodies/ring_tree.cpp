#include "kernels/bodies/ring_tree.hpp"

#include <algorithm>

#include "kernels/bodies/node_box.hpp"
#include "kernels/numerics/gauss.hpp"

namespace spurcast {
namespace {

constexpr int most_nodes = 9;              // each way
constexpr std::size_t few_filaments = 24;  // are never divided
constexpr double thinnest_box = 1e-9;      // of its radius; a thinner one is a sheet

// Calls visit(x, share) along one side of a ring. A section's side gets many more nodes than a strip's.
template <class Visit>
void each_node(double middle, double width, bool is_section, Visit visit) {
  constexpr int strip_nodes = 2;
  constexpr int section_nodes = 32;
  const int count = is_section ? section_nodes : strip_nodes;
  const GaussRule& rule = gauss_legendre(width == 0 ? 1 : count);
  for (std::size_t k = 0; k < rule.nodes.size(); ++k) visit(middle + width / 2 * rule.nodes[k], rule.weights[k] / 2);
}

// The first pattern has the others' rings, and then the winding's own.
PatternFilaments filaments_of(const FieldPatterns& patterns) {
  PatternFilaments all;
  const std::vector<Ring>& rings = patterns.rings(0);
  for (std::size_t i = 0; i < rings.size(); ++i) {
    const Ring& ring = rings[i];
    const bool is_last = i + 1 == rings.size();
    each_node(ring.radius, ring.height, is_last, [&](double r, double across) {
      each_node(ring.axial, ring.length, is_last, [&](double z, double along) {
        PatternValues moments{};
        for (std::size_t p = 0; p < patterns.size(); ++p) {
          if (i < patterns.rings(p).size()) moments[p] = patterns.rings(p)[i].turns * across * along * r * r;
        }
        all.add(r, z, moments);
      });
    });
  }
  return all;
}

// Interpolation converges by the parameter of the ellipse that reaches the singularity. Currents may cancel across a
// thin box, so it always gets two nodes.
int nodes_for(double width, double distance, double digits) {
  if (width == 0) return 1;
  if (distance <= 0) return most_nodes + 1;
  const double reach = 2 * distance / width;
  const double nodes = std::ceil(digits / std::log(reach + std::sqrt(1 + reach * reach)));
  return static_cast<int>(std::clamp<double>(nodes, 2, most_nodes + 1));
}

}  // namespace

RingTree::RingTree(const FieldPatterns& patterns) : RingTree(filaments_of(patterns)) {}

RingTree::RingTree(PatternFilaments filaments) : exact_(std::move(filaments)) {
  const auto [inner, outer] = std::ranges::minmax(exact_.radius);
  const auto [bottom, top] = std::ranges::minmax(exact_.axial);
  const double least = thinnest_box * outer;
  box_ = {(inner + outer) / 2, (bottom + top) / 2, outer - inner > least ? outer - inner : 0,
          top - bottom > least ? top - bottom : 0};
}

const PatternFilaments* RingTree::filaments(double distance, double digits) {
  const int across = nodes_for(box_.height, distance, digits);
  const int along = nodes_for(box_.length, distance, digits);
  if (std::max(across, along) > most_nodes) return exact_.size() <= few_filaments ? &exact_ : nullptr;
  if (exact_.size() <= static_cast<std::size_t>(across) * along) return &exact_;
  PatternFilaments& rule = rules_[{across, along}];
  if (rule.size() > 0) return &rule;
  const NodeLine radial(box_.radius, box_.height, across);
  const NodeLine axial(box_.axial, box_.length, along);
  for (int j = 0; j < along; ++j) {
    for (int i = 0; i < across; ++i) rule.add(radial[i], axial[j], {});
  }
  for (std::size_t k = 0; k < exact_.size(); ++k) {
    const std::vector<double> outward = radial.cardinals(exact_.radius[k]);
    const std::vector<double> upward = axial.cardinals(exact_.axial[k]);
    const PatternValues moments = exact_.moments[k];
    for (int j = 0; j < along; ++j) {
      for (int i = 0; i < across; ++i) {
        for (std::size_t p = 0; p < most_patterns; ++p)
          rule.moments[i + j * across][p] += outward[i] * upward[j] * moments[p];
      }
    }
  }
  return &rule;
}

const PatternFilaments& RingTree::centroid() {
  PatternFilaments& rule = rules_[{0, 0}];
  if (rule.size() > 0) return rule;
  PatternValues total{};
  Complex place = 0;
  for (std::size_t k = 0; k < exact_.size(); ++k) {
    lanes(total) += lanes(exact_.moments[k]);
    place += exact_.moments[k][0] * Complex(exact_.radius[k], exact_.axial[k]);
  }
  rule.add(place.real() / total[0], place.imag() / total[0], total);
  return rule;
}

const PatternAxisRule* RingTree::axis_rule(double focal_sum) {
  // None holds for sources so close, and then none is made.
  constexpr double least_reach = 2.5;
  if (focal_sum < least_reach * focal_distance(box_)) return nullptr;
  if (!axis_rules_) axis_rules_ = make_pattern_axis_rules(exact_, box_);
  const auto rule =
      std::ranges::find_if(*axis_rules_, [&](const PatternAxisRule& one) { return one.least_focal_sum <= focal_sum; });
  return rule == axis_rules_->end() ? nullptr : &*rule;
}

bool RingTree::is_slender() const {
  return exact_.size() > few_filaments && box_.length > 2 * (box_.radius + box_.height / 2);
}

// Cut across the longer way.
RingTree& RingTree::half(std::size_t side) {
  if (halves_[side]) return *halves_[side];
  PatternFilaments part;
  for (std::size_t k = 0; k < exact_.size(); ++k) {
    const bool is_lower = box_.height > box_.length ? exact_.radius[k] < box_.radius : exact_.axial[k] < box_.axial;
    if (is_lower == (side == 0)) part.add(exact_.radius[k], exact_.axial[k], exact_.moments[k]);
  }
  halves_[side] = std::make_unique<RingTree>(std::move(part));
  return *halves_[side];
}

}  // namespace spurcast
