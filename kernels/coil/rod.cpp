#include "kernels/coil/rod.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "kernels/coupling/ring_field.hpp"
#include "kernels/numerics/gauss.hpp"

namespace spurcast {
namespace {

constexpr double most_side_panels = 900;

// From `start` to `end` in the (r, z) plane, running up the rod: out along its lower face, and in along its upper.
struct Panel {
  Complex start;
  Complex end;

  double length() const { return std::abs((end - start).real()) + std::abs((end - start).imag()); }
  Complex middle() const { return (start + end) / 2.0; }
  bool on_side() const { return start.real() == end.real(); }
};

// From 0 to `span`, growing from a corner, where the currents are singular.
std::vector<double> graded_edges(double span, double first, double widest) {
  std::vector<double> edges = {0};
  for (double width = first; edges.back() < span; width = std::min(1.5 * width, widest))
    edges.push_back(edges.back() + width);
  const double stretch = span / edges.back();
  for (double& edge : edges) edge *= stretch;
  edges.back() = span;
  return edges;
}

std::vector<Panel> make_panels(const Rod& rod, double width) {
  const double first = std::min(rod.radius, rod.length) / 2000;
  const double half = rod.length / 2;
  std::vector<Complex> lower;
  const std::vector<double> face =
      graded_edges(rod.radius, first, std::min(rod.radius / 8, std::max(rod.length / 2, rod.radius / 60)));
  for (std::size_t i = face.size(); i-- > 1;) lower.emplace_back(rod.radius - face[i], -half);
  for (const double edge : graded_edges(half, first, width)) lower.emplace_back(rod.radius, edge - half);
  std::vector<Complex> points = lower;
  for (std::size_t i = lower.size() - 1; i-- > 0;) points.push_back(std::conj(lower[i]));
  std::vector<Panel> panels;
  for (std::size_t i = 1; i < points.size(); ++i) panels.push_back({points[i - 1], points[i]});
  return panels;
}

// The integral of B / mu0 along a panel, from a potential u / sqrt(r) that is in units of Q.
double along(const Panel& panel, double r, double u, double u_r, double u_z) {
  const Complex step = panel.end - panel.start;
  return (step.imag() * (u_r + u / (2 * r)) - step.real() * u_z) / (2 * pi * std::sqrt(r));
}

// Quadrature nodes along panels, finer near a point.
struct Nodes {
  std::vector<double> r, z, weight;
  std::vector<std::size_t> panel;
  std::vector<std::array<double, 4>> gains;  // of u, u_r and u_z in a panel's field; and of u in its potential

  void weigh(const std::vector<Panel>& panels) {
    gains.resize(r.size());
    for (std::size_t s = 0; s < r.size(); ++s) {
      const Complex step = panels[panel[s]].end - panels[panel[s]].start;
      const double root = std::sqrt(r[s]), scale = weight[s] / (2 * pi * root);
      gains[s] = {scale * step.imag() / (2 * r[s]), scale * step.imag(), -scale * step.real(), weight[s] * root};
    }
  }

  void place(const std::vector<Panel>& panels, Complex point, double one_node_beyond) {
    r.clear(), z.clear(), weight.clear(), panel.clear();
    for (std::size_t p = 0; p < panels.size(); ++p) add(panels[p], p, point, 1, one_node_beyond);
  }

  void add(const Panel& piece, std::size_t index, Complex point, double share, double one_node_beyond) {
    const double lengths_squared = std::norm(piece.middle() - point) / std::pow(piece.length(), 2);
    if (lengths_squared < 1 && share > 1e-3) {
      add({piece.start, piece.middle()}, index, point, share / 2, one_node_beyond);
      return add({piece.middle(), piece.end}, index, point, share / 2, one_node_beyond);
    }
    const bool far = lengths_squared > std::pow(one_node_beyond, 2) && piece.length() < 0.13 * piece.middle().real();
    const GaussRule& rule = gauss_legendre(far ? 1 : lengths_squared > 16 ? 2 : 4);
    for (std::size_t k = 0; k < rule.nodes.size(); ++k) {
      const Complex node = piece.middle() + (piece.end - piece.start) * (rule.nodes[k] / 2);
      r.push_back(node.real()), z.push_back(node.imag()), weight.push_back(share * rule.weights[k] / 2),
          panel.push_back(index);
    }
  }
};

// One turn's terms in the two matrices.
struct Columns {
  const Nodes& nodes;
  double* tangential;
  double* potential;
  std::size_t panels;

  // From a term's u, and its gradient, at node s.
  void add(std::size_t s, int term, double u, double u_r, double u_z) const {
    const std::array<double, 4>& w = nodes.gains[s];
    tangential[term * panels + nodes.panel[s]] += w[0] * u + w[1] * u_r + w[2] * u_z;
    potential[term * panels + nodes.panel[s]] += w[3] * u;
  }
};

void add_dipoles(const Circle& c, RingKernel& k, const Columns& columns) {
  const double mean_gain = 1 + 0.75 * std::pow(c.size / c.radius, 2) / 4;
  k.evaluate(RingKind::current, c.radius, c.axial, columns.nodes.r, columns.nodes.z);
  for (std::size_t s = 0; s < k.q.size(); ++s) {
    columns.add(s, 0, mean_gain * k.q[s], mean_gain * k.r2[s], mean_gain * k.z2[s]);
    columns.add(s, 1, c.size * k.r1[s], c.size * k.r1r2[s], c.size * k.r1z2[s]);
    columns.add(s, 2, c.size * k.z1[s], c.size * k.z1r2[s], c.size * k.z1z2[s]);
  }
}

// The series of -ln d.
void add_planar_terms(const Circle& c, int from, int to, const Columns& columns) {
  for (std::size_t s = 0; from <= to && s < columns.nodes.r.size(); ++s) {
    const Complex apart(columns.nodes.r[s] - c.radius, columns.nodes.z[s] - c.axial);
    if (from > 0 && std::norm(apart) > 400 * c.size * c.size) continue;
    const Complex ratio = c.size * std::conj(apart) / std::norm(apart);
    if (from == 0) columns.add(s, 0, -std::log(std::abs(apart)), -ratio.real() / c.size, ratio.imag() / c.size);
    Complex power = ratio;
    for (int n = 1; n <= to; ++n, power *= ratio) {
      if (n < from) continue;
      const Complex slope = -power * ratio / c.size;
      columns.add(s, 2 * n - 1, power.real() / n, slope.real(), -slope.imag());
      columns.add(s, 2 * n, -power.imag() / n, -slope.imag(), -slope.real());
    }
  }
}

// The rest of the kernel, Q + ln d, sampled around a turn that is thick for its radius.
void add_smooth_part(const Circle& c, int order, RingKernel& k, const Columns& columns) {
  constexpr int points = 24;
  for (int j = 0; j < points; ++j) {
    const Complex turn = std::polar(1.0, 2 * pi * (j + 0.5) / points);
    const Complex source = Complex(c.radius, c.axial) + c.size * turn;
    k.evaluate(RingKind::current, source.real(), source.imag(), columns.nodes.r, columns.nodes.z);
    for (std::size_t s = 0; s < k.q.size(); ++s) {
      const Complex apart = Complex(columns.nodes.r[s], columns.nodes.z[s]) - source;
      const double u = k.q[s] + std::log(std::norm(apart)) / 2;
      const Complex gradient = Complex(k.r2[s], k.z2[s]) + apart / std::norm(apart);
      const auto add = [&](int term, double w) {
        columns.add(s, term, w * u, w * gradient.real(), w * gradient.imag());
      };
      add(0, 1.0 / points);
      Complex wave = turn * (2.0 / points);
      for (int n = 1; n <= order; ++n, wave *= turn) add(2 * n - 1, wave.real()), add(2 * n, wave.imag());
    }
  }
}

}  // namespace

struct RodSystem {
  Rod rod;
  double permeability;
  double width;
  std::vector<Panel> panels;
  Lu factors;

  // H is continuous along the surface, so a panel's current is 2 (mu - 1) / (mu + 1) times the mean of the integrals of
  // B / mu0 just inside and just outside it.
  RodSystem(const Rod& body, double mu, double panel_width)
      : rod(body), permeability(mu), width(panel_width), panels(make_panels(body, panel_width)) {
    const std::size_t n = panels.size();
    Matrix matrix(n, n);
    Nodes nodes;
    RingKernel k;
    const GaussRule& rule = gauss_legendre(3);
    for (std::size_t i = 0; i < n / 2; ++i) {
      for (std::size_t g = 0; g < rule.nodes.size(); ++g) {
        const Complex point = panels[i].middle() + (panels[i].end - panels[i].start) * (rule.nodes[g] / 2);
        nodes.place(panels, point, 60);
        k.evaluate(RingKind::current, point.real(), point.imag(), nodes.r, nodes.z);
        for (std::size_t s = 0; s < nodes.r.size(); ++s) {
          matrix(i, nodes.panel[s]) -= rule.weights[g] / 2 * nodes.weight[s] * std::sqrt(nodes.r[s]) *
                                       along(panels[i], point.real(), k.q[s], k.r1[s], k.z1[s]);
        }
      }
      matrix(i, i) += 0.5 + 1 / std::max(mu - 1, 1e-12);
      for (std::size_t j = 0; j < n; ++j)
        matrix(n - 1 - i, n - 1 - j) = matrix(i, j);  // the upper half is its mirror image
    }
    factors.factor(matrix);
  }
};

RodField::RodField(const Rod& rod, double permeability, const std::vector<Circle>& circles) {
  // Panels resolve the rod's radius and the nearest turn's image. Widths come from a ladder, so that the samples of a
  // winding share one factored system.
  double nearest = HUGE_VAL;
  const auto clearance = [&](const Circle& c) {
    return std::hypot(std::max(0.0, c.radius - rod.radius), std::max(0.0, std::abs(c.axial) - rod.length / 2));
  };
  for (const Circle& c : circles) nearest = std::min(nearest, clearance(c));
  // Many turns of a wire no thicker than the skin depth at 1 MHz act on the rod nearly as a sheet.
  const bool fine =
      circles.size() <= 200 || (circles.size() <= 2000 && std::ranges::max(circles, {}, &Circle::size).size > 66e-6);
  const double wanted = std::max(nearest * (fine ? 0.15 : 1.5), rod.length / 400);
  double width = 0.1 * rod.radius;
  while (width > wanted) width *= 0.75;
  width = std::max(width, rod.length / most_side_panels);
  thread_local std::shared_ptr<const RodSystem> last;
  if (!last || last->rod.radius != rod.radius || last->rod.length != rod.length || last->permeability != permeability ||
      last->width != width) {
    last = std::make_shared<RodSystem>(rod, permeability, width);
  }
  system_ = last;

  const std::vector<Panel>& panels = system_->panels;
  // Only turns that lie close to the rod feel more of their image than a dipole.
  const auto order = [&](const Circle& c) {
    return clearance(c) <= 3.5 * c.size ? (fine ? 7 : 3) : fine && clearance(c) <= 12 * c.size ? 3 : 1;
  };
  for (std::size_t i = 0; i < circles.size(); ++i) {
    for (int term = 0; term <= 2 * order(circles[i]); ++term) columns_.emplace_back(i, term);
  }
  tangential_.reset(panels.size(), columns_.size());
  potential_.reset(panels.size(), columns_.size());
  Nodes nodes;
  RingKernel kernel;
  for (std::size_t i = 0, first = 0; i < circles.size(); first += 2 * order(circles[i++]) + 1) {
    const Circle& c = circles[i];
    nodes.place(panels, {c.radius, c.axial}, 25);
    nodes.weigh(panels);
    Columns columns{nodes, &tangential_(0, first), &potential_(0, first), panels.size()};
    const bool sampled = fine && order(c) > 1 && c.size > 0.02 * c.radius;
    sampled ? add_smooth_part(c, order(c), kernel, columns) : add_dipoles(c, kernel, columns);
    add_planar_terms(c, sampled ? 0 : 2, order(c), columns);
  }
}

std::vector<double> RodField::bound_currents(std::span<const double> sources, std::size_t stride) const {
  std::vector<double> low(tangential_.columns());
  for (std::size_t k = 0; k < low.size(); ++k) {
    if (columns_[k].second < stride) low[k] = sources[columns_[k].first * stride + columns_[k].second];
  }
  std::vector<double> currents(tangential_.rows());
  tangential_.multiply(low.data(), currents.data());
  system_->factors.solve(currents);
  return currents;
}

void RodField::add_potentials(std::span<const double> currents, std::span<double> potentials,
                              std::size_t stride) const {
  std::vector<double> low(potential_.columns());
  potential_.multiply_transposed(currents.data(), low.data());
  for (std::size_t k = 0; k < low.size(); ++k) {
    if (columns_[k].second < stride) potentials[columns_[k].first * stride + columns_[k].second] += low[k];
  }
}

std::vector<double> RodField::derivative(std::span<const double> currents) const {
  std::vector<double> slope(currents.begin(), currents.end());
  system_->factors.solve(slope);
  for (double& value : slope) value = -value;
  return slope;
}

double RodField::dipole_moment(std::span<const double> currents) const {
  double moment = 0;
  for (std::size_t p = 0; p < currents.size(); ++p) {
    const double a = system_->panels[p].start.real();
    const double b = system_->panels[p].end.real();
    moment += currents[p] * pi * (a * a + a * b + b * b) / 3;
  }
  return moment;
}

double RodField::peak_flux_density(std::span<const double> currents) const {
  // The side's current density is the magnetisation; its mean over a diameter's length smooths out the turns' images.
  const std::vector<Panel>& panels = system_->panels;
  const double reach = std::min(system_->rod.radius, system_->rod.length / 4);
  double peak = 0;
  for (std::size_t centre = 0; centre < panels.size(); centre += 4) {
    if (std::abs(panels[centre].middle().imag()) > system_->rod.length / 2 - reach) continue;
    double current = 0;
    double length = 0;
    for (std::size_t p = 0; p < panels.size(); ++p) {
      if (!panels[p].on_side() || std::abs((panels[p].middle() - panels[centre].middle()).imag()) > reach) continue;
      current += currents[p];
      length += panels[p].length();
    }
    peak = std::max(peak, std::abs(current) / length);
  }
  return mu0 * peak * system_->permeability / std::max(system_->permeability - 1, 1e-12);
}

std::vector<Ring> RodField::rings(std::span<const double> currents) const {
  // Neighbours on one face are joined, up to a width that leaves few enough. Each ring keeps their dipole moment.
  const std::vector<Panel>& panels = system_->panels;
  for (double widest = (system_->rod.length + 2 * system_->rod.radius) / most_core_rings;; widest *= 1.1) {
    std::vector<Ring> result;
    for (std::size_t begin = 0, end = 0; begin < panels.size(); begin = end) {
      const auto joins = [&](std::size_t p) {
        return p == begin || (panels[p].on_side() == panels[begin].on_side() &&
                              Panel{panels[begin].start, panels[p].end}.length() <= widest);
      };
      std::vector<double> part(panels.size());
      for (; end < panels.size() && joins(end); ++end) part[end] = currents[end];
      const Panel whole{panels[begin].start, panels[end - 1].end};
      Ring ring{whole.middle().real(), whole.middle().imag(), whole.on_side() ? 0 : whole.length(),
                whole.on_side() ? whole.length() : 0};
      ring.turns = dipole_moment(part) / (pi * (ring.radius * ring.radius + ring.height * ring.height / 12));
      result.push_back(ring);
    }
    if (result.size() <= most_core_rings) return result;
  }
}

bool RodField::resolved() const { return system_->width < 0.25 * system_->rod.radius; }

}  // namespace spurcast
