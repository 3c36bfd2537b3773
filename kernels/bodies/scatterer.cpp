#include "kernels/bodies/scatterer.hpp"

#include <algorithm>

#include "kernels/bodies/outline.hpp"
#include "kernels/coil/winding.hpp"
#include "kernels/coil/wire_field.hpp"
#include "kernels/coupling/ring_field.hpp"
#include "kernels/numerics/gauss.hpp"

namespace spurcast {
namespace {

constexpr std::size_t charge_degree = 2;
constexpr std::size_t interior_degree = 4;
constexpr double longest_panel = 2;  // in distances of the sources
constexpr std::size_t most_wire_samples = 16;
constexpr int most_order = 64;
constexpr int most_wire_order = 32;

// The error of Gauss's rule falls as exp(-4 nodes distance / length), and that round a circle as exp(-2 order distance
// / radius). These leave about 0.2 % of the field's ripple.
int line_nodes(double length, double distance) { return 2 + static_cast<int>(std::min(1.5 * length / distance, 1e3)); }
int order_for(double radius, double distance) { return 2 + static_cast<int>(std::min(2.5 * radius / distance, 1e3)); }

double widest(std::span<const RingBody> ferrites) {
  return std::ranges::max(ferrites, {}, &RingBody::outer_radius).outer_radius;
}

// The potential at a point of each function's charge times cos(m angle), by function and then by order m. A ring gives
// Q(m - 1/2) / (2 pi sqrt(r1 r2)).
Matrix potentials_at(const Outline& outline, Complex point, std::size_t orders) {
  constexpr double least_excess = 1e-30;
  constexpr double most_growth = 1e7;  // Q falls by this while the upward recurrence's rounding grows by it
  OutlineNodes nodes;
  outline.nodes_about(point, nodes);
  std::vector<double> excess(nodes.size());
  for (std::size_t s = 0; s < nodes.size(); ++s) {
    const double apart = std::norm(Complex(nodes.r[s], nodes.z[s]) - point);
    excess[s] = std::max(apart / (2 * nodes.r[s] * point.real()), least_excess);
  }
  std::vector<double> zeroth(nodes.size());
  std::vector<double> first(nodes.size());
  toroidal_functions(nodes.size(), excess.data(), zeroth.data(), first.data());
  Matrix found(outline.size(), orders);
  for (std::size_t s = 0; s < nodes.size(); ++s) {
    const double chi = 1 + excess[s];
    const double step = chi + std::sqrt(excess[s] * (2 + excess[s]));
    const double gain = std::sqrt(nodes.r[s] / point.real()) / (2 * pi);
    double q = zeroth[s];
    double next = first[s];
    double growth = 1;
    for (std::size_t m = 0; m < orders && growth < most_growth; ++m) {
      for (std::size_t k = 0; k <= charge_degree; ++k) found(nodes.first[s] + k, m) += gain * q * nodes.weighted[s][k];
      const auto n = static_cast<double>(m + 1);
      q = std::exchange(next, (2 * n * chi * next - (n - 0.5) * q) / (n + 0.5));
      growth *= step;
    }
  }
  return found;
}

// The charges' energy in free space, for each order.
std::vector<Matrix> vacuum_energies(const Outline& outline, const OutlineNodes& tests, std::size_t orders) {
  std::vector<Matrix> energies(orders, Matrix(outline.size(), outline.size()));
  for (std::size_t t = 0; t < tests.size(); ++t) {
    const Matrix potentials = potentials_at(outline, {tests.r[t], tests.z[t]}, orders);
    for (std::size_t m = 0; m < orders; ++m) {
      for (std::size_t k = 0; k <= charge_degree; ++k)
        add_scaled(tests.r[t] * tests.weighted[t][k], column(potentials, m), column(energies[m], tests.first[t] + k));
    }
  }
  for (Matrix& energy : energies) symmetrise(energy);
  return energies;
}

// Adds the integral of M^2 / (mu - 1) over one body. No magnetisation gives a net charge, so that one costs very much.
void add_material_energy(const Outline& outline, std::size_t body, const BodyMesh& mesh, double susceptibility,
                         std::vector<Matrix>& energies) {
  constexpr double net_charge_cost = 1e6;
  const auto radius = [](double r) { return r; };
  const LineModes axial({mesh.axial, interior_degree}, [](double /*z*/) { return 1.0; });
  const double size = std::max(mesh.radial.back(), mesh.axial.back() - mesh.axial.front());
  for (std::size_t m = 0; m < energies.size(); ++m) {
    const LineModes radial({mesh.radial, interior_degree}, radius, static_cast<int>(m));
    std::vector<double> gains;
    for (const double along : axial.values) {
      for (const double across : radial.values) gains.push_back(1 / (susceptibility * (along + across)));
    }
    if (m == 0) gains[0] = net_charge_cost * size * size * (1 + 1 / susceptibility);
    const Matrix own = OutlineModes(outline.sides_of(body), radial, axial, radius).green(gains);
    const std::size_t first = outline.first_of(body);
    for (std::size_t j = 0; j < own.columns(); ++j)
      add_scaled(1, column(own, j), column(energies[m], first + j).subspan(first));
  }
}

// Each function's integral with each circle's interpolating polynomial.
Matrix interpolation_loads(const Outline& outline, std::span<const NodeBox> boxes, std::size_t circles) {
  constexpr int nodes_a_panel = 8;
  Matrix loads(outline.size(), circles);
  std::vector<double> shares(circles);
  for (const OutlineSide& side : outline.sides()) {
    OutlineNodes nodes;
    for (std::size_t e = 0; e < side.basis.elements(); ++e)
      nodes.add(side, e, side.basis.breaks[e], side.basis.breaks[e + 1], nodes_a_panel);
    for (std::size_t s = 0; s < nodes.size(); ++s) {
      std::ranges::fill(shares, 0);
      boxes[side.body].add_shares(nodes.r[s], nodes.z[s], nodes.r[s], shares);
      for (std::size_t c = 0; c < circles; ++c) {
        for (std::size_t k = 0; k <= charge_degree; ++k)
          loads(nodes.first[s] + k, c) += shares[c] * nodes.weighted[s][k];
      }
    }
  }
  return loads;
}

// Three rows for each sampled turn: the potential's differences across its wire, both ways, and its slope round the
// axis. `charges` has, for each order, the ferrite's answer to each of its circles.
std::vector<Matrix> wire_rows(std::span<const Turn> turns, const NodeBox& box, const Outline& outline,
                              std::span<const Matrix> charges, double angle_step) {
  const std::size_t samples = std::min(turns.size(), most_wire_samples);
  const std::size_t circles = box.first + box.size();
  std::vector<Matrix> rows(charges.size(), Matrix(circles, 3 * samples));
  for (std::size_t i = 0; i < samples; ++i) {
    const Turn& turn = turns[(2 * i + 1) * turns.size() / (2 * samples)];
    const double size =
        std::sqrt(turn.radius * angle_step * static_cast<double>(turns.size()) / static_cast<double>(samples));
    for (const Complex way : {Complex(1, 0), Complex(-1, 0), Complex(0, 1), Complex(0, -1)}) {
      const Complex point = Complex(turn.radius, turn.axial) + way * turn.wire_radius / 2.0;
      const Matrix own = potentials_at(outline, point, charges.size());
      for (std::size_t m = 0; m < charges.size(); ++m) {
        std::vector<double> value = transposed_times(charges[m], column(own, m));
        value.resize(circles);
        box.add_shares(point.real(), point.imag(), 1, value);
        add_scaled(size * way.real() / turn.wire_radius, value, column(rows[m], 3 * i));
        add_scaled(size * way.imag() / turn.wire_radius, value, column(rows[m], 3 * i + 1));
        add_scaled(size * static_cast<double>(m) / (4 * std::sqrt(2) * turn.radius), value, column(rows[m], 3 * i + 2));
      }
    }
  }
  for (Matrix& by_circle : rows) {
    Matrix by_row(by_circle.columns(), circles);
    for (std::size_t c = 0; c < circles; ++c) {
      for (std::size_t row = 0; row < by_row.rows(); ++row) by_row(row, c) = by_circle(c, row);
    }
    by_circle = std::move(by_row);
  }
  return rows;
}

}  // namespace

std::size_t Scatterer::nodes_for(std::span<const RingBody> ferrites, double distance) {
  if (ferrites.empty()) return 0;
  std::size_t circles = 0;
  const int order = order_for(widest(ferrites), distance);
  for (const RingBody& body : ferrites) {
    const int across = line_nodes(body.height(), distance);
    const int along = line_nodes(body.length(), distance);
    if (std::max(across, along) > max_gauss_order || order > most_order) return SIZE_MAX;
    circles += static_cast<std::size_t>(across) * along;
  }
  return circles * (2 * order + 1);
}

Scatterer::Scatterer(std::span<const RingBody> ferrites, std::span<const Turn> turns, double distance) {
  const auto add_box = [&](const Ring& shape, int across, int along) {
    const NodeBox& box = boxes_.emplace_back(NodeBox{NodeLine(shape.radius, shape.height, across),
                                                     NodeLine(shape.axial, shape.length, along), circles_.size()});
    for (std::size_t j = 0; j < box.axial.size(); ++j) {
      for (std::size_t i = 0; i < box.radial.size(); ++i) circles_.emplace_back(box.radial[i], box.axial[j]);
    }
  };
  for (const RingBody& body : ferrites)
    add_box(body.shape(), line_nodes(body.height(), distance), line_nodes(body.length(), distance));
  ferrite_circles_ = circles_.size();
  double radius = ferrites.empty() ? 0 : widest(ferrites);
  if (!turns.empty()) {
    constexpr int most_winding_nodes = 5;  // its loss is a small part, and needs less accuracy
    const Ring winding = outline(turns);
    add_box(winding, std::min(line_nodes(winding.height, distance), most_winding_nodes),
            std::min(line_nodes(winding.length, distance), most_winding_nodes));
    if (ferrites.empty()) radius = winding.radius;
  }
  const std::size_t count = 2 * static_cast<std::size_t>(std::min(order_for(radius, distance),
                                                                  ferrites.empty() ? most_wire_order : most_order)) +
                            1;
  waves_.reset(count, count);
  back_.reset(count, count);
  for (std::size_t k = 0; k < count; ++k) {
    const double angle = 2 * pi * static_cast<double>(k) / static_cast<double>(count);
    directions_.push_back(std::polar(1.0, angle));
    for (std::size_t term = 0; term < count; ++term) {
      const Complex wave = std::polar(std::sqrt((term == 0 ? 1.0 : 2.0) / static_cast<double>(count)),
                                      static_cast<double>(fourier_order(term)) * angle);
      waves_(k, term) = term > 0 && term % 2 == 0 ? wave.imag() : wave.real();
      back_(term, k) = waves_(k, term);
    }
  }
  make_integrals();
  solve_orders(ferrites, turns, distance);
}

// Round a circle the potential is minus the integral of H along it, term by term of its Fourier series. Only its mean
// needs the other two components.
void Scatterer::make_integrals() {
  Matrix by_term(angles(), angles());
  for (std::size_t m = 1; 2 * m < angles(); ++m) {
    const double arc = 1 / static_cast<double>(m);
    add_scaled(arc, column(waves_, 2 * m), column(by_term, 2 * m - 1));
    add_scaled(-arc, column(waves_, 2 * m - 1), column(by_term, 2 * m));
  }
  round_integral_ = product(by_term, back_);
  mean_integral_.reset(2 * circles(), circles());
  std::vector<double> means(2 * circles());
  std::vector<double> found(circles());
  for (std::size_t i = 0; i < means.size(); ++i) {
    means[i] = 1 / static_cast<double>(angles());
    for (const NodeBox& box : boxes_)
      box.integrate(std::span(means).first(circles()), std::span(means).last(circles()), found);
    means[i] = 0;
    for (std::size_t c = 0; c < circles(); ++c) mean_integral_(i, c) = found[c];
  }
}

// Equation (P1), for each order.
void Scatterer::solve_orders(std::span<const RingBody> ferrites, std::span<const Turn> turns, double distance) {
  constexpr int testing_nodes = 5;
  const std::size_t orders = angles() / 2 + 1;
  const double angle_step = 2 * pi / static_cast<double>(angles());
  Outline outline(charge_degree);
  std::vector<BodyMesh> meshes;
  for (const RingBody& body : ferrites) {
    meshes.push_back(mesh_body(body, ferrites, {}, longest_panel * distance));
    outline.add_body(meshes.back(), false);
  }
  std::vector<Matrix> energies = vacuum_energies(outline, outline.testing_nodes(testing_nodes), orders);
  for (std::size_t b = 0; b < ferrites.size(); ++b)
    add_material_energy(outline, b, meshes[b], ferrites[b].permeability - 1, energies);
  const Matrix loads = interpolation_loads(outline, boxes_, ferrite_circles_);
  std::vector<Matrix> charges(orders, Matrix(outline.size(), ferrite_circles_));
  for (std::size_t m = 0; m < orders && !ferrites.empty(); ++m) {
    Lu factors;
    factors.factor(energies[m]);
    for (std::size_t c = 0; c < ferrite_circles_; ++c) {
      add_scaled(-1, column(loads, c), column(charges[m], c));
      factors.solve(column(charges[m], c));
    }
    const Matrix answer = transposed_product(loads, charges[m]);
    Matrix& response = responses_.emplace_back(ferrite_circles_, ferrite_circles_);
    for (std::size_t c = 0; c < ferrite_circles_; ++c) add_scaled(angle_step, column(answer, c), column(response, c));
    symmetrise(response);
  }
  if (!turns.empty()) wire_fields_ = wire_rows(turns, boxes_.back(), outline, charges, angle_step);
}

double Scatterer::ferrite_reach() const {
  double square = 0;
  for (std::size_t c = 0; c < ferrite_circles_; ++c) square = std::max(square, std::norm(circles_[c]));
  return std::sqrt(square);
}

Matrix Scatterer::potentials(const Field& field) const {
  Matrix found = product(field.around, round_integral_);
  const Matrix means = product(field.sums, mean_integral_);
  for (std::size_t k = 0; k < angles(); ++k) add_scaled(1, {means.data(), found.rows()}, column(found, k));
  return found;
}

Matrix Scatterer::charges(const Matrix& potentials) const {
  if (ferrite_circles_ == 0) return potentials;
  const Matrix series = product(potentials, waves_);
  Matrix found(ferrite_circles_, angles());
  for (std::size_t term = 0; term < angles(); ++term)
    responses_[fourier_order(term)].multiply(column(series, term).data(), column(found, term).data());
  return product(found, back_);
}

std::vector<double> Scatterer::wire_field(const Matrix& potentials) const {
  if (wire_fields_.empty()) return {};
  const Matrix series = product(potentials, waves_);
  const std::size_t each = wire_fields_[0].rows();
  std::vector<double> all(each * angles());
  for (std::size_t term = 0; term < angles(); ++term)
    wire_fields_[fourier_order(term)].multiply(column(series, term).data(), &all[term * each]);
  return all;
}

}  // namespace spurcast
