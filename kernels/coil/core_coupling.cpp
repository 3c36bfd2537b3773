#include "kernels/coil/core_coupling.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace spurcast {
namespace {

// Both are empirical. docs/validation/coils.md says how well they hold.
constexpr double planar_reach = 20;  // in a turn's sizes; beyond it, orders above the dipoles have died away
constexpr double one_node_beyond = 25;

// Turns a source's u and its gradient at a node into its panel's integrals.
struct NodeGain {
  double field_by_u;
  double field_by_u_r;
  double field_by_u_z;
  double potential_by_u;
};

// Equation (C1), with the nodes' weights.
void weigh_nodes(const PanelNodes& nodes, std::span<const Panel> panels, std::vector<NodeGain>& gains) {
  gains.resize(nodes.r.size());
  for (std::size_t s = 0; s < gains.size(); ++s) {
    const Panel& panel = panels[nodes.panel[s]];
    const Complex step = panel.end - panel.start;
    const double root = std::sqrt(nodes.r[s]);
    const double scale = nodes.weight[s] / (2 * pi * root);
    gains[s] = {scale * step.imag() / (2 * nodes.r[s]), scale * step.imag(), -scale * step.real(),
                nodes.weight[s] * root};
  }
}

// One turn's terms in the two matrices.
struct Columns {
  const PanelNodes& nodes;
  const std::vector<NodeGain>& gains;
  double* tangential;
  double* potential;
  std::size_t panels;

  // From a term's u, and its gradient, at node s.
  void add(std::size_t s, int term, double u, double u_r, double u_z) const {
    const NodeGain& gain = gains[s];
    const std::size_t at = term * panels + nodes.panel[s];
    tangential[at] += gain.field_by_u * u + gain.field_by_u_r * u_r + gain.field_by_u_z * u_z;
    potential[at] += gain.potential_by_u * u;
  }
};

// The net current and the two dipoles, by the exact kernel.
void add_dipoles(const Circle& turn, RingKernel& kernel, const Columns& columns) {
  const double mean = mean_gain(RingKind::current, turn);
  const double size = turn.size;
  kernel.evaluate(RingKind::current, turn.radius, turn.axial, columns.nodes.r, columns.nodes.z);
  for (std::size_t s = 0; s < kernel.q.size(); ++s) {
    columns.add(s, 0, mean * kernel.q[s], mean * kernel.r2[s], mean * kernel.z2[s]);
    columns.add(s, 1, size * kernel.r1[s], size * kernel.r1r2[s], size * kernel.r1z2[s]);
    columns.add(s, 2, size * kernel.z1[s], size * kernel.z1r2[s], size * kernel.z1z2[s]);
  }
}

// The orders `from` to `to` of the series of -ln d.
void add_planar_terms(const Circle& turn, int from, int to, const Columns& columns) {
  constexpr double reach_squared = planar_reach * planar_reach;
  for (std::size_t s = 0; from <= to && s < columns.nodes.r.size(); ++s) {
    const Complex apart(columns.nodes.r[s] - turn.radius, columns.nodes.z[s] - turn.axial);
    if (from > 0 && std::norm(apart) > reach_squared * turn.size * turn.size) continue;
    const Complex ratio = turn.size * std::conj(apart) / std::norm(apart);
    if (from == 0) columns.add(s, 0, -std::log(std::abs(apart)), -ratio.real() / turn.size, ratio.imag() / turn.size);
    Complex power = ratio;
    for (int n = 1; n <= to; ++n) {
      if (n >= from) {
        const Complex slope = -power * ratio / turn.size;
        columns.add(s, 2 * n - 1, power.real() / n, slope.real(), -slope.imag());
        columns.add(s, 2 * n, -power.imag() / n, -slope.imag(), -slope.real());
      }
      power *= ratio;
    }
  }
}

// The rest of the kernel, Q + ln d, sampled around a turn that is thick for its radius.
void add_smooth_part(const Circle& turn, int order, RingKernel& kernel, const Columns& columns) {
  constexpr int points = 24;
  for (int j = 0; j < points; ++j) {
    const Complex direction = std::polar(1.0, 2 * pi * (j + 0.5) / points);
    const Complex source = Complex(turn.radius, turn.axial) + turn.size * direction;
    kernel.evaluate(RingKind::current, source.real(), source.imag(), columns.nodes.r, columns.nodes.z);
    for (std::size_t s = 0; s < kernel.q.size(); ++s) {
      const Complex apart = Complex(columns.nodes.r[s], columns.nodes.z[s]) - source;
      const double u = kernel.q[s] + std::log(std::norm(apart)) / 2;
      const Complex gradient = Complex(kernel.r2[s], kernel.z2[s]) + apart / std::norm(apart);
      const auto add = [&](int term, double weight) {
        columns.add(s, term, weight * u, weight * gradient.real(), weight * gradient.imag());
      };
      add(0, 1.0 / points);
      Complex wave = direction * (2.0 / points);
      for (int n = 1; n <= order; ++n) {
        add(2 * n - 1, wave.real());
        add(2 * n, wave.imag());
        wave *= direction;
      }
    }
  }
}

// The panels that one cluster acts on, through its grid or turn by turn.
struct Share {
  const Cluster* cluster;
  std::vector<std::size_t> panels;
  bool is_far;
};

// Each cluster takes the panels that are far from it, and leaves the others to its halves.
std::vector<Share> share_panels(const TurnTree& tree, std::span<const Panel> panels,
                                std::span<const ImageDetail> details) {
  std::vector<Share> shares;
  std::vector<Share> waiting = {{tree.clusters().data(), std::vector<std::size_t>(panels.size()), false}};
  std::iota(waiting[0].panels.begin(), waiting[0].panels.end(), 0);
  while (!waiting.empty()) {
    const Share offered = std::move(waiting.back());
    waiting.pop_back();
    const Cluster& cluster = *offered.cluster;
    double least_gap = tree.is_small() ? HUGE_VAL : ClusterGrid::least_gap * cluster.box.longer_side();
    for (std::size_t place = cluster.begin; place < cluster.end; ++place) {
      // A grid has no orders above the dipoles, and a sampled kernel keeps those at any distance.
      const ImageDetail& detail = details[tree.turn_at(place)];
      if (detail.order > 1) least_gap = std::max(least_gap, planar_reach * tree.circle_at(place).size);
      if (detail.samples_kernel) least_gap = HUGE_VAL;
    }
    Share far{&cluster, {}, true};
    Share near{&cluster, {}, false};
    for (const std::size_t p : offered.panels) {
      const Panel& panel = panels[p];
      const Box box{std::min(panel.start.real(), panel.end.real()), std::max(panel.start.real(), panel.end.real()),
                    panel.start.imag(), panel.end.imag()};
      (cluster.box.gap_to(box) >= least_gap ? far : near).panels.push_back(p);
    }
    if (!far.panels.empty()) shares.push_back(std::move(far));
    if (near.panels.empty()) continue;
    if (tree.is_leaf(cluster)) {
      shares.push_back(std::move(near));
    } else {
      for (const std::size_t half : {cluster.halves, cluster.halves + 1})
        waiting.push_back({&tree.clusters()[half], near.panels, false});
    }
  }
  return shares;
}

}  // namespace

CoreCoupling::CoreCoupling(std::span<const Panel> panels, std::span<const Circle> circles,
                           std::span<const ImageDetail> details)
    : tree_(circles) {
  for (Share& share : share_panels(tree_, panels, details)) {
    std::vector<Panel> its_panels;
    for (const std::size_t p : share.panels) its_panels.push_back(panels[p]);
    if (share.is_far) {
      add_far(*share.cluster, {std::move(share.panels)}, its_panels);
    } else {
      add_near(*share.cluster, {std::move(share.panels)}, its_panels, details);
    }
  }
}

std::size_t CoreCoupling::bytes_for(std::span<const Panel> panels, std::span<const Circle> circles,
                                    std::span<const ImageDetail> details) {
  const TurnTree tree(circles);
  std::size_t bytes = 0;
  for (const Share& share : share_panels(tree, panels, details)) {
    const Cluster& cluster = *share.cluster;
    std::size_t columns = 0;
    if (share.is_far) {
      columns = ClusterGrid::rows_for(cluster.box) * eight;
      bytes += cluster.size() * sizeof(ClusterGrid::Weights);
    } else {
      for (std::size_t place = cluster.begin; place < cluster.end; ++place)
        columns += 2 * details[tree.turn_at(place)].order + 1;
    }
    bytes += 2 * share.panels.size() * columns * sizeof(double);
  }
  return bytes;
}

void CoreCoupling::add_near(const Cluster& cluster, Block block, std::span<const Panel> panels,
                            std::span<const ImageDetail> details) {
  std::vector<Source> sources;
  for (std::size_t place = cluster.begin; place < cluster.end; ++place) {
    const std::size_t turn = tree_.turn_at(place);
    const std::size_t terms = 2 * details[turn].order + 1;
    for (std::size_t term = 0; term < terms; ++term) sources.push_back({turn, term});
  }
  block.tangential.reset(panels.size(), sources.size());
  block.potential.reset(panels.size(), sources.size());

  PanelNodes nodes;
  std::vector<NodeGain> gains;
  RingKernel kernel;
  std::size_t first = 0;
  for (std::size_t place = cluster.begin; place < cluster.end; ++place) {
    const Circle& turn = tree_.circle_at(place);
    const ImageDetail& detail = details[tree_.turn_at(place)];
    nodes.place(panels, {turn.radius, turn.radius, turn.axial, turn.axial}, one_node_beyond);
    weigh_nodes(nodes, panels, gains);
    const Columns columns{nodes, gains, &block.tangential(0, first), &block.potential(0, first), panels.size()};
    if (detail.samples_kernel) {
      add_smooth_part(turn, detail.order, kernel, columns);
      add_planar_terms(turn, 0, detail.order, columns);
    } else {
      add_dipoles(turn, kernel, columns);
      add_planar_terms(turn, 2, detail.order, columns);
    }
    first += 2 * detail.order + 1;
  }
  near_.push_back({std::move(block), std::move(sources)});
}

// All of a grid's rings share their nodes on the panels, so that the integrals vary smoothly from ring to ring.
void CoreCoupling::add_far(const Cluster& cluster, Block block, std::span<const Panel> panels) {
  ClusterGrid grid(RingKind::current, tree_, cluster);
  const std::size_t rings = grid.rows() * eight;
  block.tangential.reset(panels.size(), rings);
  block.potential.reset(panels.size(), rings);
  PanelNodes nodes;
  std::vector<NodeGain> gains;
  RingKernel kernel;
  nodes.place(panels, cluster.box, one_node_beyond);
  weigh_nodes(nodes, panels, gains);
  const Columns columns{nodes, gains, block.tangential.data(), block.potential.data(), panels.size()};
  for (std::size_t ring = 0; ring < rings; ++ring) {
    kernel.evaluate(RingKind::current, grid.radius(ring / eight), grid.axials()[ring % eight], nodes.r, nodes.z);
    for (std::size_t s = 0; s < nodes.r.size(); ++s)
      columns.add(s, static_cast<int>(ring), kernel.q[s], kernel.r2[s], kernel.z2[s]);
  }
  far_.push_back({std::move(block), std::move(grid)});
}

void CoreCoupling::Block::add_fields(const double* columns, std::span<double> fields) const {
  std::vector<double> rows(panels.size());
  tangential.multiply(columns, rows.data());
  for (std::size_t k = 0; k < rows.size(); ++k) fields[panels[k]] += rows[k];
}

void CoreCoupling::Block::set_potentials(std::span<const double> currents, double* columns) const {
  std::vector<double> rows(panels.size());
  for (std::size_t k = 0; k < rows.size(); ++k) rows[k] = currents[panels[k]];
  potential.multiply_transposed(rows.data(), columns);
}

void CoreCoupling::add_fields(std::span<const double> sources, std::size_t stride, std::span<double> fields) const {
  std::vector<double> felt;
  for (const auto& [block, columns] : near_) {
    felt.clear();
    for (const Source& source : columns)
      felt.push_back(source.term < stride ? sources[source.turn * stride + source.term] : 0);
    block.add_fields(felt.data(), fields);
  }
  if (far_.empty()) return;
  const std::vector<LowTerms> low = low_terms_of(tree_, sources, stride);
  for (const auto& [block, grid] : far_) {
    Lanes rings[ClusterGrid::most_rows];
    grid.spread(low, rings);
    block.add_fields(reinterpret_cast<const double*>(rings), fields);
  }
}

void CoreCoupling::add_potentials(std::span<const double> currents, std::span<double> potentials,
                                  std::size_t stride) const {
  std::vector<double> felt;
  for (const auto& [block, columns] : near_) {
    felt.resize(columns.size());
    block.set_potentials(currents, felt.data());
    for (std::size_t k = 0; k < felt.size(); ++k) {
      if (columns[k].term < stride) potentials[columns[k].turn * stride + columns[k].term] += felt[k];
    }
  }
  if (far_.empty()) return;
  std::vector<LowTerms> low(eights_for(tree_.size()));
  for (const auto& [block, grid] : far_) {
    Lanes rings[ClusterGrid::most_rows];
    block.set_potentials(currents, reinterpret_cast<double*>(rings));
    grid.collect(rings, low);
  }
  add_low_terms(tree_, low, potentials, stride);
}

}  // namespace spurcast
