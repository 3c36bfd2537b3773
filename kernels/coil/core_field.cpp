#include "kernels/coil/core_field.hpp"

#include <algorithm>
#include <cmath>

namespace spurcast {
namespace {

// The limits in this file are empirical. docs/validation/coils.md says how well they hold.
constexpr double most_side_panels = 900;

// Turns a source's u and its gradient at a node into its panel's integrals.
struct NodeGain {
  double field_by_u;
  double field_by_u_r;
  double field_by_u_z;
  double potential_by_u;
};

// Equation (C1), with the nodes' weights.
void weigh_nodes(const PanelNodes& nodes, const std::vector<Panel>& panels, std::vector<NodeGain>& gains) {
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
  constexpr double reach_squared = 20 * 20;  // in sizes; beyond it, orders above the dipoles have died away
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

// From a turn's centre to the core.
double clearance(const Core& core, const Circle& turn) {
  return std::hypot(std::max(0.0, turn.radius - core.radius), std::max(0.0, std::abs(turn.axial) - core.length / 2));
}

// Whether each turn's image in the core must be resolved. Many turns of a thin wire act on it nearly as a sheet.
bool needs_images(const std::vector<Circle>& turns) {
  constexpr std::size_t few_turns = 200;
  constexpr std::size_t affordable_turns = 2000;
  constexpr double copper_skin_depth = 66e-6;  // at 1 MHz
  if (turns.size() <= few_turns) return true;
  return turns.size() <= affordable_turns && std::ranges::max(turns, {}, &Circle::size).size > copper_skin_depth;
}

// Panels resolve the core's radius and the nearest turn's image. Widths come in steps, so that the samples of a winding
// share one factored system.
double side_panel_width(const Core& core, const std::vector<Circle>& turns, bool images) {
  constexpr double widest = 0.1;  // of the radius
  constexpr double step = 0.75;
  constexpr double most_panels_for_images = 400;
  const double share_of_clearance = images ? 0.15 : 1.5;
  double nearest = HUGE_VAL;
  for (const Circle& turn : turns) nearest = std::min(nearest, clearance(core, turn));
  const double wanted = std::max(nearest * share_of_clearance, core.length / most_panels_for_images);
  double width = widest * core.radius;
  while (width > wanted) width *= step;
  return std::max(width, core.length / most_side_panels);
}

// Only turns that lie close to the core feel more of their image than a dipole.
int image_order(const Core& core, const Circle& turn, bool images) {
  constexpr double first_layers = 3.5;  // in wire radii
  constexpr double near_layers = 12;
  if (clearance(core, turn) <= first_layers * turn.size) return images ? 7 : 3;
  return images && clearance(core, turn) <= near_layers * turn.size ? 3 : 1;
}

}  // namespace

CoreField::CoreField(const Core& core, double permeability, const std::vector<Circle>& circles, CoreCache& cache) {
  constexpr double one_node_beyond = 25;
  constexpr double thick_turn = 0.02;  // its size over its radius
  const bool images = needs_images(circles);
  system_ = cache.system(core, permeability, side_panel_width(core, circles, images));
  const std::vector<Panel>& panels = system_->panels;
  for (std::size_t i = 0; i < circles.size(); ++i) {
    const std::size_t terms = 2 * image_order(core, circles[i], images) + 1;
    for (std::size_t term = 0; term < terms; ++term) sources_.push_back({i, term});
  }
  tangential_.reset(panels.size(), sources_.size());
  potential_.reset(panels.size(), sources_.size());

  PanelNodes nodes;
  std::vector<NodeGain> gains;
  RingKernel kernel;
  std::size_t first = 0;
  for (const Circle& turn : circles) {
    const int order = image_order(core, turn, images);
    nodes.place(panels, {turn.radius, turn.axial}, one_node_beyond);
    weigh_nodes(nodes, panels, gains);
    const Columns columns{nodes, gains, &tangential_(0, first), &potential_(0, first), panels.size()};
    if (images && order > 1 && turn.size > thick_turn * turn.radius) {
      add_smooth_part(turn, order, kernel, columns);
      add_planar_terms(turn, 0, order, columns);
    } else {
      add_dipoles(turn, kernel, columns);
      add_planar_terms(turn, 2, order, columns);
    }
    first += 2 * order + 1;
  }
}

std::vector<double> CoreField::bound_currents(std::span<const double> sources, std::size_t stride) const {
  std::vector<double> felt(sources_.size());
  for (std::size_t k = 0; k < felt.size(); ++k) {
    if (sources_[k].term < stride) felt[k] = sources[sources_[k].turn * stride + sources_[k].term];
  }
  std::vector<double> currents(tangential_.rows());
  tangential_.multiply(felt.data(), currents.data());
  system_->factors.solve(currents);
  return currents;
}

void CoreField::add_potentials(std::span<const double> currents, std::span<double> potentials,
                               std::size_t stride) const {
  std::vector<double> felt(sources_.size());
  potential_.multiply_transposed(currents.data(), felt.data());
  for (std::size_t k = 0; k < felt.size(); ++k) {
    if (sources_[k].term < stride) potentials[sources_[k].turn * stride + sources_[k].term] += felt[k];
  }
}

// 1 / (permeability - 1) stands only on the system's diagonal.
std::vector<double> CoreField::derivative(std::span<const double> currents) const {
  std::vector<double> slope(currents.begin(), currents.end());
  system_->factors.solve(slope);
  for (double& value : slope) value = -value;
  return slope;
}

double CoreField::dipole_moment(std::span<const double> currents) const {
  double moment = 0;
  for (std::size_t p = 0; p < currents.size(); ++p) {
    // The mean of pi r^2 from a to b.
    const double a = system_->panels[p].start.real();
    const double b = system_->panels[p].end.real();
    moment += currents[p] * pi * (a * a + a * b + b * b) / 3;
  }
  return moment;
}

// The side's current density is the magnetisation; its mean over a diameter's length smooths out the turns' images.
double CoreField::peak_flux_density(std::span<const double> currents) const {
  constexpr std::size_t panels_a_step = 4;
  const std::vector<Panel>& panels = system_->panels;
  const Core& core = system_->core;
  const double reach = std::min(core.radius, core.length / 4);
  double peak = 0;
  for (std::size_t centre = 0; centre < panels.size(); centre += panels_a_step) {
    if (std::abs(panels[centre].middle().imag()) > core.length / 2 - reach) continue;
    double current = 0;
    double length = 0;
    for (std::size_t p = 0; p < panels.size(); ++p) {
      if (!panels[p].on_side() || std::abs((panels[p].middle() - panels[centre].middle()).imag()) > reach) continue;
      current += currents[p];
      length += panels[p].length();
    }
    peak = std::max(peak, std::abs(current) / length);
  }
  return mu0 * peak * system_->permeability / std::max(system_->permeability - 1, least_susceptibility);
}

// Neighbours on one face are joined, up to a width that leaves few enough.
std::vector<Ring> CoreField::rings(std::span<const double> currents) const {
  constexpr double widening = 1.1;
  const std::vector<Panel>& panels = system_->panels;
  for (double widest = (system_->core.length + 2 * system_->core.radius) / most_core_rings;; widest *= widening) {
    std::vector<Ring> joined;
    for (std::size_t begin = 0; begin < panels.size();) {
      const auto joins = [&](std::size_t p) {
        return p == begin || (panels[p].on_side() == panels[begin].on_side() &&
                              Panel{panels[begin].start, panels[p].end}.length() <= widest);
      };
      std::vector<double> part(panels.size());
      std::size_t end = begin;
      for (; end < panels.size() && joins(end); ++end) part[end] = currents[end];
      const Panel whole{panels[begin].start, panels[end - 1].end};
      Ring ring{whole.middle().real(), whole.middle().imag(), whole.on_side() ? 0 : whole.length(),
                whole.on_side() ? whole.length() : 0};
      ring.turns = dipole_moment(part) / (pi * (ring.radius * ring.radius + ring.height * ring.height / 12));
      joined.push_back(ring);
      begin = end;
    }
    if (joined.size() <= most_core_rings) return joined;
  }
}

bool CoreField::resolved() const {
  constexpr double widest_panel = 0.25;  // of the radius
  return system_->width < widest_panel * system_->core.radius;
}

}  // namespace spurcast
