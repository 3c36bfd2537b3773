#include "kernels/bodies/outline.hpp"

#include <algorithm>

#include "kernels/numerics/gauss.hpp"

namespace spurcast {
namespace {

// A thin permeable body magnifies the integrals' errors by its slenderness, so these rules must be close.
constexpr int far_nodes = 5;
constexpr double far_lengths = 2.5;  // a panel so many of its lengths away is far
constexpr int near_nodes = 7;
constexpr double piece_growth = 4;       // towards a near point, each piece begins this much closer than it ends
constexpr double shortest_piece = 1e-9;  // of its panel

// Adds the pieces from `nearest` to `end`, which may lie on either side of it. They are counted from the end, so that a
// foil's two faces get the same pieces, and their errors cancel.
void add_graded(const OutlineSide& side, std::size_t element, double nearest, double end, double first_length,
                OutlineNodes& nodes) {
  double left = end - nearest;
  if (left == 0) return;
  while (std::abs(left) > first_length) {
    nodes.add(side, element, nearest + left / piece_growth, nearest + left, near_nodes);
    left /= piece_growth;
  }
  nodes.add(side, element, nearest, nearest + left, near_nodes);
}

}  // namespace

void OutlineNodes::clear() {
  r.clear();
  z.clear();
  first.clear();
  weighted.clear();
}

void OutlineNodes::add(const OutlineSide& side, std::size_t element, double from, double to, int nodes) {
  const GaussRule& rule = gauss_legendre(nodes);
  for (int k = 0; k < nodes; ++k) {
    const double x = from + (to - from) * (1 + rule.nodes[k]) / 2;
    LineBasis::Values values = side.basis.values(element, x);
    for (double& value : values) value *= rule.weights[k] * std::abs(to - from) / 2;
    r.push_back(side.point(x).real());
    z.push_back(side.point(x).imag());
    first.push_back(side.first + element * side.basis.degree);
    weighted.push_back(values);
  }
}

void Outline::add_body(const BodyMesh& mesh, bool is_square_at_axis) {
  const std::size_t body = firsts_.size() - 1;
  const bool is_ring = mesh.radial.front() > 0;
  std::size_t next = size();
  const auto add = [&](bool is_radial, double place) {
    const LineBasis basis{is_radial ? mesh.radial : mesh.axial, degree_, is_radial && is_square_at_axis && !is_ring};
    sides_.push_back({body, is_radial, place, basis, next});
    next += basis.size();
    for (std::size_t e = 0; e < basis.elements(); ++e)
      far_.add(sides_.back(), e, basis.breaks[e], basis.breaks[e + 1], far_nodes);
  };
  add(true, mesh.axial.front());
  add(true, mesh.axial.back());
  add(false, mesh.radial.back());
  if (is_ring) add(false, mesh.radial.front());
  firsts_.push_back(next);
}

std::span<const OutlineSide> Outline::sides_of(std::size_t body) const {
  return {std::ranges::lower_bound(sides_, body, {}, &OutlineSide::body),
          std::ranges::upper_bound(sides_, body, {}, &OutlineSide::body)};
}

void Outline::nodes_about(Complex point, OutlineNodes& nodes) const {
  nodes.clear();
  std::size_t far_node = 0;
  for (const OutlineSide& side : sides_) {
    const double along = side.is_radial ? point.real() : point.imag();
    for (std::size_t e = 0; e < side.basis.elements(); ++e, far_node += far_nodes) {
      const double from = side.basis.breaks[e];
      const double to = side.basis.breaks[e + 1];
      const double nearest = std::clamp(along, from, to);
      const double distance = std::sqrt(std::norm(side.point(nearest) - point));
      if (distance < far_lengths * (to - from)) {
        const double first_length = std::max(1.5 * distance, shortest_piece * (to - from));
        add_graded(side, e, nearest, from, first_length, nodes);
        add_graded(side, e, nearest, to, first_length, nodes);
        continue;
      }
      for (std::size_t k = far_node; k < far_node + far_nodes; ++k) {
        nodes.r.push_back(far_.r[k]);
        nodes.z.push_back(far_.z[k]);
        nodes.first.push_back(far_.first[k]);
        nodes.weighted.push_back(far_.weighted[k]);
      }
    }
  }
}

OutlineNodes Outline::testing_nodes(int nodes_a_piece) const {
  OutlineNodes nodes;
  for (const OutlineSide& side : sides_) {
    for (std::size_t e = 0; e < side.basis.elements(); ++e)
      add_testing_nodes(side, e, side.basis.breaks[e], side.basis.breaks[e + 1], nodes_a_piece, nodes);
  }
  return nodes;
}

// A piece is cut abreast of any break of another body that lies close beside it.
void Outline::add_testing_nodes(const OutlineSide& side, std::size_t element, double from, double to, int count,
                                OutlineNodes& nodes) const {
  const double margin = 1e-6 * (side.basis.breaks[element + 1] - side.basis.breaks[element]);
  for (const OutlineSide& other : sides_) {
    if (other.body == side.body || other.is_radial != side.is_radial) continue;
    if (std::abs(other.place - side.place) > (to - from) / 2) continue;
    const auto inside = std::ranges::upper_bound(other.basis.breaks, from + margin);
    if (inside == other.basis.breaks.end() || *inside >= to - margin) continue;
    add_testing_nodes(side, element, from, *inside, count, nodes);
    add_testing_nodes(side, element, *inside, to, count, nodes);
    return;
  }
  nodes.add(side, element, from, to, count);
}

OutlineModes::OutlineModes(std::span<const OutlineSide> sides, const LineModes& radial, const LineModes& axial,
                           const std::function<double(double)>& radial_weight)
    : radial_size_(radial.values.size()),
      axial_size_(axial.values.size()),
      radial_moments_(radial.moments(sides.front().basis, radial_weight)),
      axial_moments_(axial.moments(sides.back().basis, [](double /*z*/) { return 1.0; })) {
  for (const OutlineSide& side : sides) {
    const LineModes& other = side.is_radial ? axial : radial;
    std::vector<double> across = other.at_break(side.place == other.basis.breaks.front() ? 0 : other.basis.elements());
    if (!side.is_radial) {
      for (double& value : across) value *= radial_weight(side.place);
    }
    sides_.push_back({side.is_radial, std::move(across)});
    functions_ += side.basis.size();
  }
}

void OutlineModes::add_load(std::span<const double> density, std::span<double> loads) const {
  for (const Side& side : sides_) {
    const std::span<const double> mine = density.first(moments(side).rows());
    density = density.subspan(mine.size());
    if (std::ranges::all_of(mine, [](double value) { return value == 0; })) continue;
    const std::vector<double> along = transposed_times(moments(side), mine);
    const std::vector<double>& radial = side.is_radial ? along : side.across;
    const std::vector<double>& axial = side.is_radial ? side.across : along;
    for (std::size_t b = 0; b < axial_size_; ++b)
      add_scaled(axial[b], radial, loads.subspan(b * radial_size_, radial_size_));
  }
}

std::vector<double> OutlineModes::trace(std::span<const double> field) const {
  std::vector<double> all;
  for (const Side& side : sides_) {
    std::vector<double> along(moments(side).columns());
    for (std::size_t b = 0; b < axial_size_; ++b) {
      const std::span<const double> row = field.subspan(b * radial_size_, radial_size_);
      if (side.is_radial) {
        add_scaled(side.across[b], row, along);
      } else {
        along[b] = dot(side.across, row);
      }
    }
    const std::vector<double> mine = times(moments(side), along);
    all.insert(all.end(), mine.begin(), mine.end());
  }
  return all;
}

Matrix OutlineModes::green(std::span<const double> gains) const {
  Matrix result(functions_, functions_);
  std::vector<double> density(functions_);
  std::vector<double> field(modes());
  for (std::size_t j = 0; j < functions_; ++j) {
    std::ranges::fill(field, 0);
    density[j] = 1;
    add_load(density, field);
    density[j] = 0;
    for (std::size_t k = 0; k < field.size(); ++k) field[k] *= gains[k];
    std::ranges::copy(trace(field), column(result, j).begin());
  }
  return result;
}

}  // namespace spurcast
