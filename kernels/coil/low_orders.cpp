#include "kernels/coil/low_orders.hpp"

#include <array>
#include <map>

#include "kernels/coupling/ring_field.hpp"

namespace spurcast {
namespace {

using Leaf = LowOrders::Leaf;
constexpr std::size_t entries_for_octet = low_terms * low_terms * eight;
constexpr std::size_t entries_for_rows = eight * eight;

// Every pair of turns lies in one leaf's rows or in one pair of far clusters.
struct Partition {
  std::map<std::size_t, Leaf> leaves;  // by cluster, and without entries
  std::vector<std::array<std::size_t, 2>> far;
};

// A cluster's turns come after those of its partner, or are the same, and its pairing with itself comes last.
Partition partition(const TurnTree& tree) {
  Partition found;
  std::vector<std::array<std::size_t, 2>> waiting;
  if (tree.size() > 0) waiting.push_back({0, 0});
  while (!waiting.empty()) {
    const auto [later, earlier] = waiting.back();
    waiting.pop_back();
    const Cluster& a = tree.clusters()[later];
    const Cluster& b = tree.clusters()[earlier];
    if (a.box.gap_to(b.box) >= ClusterGrid::least_gap * std::max(a.box.longer_side(), b.box.longer_side())) {
      found.far.push_back({later, earlier});
    } else if (tree.is_leaf(a) && tree.is_leaf(b)) {
      Leaf& leaf = found.leaves.try_emplace(later, Leaf{a.begin, a.end}).first->second;
      for (std::size_t octet = b.begin / eight; octet < eights_for(b.end); ++octet) leaf.octets.push_back(octet);
    } else if (later == earlier) {
      waiting.insert(waiting.end(), {{a.halves + 1, a.halves + 1}, {a.halves + 1, a.halves}, {a.halves, a.halves}});
    } else if (tree.is_leaf(b) || (!tree.is_leaf(a) && a.box.longer_side() > b.box.longer_side())) {
      waiting.push_back({a.halves + 1, earlier});
      waiting.push_back({a.halves, earlier});
    } else {
      waiting.push_back({later, b.halves + 1});
      waiting.push_back({later, b.halves});
    }
  }
  return found;
}

std::size_t entries_of(const Leaf& leaf) {
  std::size_t octets = 0;
  for (std::size_t place = leaf.begin; place < leaf.end; ++place) octets += leaf.octets_of(place);
  return octets * entries_for_octet;
}

// A monopole takes Q's mean on its circle, and a dipole Q's gradient times its size.
SPURCAST_VECTORISED void pack_row(const RingKernel& kernel, double mean, double size, const double* means,
                                  const double* sizes, float* __restrict row) {
  using EightFloats __attribute__((vector_size(32), aligned(4), may_alias)) = float;
  const double* const values[low_terms][low_terms] = {{kernel.q.data(), kernel.r2.data(), kernel.z2.data()},
                                                      {kernel.r1.data(), kernel.r1r2.data(), kernel.r1z2.data()},
                                                      {kernel.z1.data(), kernel.z1r2.data(), kernel.z1z2.data()}};
  const std::size_t count = kernel.q.size();
  for (std::size_t j = 0; j < count; j += eight) {
    for (std::size_t a = 0; a < low_terms; ++a) {
      for (std::size_t b = 0; b < low_terms; ++b) {
        const Eight entries = *reinterpret_cast<const Eight*>(values[a][b] + j) * (a == 0 ? mean : size) *
                              *reinterpret_cast<const Eight*>((b == 0 ? means : sizes) + j);
        *reinterpret_cast<EightFloats*>(row) = __builtin_convertvector(entries, EightFloats);
        row += eight;
      }
    }
  }
}

void fill_leaf(RingKind kind, const TurnTree& tree, RingKernel& kernel, Leaf& leaf) {
  // Until a turn is entered, its lane holds a ring outside the winding that has no weight.
  const std::size_t lanes = leaf.octets.size() * eight;
  const Box& whole = tree.clusters()[0].box;
  std::vector<double> radii(lanes, 2 * whole.radius_to);
  std::vector<double> axials(lanes, whole.axial_to);
  std::vector<double> means(lanes);
  std::vector<double> sizes(lanes);
  leaf.entries.resize(entries_of(leaf));
  float* row = leaf.entries.data();
  for (std::size_t j = 0; j < lanes; ++j) {
    const std::size_t place = leaf.octets[j / eight] * eight + j % eight;
    if (place == leaf.end) break;
    const Circle& circle = tree.circle_at(place);
    const double mean = mean_gain(kind, circle);
    if (place >= leaf.begin) {
      const std::size_t count = leaf.octets_of(place) * eight;
      kernel.evaluate(kind, circle.radius, circle.axial, std::span(radii).first(count), std::span(axials).first(count));
      pack_row(kernel, mean, circle.size, means.data(), sizes.data(), row);
      row += leaf.octets_of(place) * entries_for_octet;
    }
    radii[j] = circle.radius;
    axials[j] = circle.axial;
    means[j] = mean;
    sizes[j] = circle.size;
  }
}

// Each row, and its mirror image.
SPURCAST_VECTORISED void apply_leaf(const Leaf& leaf, const LowTerms* __restrict sources,
                                    LowTerms* __restrict potentials) {
  const float* entries = leaf.entries.data();
  for (std::size_t place = leaf.begin; place < leaf.end; ++place) {
    double mine[low_terms];
    for (std::size_t a = 0; a < low_terms; ++a) mine[a] = sources[place / eight].terms[a].values[place % eight];
    Eight sums[low_terms] = {};
    for (const std::size_t octet : std::span(leaf.octets).first(leaf.octets_of(place))) {
#pragma GCC unroll 3
      for (std::size_t b = 0; b < low_terms; ++b) {
        const Eight x = sources[octet].terms[b].values;
        Eight y = potentials[octet].terms[b].values;
#pragma GCC unroll 3
        for (std::size_t a = 0; a < low_terms; ++a) {
          const Lanes entry = widened(entries + (a * low_terms + b) * eight);
          sums[a] += entry.values * x;
          y += entry.values * mine[a];
        }
        potentials[octet].terms[b].values = y;
      }
      entries += entries_for_octet;
    }
#pragma GCC unroll 3
    for (std::size_t a = 0; a < low_terms; ++a)
      potentials[place / eight].terms[a].values[place % eight] += sum_of(sums[a]);
  }
}

// Q between the rings of two grids.
SPURCAST_VECTORISED std::vector<float> entries_between(RingKind kind, const ClusterGrid& first,
                                                       const ClusterGrid& second) {
  constexpr std::size_t most = ClusterGrid::most_rows * entries_for_rows;
  const std::size_t count = second.rows() * entries_for_rows;
  std::vector<float> entries(first.rows() * count);
  for (std::size_t i = 0; i < first.rows(); ++i) {
    alignas(Lanes) double excess[most];
    alignas(Lanes) double charge[most];
    alignas(Lanes) double current[most];
    for (std::size_t j = 0; j < second.rows(); ++j) {
      const double radial = first.radius(i) - second.radius(j);
      const double scale = 1 / (2 * first.radius(i) * second.radius(j));
      for (std::size_t lane = 0; lane < eight; ++lane) {
        const Eight axial = first.axials()[lane] - second.axials();
        reinterpret_cast<Eight*>(excess)[j * eight + lane] = (radial * radial + axial * axial) * scale;
      }
    }
    toroidal_functions(count, excess, charge, current);
    const double* q = kind == RingKind::charge ? charge : current;
    for (std::size_t k = 0; k < count; ++k) entries[i * count + k] = static_cast<float>(q[k]);
  }
  return entries;
}

// The sources and potentials on one grid's rings.
struct Rings {
  Lanes sources[ClusterGrid::most_rows];
  Lanes potentials[ClusterGrid::most_rows];
};

SPURCAST_VECTORISED void apply_between(const float* entries, std::size_t first_rows, std::size_t second_rows,
                                       Rings& __restrict first, Rings& __restrict second) {
  for (std::size_t i = 0; i < first_rows; ++i) {
    Eight sums[eight] = {};
    for (std::size_t j = 0; j < second_rows; ++j) {
      Eight y = second.potentials[j].values;
#pragma GCC unroll 8
      for (std::size_t lane = 0; lane < eight; ++lane) {
        const Lanes entry = widened(entries + lane * eight);
        sums[lane] += entry.values * second.sources[j].values;
        y += entry.values * first.sources[i].values[lane];
      }
      second.potentials[j].values = y;
      entries += entries_for_rows;
    }
#pragma GCC unroll 8
    for (std::size_t lane = 0; lane < eight; ++lane) first.potentials[i].values[lane] += sum_of(sums[lane]);
  }
}

}  // namespace

LowOrders::LowOrders(RingKind kind, const TurnTree& tree) {
  Partition parts = partition(tree);
  RingKernel kernel;
  for (auto& [cluster, leaf] : parts.leaves) {
    fill_leaf(kind, tree, kernel, leaf);
    leaves_.push_back(std::move(leaf));
  }
  std::map<std::size_t, std::size_t> grid_of_cluster;
  const auto grid_of = [&](std::size_t cluster) {
    const auto [known, is_new] = grid_of_cluster.try_emplace(cluster, grids_.size());
    if (is_new) grids_.emplace_back(kind, tree, tree.clusters()[cluster]);
    return known->second;
  };
  for (const auto& [later, earlier] : parts.far) {
    const std::size_t first = grid_of(later);
    const std::size_t second = grid_of(earlier);
    grid_pairs_.push_back({first, second, entries_between(kind, grids_[first], grids_[second])});
  }
}

std::size_t LowOrders::bytes_for(const TurnTree& tree) {
  const Partition parts = partition(tree);
  std::size_t entries = 0;
  for (const auto& [cluster, leaf] : parts.leaves) entries += entries_of(leaf);
  std::vector<bool> has_grid(tree.clusters().size());
  std::size_t weights = 0;
  for (const auto& pair : parts.far) {
    std::size_t between = entries_for_rows;
    for (const std::size_t cluster : pair) {
      between *= ClusterGrid::rows_for(tree.clusters()[cluster].box);
      if (!has_grid[cluster]) weights += tree.clusters()[cluster].size();
      has_grid[cluster] = true;
    }
    entries += between;
  }
  return entries * sizeof(float) + weights * sizeof(ClusterGrid::Weights);
}

void LowOrders::apply(std::span<const LowTerms> sources, std::span<LowTerms> potentials) const {
  for (const Leaf& leaf : leaves_) apply_leaf(leaf, sources.data(), potentials.data());
  std::vector<Rings> rings(grids_.size());
  for (std::size_t k = 0; k < grids_.size(); ++k) grids_[k].spread(sources, rings[k].sources);
  for (const GridPair& pair : grid_pairs_) {
    apply_between(pair.entries.data(), grids_[pair.first].rows(), grids_[pair.second].rows(), rings[pair.first],
                  rings[pair.second]);
  }
  for (std::size_t k = 0; k < grids_.size(); ++k) grids_[k].collect(rings[k].potentials, potentials);
}

}  // namespace spurcast
