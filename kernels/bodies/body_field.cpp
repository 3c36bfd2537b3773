#include "kernels/bodies/body_field.hpp"

#include <algorithm>

#include "kernels/coupling/pose.hpp"
#include "kernels/coupling/ring_field.hpp"

namespace spurcast {
namespace {

// A function of the outline, over r, is a current density.
constexpr std::size_t outline_degree = 3;
constexpr int testing_nodes = 7;

void add_node(const OutlineNodes& nodes, std::size_t s, double value, std::span<double> integrals) {
  for (std::size_t k = 0; k <= outline_degree; ++k) integrals[nodes.first[s] + k] += value * nodes.weighted[s][k];
}

// A permeable foil's eddy currents are a small difference of the currents on its two faces, which rounding blurs.
bool is_too_slender(const RingBody& body) {
  constexpr double most_slenderness = 4000;
  const double slenderness = std::max(body.height() / body.length(), body.length() / body.height());
  return body.conductivity > 0 && body.permeability > 1 && slenderness > most_slenderness;
}

// Only a turn that lies close to a body feels more of its image than a dipole.
std::size_t image_order(const Turn& turn, std::span<const RingBody> bodies, std::size_t turns) {
  constexpr double first_layers = 3.5;  // in wire radii
  constexpr double near_layers = 12;
  constexpr std::size_t few_turns = 200;
  double clearance = HUGE_VAL;
  for (const RingBody& body : bodies)
    clearance = std::min(clearance, signed_distance(body.shape(), {turn.radius, turn.axial}));
  if (clearance <= first_layers * turn.wire_radius) return turns <= few_turns ? 6 : 3;
  return turns <= few_turns && clearance <= near_layers * turn.wire_radius ? 3 : 1;
}

}  // namespace

BodyField::BodyField(std::span<const RingBody> bodies, std::span<const Turn> turns)
    : bodies_(bodies.begin(), bodies.end()), outline_(outline_degree) {
  interiors_.reserve(bodies.size());  // responses refer to them
  for (std::size_t b = 0; b < bodies.size(); ++b) {
    const BodyMesh mesh = mesh_body(bodies[b], bodies, turns);
    resolved_ = resolved_ && mesh.resolved && !is_too_slender(bodies[b]);
    outline_.add_body(mesh, true);
    interiors_.emplace_back(outline_.sides_of(b), mesh);
    air_admittances_.push_back(InteriorResponse(interiors_[b], 1, 0).admittance());
    eddy_firsts_.push_back(eddy_size() + (bodies[b].conductivity > 0 ? interiors_[b].outline().modes() : 0));
  }
  if (bodies.empty()) return;
  fill_vacuum();
  fill_turns(turns);
  at_rest_.interiors.resize(bodies.size());
  at_rest_.admittances.resize(bodies.size());
  for (std::size_t b = 0; b < bodies.size(); ++b) set_body(at_rest_, b);
  factor(at_rest_);
}

// A ring of one ampere gives psi = sqrt(r1 r2) Q.
void BodyField::fill_vacuum() {
  constexpr double least_excess = 1e-30;  // rounding may put a node on the point
  const OutlineNodes tests = outline_.testing_nodes(testing_nodes);
  vacuum_.reset(outline_.size(), outline_.size());
  uniform_.resize(outline_.size());
  OutlineNodes nodes;
  std::vector<double> excess;
  std::vector<double> unused;
  std::vector<double> q;
  std::vector<double> integrals(outline_.size());
  for (std::size_t t = 0; t < tests.size(); ++t) {
    const Complex point(tests.r[t], tests.z[t]);
    outline_.nodes_about(point, nodes);
    for (auto* values : {&excess, &unused, &q}) values->resize(nodes.size());
    for (std::size_t s = 0; s < nodes.size(); ++s) {
      const double apart = std::norm(Complex(nodes.r[s], nodes.z[s]) - point);
      excess[s] = std::max(apart / (2 * nodes.r[s] * point.real()), least_excess);
    }
    toroidal_functions(nodes.size(), excess.data(), unused.data(), q.data());
    std::ranges::fill(integrals, 0);
    for (std::size_t s = 0; s < nodes.size(); ++s) add_node(nodes, s, q[s] / std::sqrt(nodes.r[s]), integrals);
    for (std::size_t k = 0; k <= outline_degree; ++k)
      add_scaled(tests.weighted[t][k] / std::sqrt(point.real()), integrals, column(vacuum_, tests.first[t] + k));
    add_node(tests, t, pi * point.real(), uniform_);
  }
  symmetrise(vacuum_);
}

// The net current and the dipoles take the exact kernel, and higher orders that of straight wires, as in CoreField.
void BodyField::fill_turns(std::span<const Turn> turns) {
  for (std::size_t i = 0; i < turns.size(); ++i) {
    const std::size_t terms = 2 * image_order(turns[i], bodies_, turns.size()) + 1;
    for (std::size_t term = 0; term < terms; ++term) sources_.push_back({i, term});
  }
  from_turns_.reset(outline_.size(), sources_.size());
  constexpr double planar_reach = 20;  // in wire radii; beyond it, orders above the dipoles have died away
  OutlineNodes nodes;
  RingKernel kernel;
  std::size_t first = 0;
  for (const Turn& turn : turns) {
    const std::size_t order = image_order(turn, bodies_, turns.size());
    const double size = turn.wire_radius;
    const double mean = mean_gain(RingKind::current, {turn.radius, turn.axial, size});
    outline_.nodes_about({turn.radius, turn.axial}, nodes);
    kernel.evaluate(RingKind::current, turn.radius, turn.axial, nodes.r, nodes.z);
    for (std::size_t s = 0; s < nodes.size(); ++s) {
      const double gain = 1 / std::sqrt(nodes.r[s]);
      const auto add = [&](std::size_t term, double u) {
        add_node(nodes, s, gain * u, column(from_turns_, first + term));
      };
      add(0, mean * kernel.q[s]);
      add(1, size * kernel.r1[s]);
      add(2, size * kernel.z1[s]);
      const Complex apart(nodes.r[s] - turn.radius, nodes.z[s] - turn.axial);
      if (order < 2 || std::norm(apart) > std::pow(planar_reach * size, 2)) continue;
      const Complex ratio = size * std::conj(apart) / std::norm(apart);
      Complex power = ratio;
      for (std::size_t n = 2; n <= order; ++n) {
        power *= ratio;
        add(2 * n - 1, power.real() / static_cast<double>(n));
        add(2 * n, -power.imag() / static_cast<double>(n));
      }
    }
    first += 2 * order + 1;
  }
}

// Equation (B3): with air in the body's place, the surface current makes up the difference in h.
void BodyField::set_body(Shifted& shifted, std::size_t body) const {
  const double diffusion = shifted.shift * mu0 * bodies_[body].conductivity;
  shifted.interiors[body] = std::make_shared<InteriorResponse>(interiors_[body], bodies_[body].permeability, diffusion);
  const Matrix own = shifted.interiors[body]->admittance();
  shifted.admittances[body] = air_admittances_[body];
  for (std::size_t j = 0; j < own.columns(); ++j) add_scaled(-1, column(own, j), column(shifted.admittances[body], j));
}

// 1 - G Y, equation (B4).
void BodyField::factor(Shifted& shifted) const {
  const std::size_t n = outline_.size();
  Matrix system(n, n);
  for (std::size_t b = 0; b < bodies_.size(); ++b) {
    const std::size_t first = outline_.first_of(b);
    const Matrix& admittance = shifted.admittances[b];
    Matrix reach(n, admittance.rows());
    std::copy_n(column(vacuum_, first).data(), n * admittance.rows(), reach.data());
    const Matrix answer = product(reach, admittance);
    for (std::size_t j = 0; j < admittance.columns(); ++j) add_scaled(-1, column(answer, j), column(system, first + j));
  }
  for (std::size_t i = 0; i < n; ++i) system(i, i) += 1;
  shifted.factors.factor(system);
}

BodyField::Shifted BodyField::at(double shift) const {
  Shifted shifted = at_rest_;
  shifted.shift = shift;
  if (eddy_size() == 0) return shifted;
  for (std::size_t b = 0; b < bodies_.size(); ++b) {
    if (bodies_[b].conductivity > 0) set_body(shifted, b);
  }
  factor(shifted);
  return shifted;
}

BodyField::Response BodyField::respond(const Shifted& shifted, std::span<const double> incident,
                                       std::span<const double> currents) const {
  Response response{std::vector<double>(outline_.size()), std::vector<double>(eddy_size()), {}};
  if (bodies_.empty()) return response;
  const auto on_body = [&](std::vector<double>& values, std::size_t b) {
    return std::span(values).subspan(outline_.first_of(b), outline_.size_of(b));
  };
  // The currents with which each body would answer what is impressed in it, were psi held at 0 on its outline.
  std::vector<std::vector<double>> impressed(bodies_.size());
  for (std::size_t b = 0; b < bodies_.size() && !currents.empty(); ++b) {
    impressed[b].resize(of_body(currents, b).size());
    if (impressed[b].empty()) continue;
    add_scaled(std::sqrt(bodies_[b].conductivity), of_body(currents, b), impressed[b]);
    const std::vector<double> held(outline_.size_of(b));
    add_scaled(-1, shifted.interiors[b]->solve(held, impressed[b]).tangential, on_body(response.sheets, b));
  }
  std::vector<double> trace = times(vacuum_, response.sheets);
  add_scaled(1, incident, trace);
  shifted.factors.solve(trace);
  for (std::size_t b = 0; b < bodies_.size(); ++b) {
    add_scaled(1, times(shifted.admittances[b], on_body(trace, b)), on_body(response.sheets, b));
    response.fields.push_back(shifted.interiors[b]->solve(on_body(trace, b), impressed[b]).modes);
    if (bodies_[b].conductivity > 0)
      add_scaled(mu0 * std::sqrt(bodies_[b].conductivity), response.fields[b], of_body(std::span(response.flux), b));
  }
  return response;
}

std::vector<double> BodyField::incident(std::span<const double> sources, std::size_t stride) const {
  std::vector<double> felt(sources_.size());
  for (std::size_t k = 0; k < felt.size(); ++k) {
    if (sources_[k].term < stride) felt[k] = sources[sources_[k].turn * stride + sources_[k].term];
  }
  return times(from_turns_, felt);
}

void BodyField::add_potentials(std::span<const double> sheets, std::span<double> potentials, std::size_t stride) const {
  const std::vector<double> felt = transposed_times(from_turns_, sheets);
  for (std::size_t k = 0; k < felt.size(); ++k) {
    if (sources_[k].term < stride) potentials[sources_[k].turn * stride + sources_[k].term] += felt[k];
  }
}

// Each strip has the dipole moment of what it stands for.
void BodyField::add_rings(std::span<const double> sheets, std::vector<Ring>& rings) const {
  // A panel gets some strips, if they are no narrower than the first share of the body's radius, and more if they would
  // be wider than the second: beside a long rod, the field is weak against the steps from strip to strip.
  constexpr double some_strips = 8;
  constexpr double most_strips = 96;
  constexpr double narrowest = 1.0 / 80;
  constexpr double widest = 1.0 / 8;
  constexpr int nodes_a_strip = 4;
  OutlineNodes nodes;
  for (const OutlineSide& side : outline_.sides()) {
    const double radius = bodies_[side.body].outer_radius;
    for (std::size_t e = 0; e < side.basis.elements(); ++e) {
      const double whole = side.basis.breaks[e + 1] - side.basis.breaks[e];
      const double wanted = std::max(std::min(some_strips, whole / (narrowest * radius)), whole / (widest * radius));
      const int strips = static_cast<int>(std::min(most_strips, std::ceil(wanted)));
      const double width = whole / strips;
      for (int k = 0; k < strips; ++k) {
        const double from = side.basis.breaks[e] + k * width;
        nodes.clear();
        nodes.add(side, e, from, from + width, nodes_a_strip);
        double moment = 0;
        for (std::size_t s = 0; s < nodes.size(); ++s) {
          for (std::size_t j = 0; j <= outline_degree; ++j)
            moment += nodes.r[s] * nodes.weighted[s][j] * sheets[nodes.first[s] + j];
        }
        const Complex middle = side.point(from + width / 2);
        Ring ring{middle.real(), middle.imag(), side.is_radial ? width : 0, side.is_radial ? 0 : width};
        ring.turns = moment / (ring.radius * ring.radius + ring.height * ring.height / 12);
        rings.push_back(ring);
      }
    }
  }
}

}  // namespace spurcast
