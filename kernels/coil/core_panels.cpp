#include "kernels/coil/core_panels.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/coil/ring_kernel.hpp"
#include "kernels/numerics/gauss.hpp"

namespace spurcast {
namespace {

// The currents are singular at the corners. Panels begin there at this fraction of the core's least size, and grow.
constexpr double corner_divisor = 2000;
constexpr double growth = 1.5;

// From 0 to `span`, growing from a corner.
std::vector<double> graded_edges(double span, double first, double widest) {
  std::vector<double> edges = {0};
  for (double width = first; edges.back() < span; width = std::min(growth * width, widest))
    edges.push_back(edges.back() + width);
  const double stretch = span / edges.back();
  for (double& edge : edges) edge *= stretch;
  edges.back() = span;
  return edges;
}

// The integral of B / mu0 along a panel, equation (C1), from u and its gradient at the radius r.
double tangential_field(const Panel& panel, double r, double u, double u_r, double u_z) {
  const Complex step = panel.end - panel.start;
  return (step.imag() * (u_r + u / (2 * r)) - step.real() * u_z) / (2 * pi * std::sqrt(r));
}

}  // namespace

std::vector<Panel> make_panels(const Core& core, double side_width) {
  // A disc's faces see each other, so their panels are no wider than half its thickness, within these counts.
  constexpr double least_face_panels = 8;
  constexpr double most_face_panels = 60;
  const double face_width =
      std::min(core.radius / least_face_panels, std::max(core.length / 2, core.radius / most_face_panels));
  const double first = std::min(core.radius, core.length) / corner_divisor;
  const double half = core.length / 2;
  std::vector<Complex> lower;
  const std::vector<double> face = graded_edges(core.radius, first, face_width);
  for (std::size_t i = face.size(); i-- > 1;) lower.emplace_back(core.radius - face[i], -half);
  for (const double edge : graded_edges(half, first, side_width)) lower.emplace_back(core.radius, edge - half);
  std::vector<Complex> points = lower;
  for (std::size_t i = lower.size() - 1; i-- > 0;) points.push_back(std::conj(lower[i]));
  std::vector<Panel> panels;
  for (std::size_t i = 1; i < points.size(); ++i) panels.push_back({points[i - 1], points[i]});
  return panels;
}

void PanelNodes::place(std::span<const Panel> panels, const Box& box, double one_node_beyond) {
  r.clear();
  z.clear();
  weight.clear();
  panel.clear();
  for (std::size_t p = 0; p < panels.size(); ++p) add(panels[p], p, box, 1, one_node_beyond);
}

// Halves a piece until the box is at least its length away.
void PanelNodes::add(const Panel& piece, std::size_t index, const Box& box, double share, double one_node_beyond) {
  constexpr double least_share = 1e-3;
  constexpr double two_nodes_beyond = 4;  // lengths
  constexpr double short_piece = 0.13;    // of its radius, over which the ring's own size hardly changes
  const Complex middle = piece.middle();
  const double lengths_squared =
      box.squared_gap_to({middle.real(), middle.real(), middle.imag(), middle.imag()}) / std::pow(piece.length(), 2);
  if (lengths_squared < 1 && share > least_share) {
    add({piece.start, piece.middle()}, index, box, share / 2, one_node_beyond);
    add({piece.middle(), piece.end}, index, box, share / 2, one_node_beyond);
    return;
  }
  const bool far =
      lengths_squared > std::pow(one_node_beyond, 2) && piece.length() < short_piece * piece.middle().real();
  const int near_rule = lengths_squared > two_nodes_beyond * two_nodes_beyond ? 1 : 2;
  static const GaussRule* const rules[] = {&gauss_legendre(1), &gauss_legendre(2), &gauss_legendre(4)};
  const GaussRule& rule = *rules[far ? 0 : near_rule];
  for (std::size_t k = 0; k < rule.nodes.size(); ++k) {
    const Complex node = piece.middle() + (piece.end - piece.start) * (rule.nodes[k] / 2);
    r.push_back(node.real());
    z.push_back(node.imag());
    weight.push_back(share * rule.weights[k] / 2);
    panel.push_back(index);
  }
}

// Equation (C2). H is continuous along the surface, so a panel's current is 2 (mu - 1) / (mu + 1) times the mean of the
// integrals of B / mu0 just inside and just outside it.
CoreSystem::CoreSystem(const Core& shape, double relative_permeability, double panel_width)
    : core(shape), permeability(relative_permeability), width(panel_width), panels(make_panels(shape, panel_width)) {
  constexpr double one_node_beyond = 60;  // a high permeability magnifies this matrix's errors
  const std::size_t n = panels.size();
  Matrix matrix(n, n);
  PanelNodes nodes;
  RingKernel kernel;
  const GaussRule& rule = gauss_legendre(3);
  for (std::size_t i = 0; i < n / 2; ++i) {
    for (std::size_t g = 0; g < rule.nodes.size(); ++g) {
      const Complex point = panels[i].middle() + (panels[i].end - panels[i].start) * (rule.nodes[g] / 2);
      nodes.place(panels, {point.real(), point.real(), point.imag(), point.imag()}, one_node_beyond);
      kernel.evaluate(RingKind::current, point.real(), point.imag(), nodes.r, nodes.z);
      for (std::size_t s = 0; s < nodes.r.size(); ++s) {
        matrix(i, nodes.panel[s]) -= rule.weights[g] / 2 * nodes.weight[s] * std::sqrt(nodes.r[s]) *
                                     tangential_field(panels[i], point.real(), kernel.q[s], kernel.r1[s], kernel.z1[s]);
      }
    }
    matrix(i, i) += 0.5 + 1 / std::max(permeability - 1, least_susceptibility);
    // The upper half is the lower one's mirror image.
    for (std::size_t j = 0; j < n; ++j) matrix(n - 1 - i, n - 1 - j) = matrix(i, j);
  }
  factors.factor(matrix);
}

std::shared_ptr<const CoreSystem> CoreCache::system(const Core& core, double permeability, double panel_width) {
  const bool same = latest_ && latest_->core.radius == core.radius && latest_->core.length == core.length &&
                    latest_->permeability == permeability && latest_->width == panel_width;
  if (!same) latest_ = std::make_shared<CoreSystem>(core, permeability, panel_width);
  return latest_;
}

}  // namespace spurcast
