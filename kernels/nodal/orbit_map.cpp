#include "kernels/nodal/orbit_map.hpp"

#include <algorithm>

#include "kernels/nodal/accuracy.hpp"
#include "kernels/numerics/vectorised.hpp"

namespace spurcast::nodal {
namespace {

constexpr int deepest_cell = 5;
constexpr double weakest_mapped = 0x1p-30;
constexpr double power_tolerance = 1e-3;
using Five = std::array<const MapNode*, 5>;

// The quartic through five nodes at 0, 1, ... 4.
SPURCAST_VECTORISED void quartic(const Five& nodes, double x, Harmonics& found) {
  const std::array<double, 5> weights = {(x - 1) * (x - 2) * (x - 3) * (x - 4) / 24,
                                         -x * (x - 2) * (x - 3) * (x - 4) / 6, x * (x - 1) * (x - 3) * (x - 4) / 4,
                                         -x * (x - 1) * (x - 2) * (x - 4) / 6, x * (x - 1) * (x - 2) * (x - 3) / 24};
  const Phasors& first = nodes[0]->harmonics.phasors;
  found.phasors.lines = first.lines;
  found.phasors.values.assign(first.values.size(), 0);
  found.powers = {};
  auto* __restrict sum = reinterpret_cast<double*>(found.phasors.values.data());
  for (std::size_t n = 0; n < nodes.size(); ++n) {
    const auto* __restrict values = reinterpret_cast<const double*>(nodes[n]->harmonics.phasors.values.data());
    for (std::size_t i = 0; i < 2 * first.values.size(); ++i) sum[i] += weights[n] * values[i];
    for (int p = 0; p < power_count; ++p) found.powers[p] += weights[n] * nodes[n]->harmonics.powers[p];
  }
}

// Whether the quartic through the even nodes meets the odd ones.
bool is_smooth(std::span<const MapNode* const> nodes) {
  const auto is_like_first = [&](const MapNode* node) { return node->is_plain && node->label == nodes[0]->label; };
  if (!std::ranges::all_of(nodes, is_like_first)) return false;
  Harmonics between;
  for (std::size_t n = 1; n < nodes.size(); n += 2) {
    quartic({nodes[0], nodes[2], nodes[4], nodes[6], nodes[8]}, static_cast<double>(n) / 2, between);
    const Harmonics& solved = nodes[n]->harmonics;
    if (!(disagreement(solved.phasors, between.phasors) <= 1)) return false;
    const double least_power = 1e-6 * std::max(std::abs(solved.powers[0]), std::abs(solved.powers[1]));
    for (int p = 0; p < power_count; ++p) {
      const double allowed = power_tolerance * std::max(std::abs(solved.powers[p]), least_power);
      if (std::abs(between.powers[p] - solved.powers[p]) > allowed) return false;
    }
  }
  return true;
}

}  // namespace

// A node starts from the one that has the same binary digits but the last; a power of two starts from rest.
const MapNode& OrbitMap::node_at(double coupling) {
  if (const auto known = nodes_.find(coupling); known != nodes_.end()) return known->second;
  constexpr int digits = 20;
  int exponent = 0;
  const auto whole = static_cast<std::uint32_t>(std::ldexp(std::frexp(std::abs(coupling), &exponent), digits));
  const std::uint32_t shorter = whole & (whole - 1);
  MapNode node;
  if (shorter != 0) {
    const MapNode& start = node_at(std::copysign(std::ldexp(shorter, exponent - digits), coupling));
    if (start.is_plain) node.orbit = start.orbit;
  }
  solve_(coupling, node);
  return nodes_.emplace(coupling, std::move(node)).first->second;
}

std::unique_ptr<OrbitMap::Cell> OrbitMap::make_cell(double start, double width, int depth) {
  auto cell = std::make_unique<Cell>();
  for (int n = 0; n <= cell_intervals; ++n) cell->nodes[n] = &node_at(start + width * n / cell_intervals);
  if (is_smooth(cell->nodes)) {
    cell->kind = Cell::Kind::smooth;
  } else if (depth < deepest_cell && std::ranges::any_of(cell->nodes, &MapNode::is_plain)) {
    cell->kind = Cell::Kind::halved;
  }
  return cell;
}

OrbitMap::Found OrbitMap::interpolate(double coupling, Harmonics& harmonics) {
  if (coupling == 0) {
    const MapNode& node = node_at(0);
    harmonics = node.harmonics;
    return {node.is_plain, &node};
  }
  if (std::abs(coupling) < weakest_mapped || std::abs(coupling) >= 1) return {};
  double start = std::copysign(std::ldexp(1.0, std::ilogb(coupling)), coupling);
  double width = start;
  std::unique_ptr<Cell>* place = &octaves_[start];
  for (int depth = 0;; ++depth) {
    if (!*place) *place = make_cell(start, width, depth);
    Cell& cell = **place;
    const double x = (coupling - start) / width * cell_intervals;
    const int half = x < cell_intervals / 2.0 ? 0 : 1;
    if (cell.kind == Cell::Kind::halved) {
      width /= 2;
      start += half * width;
      place = &cell.halves[half];
      continue;
    }
    // The five nearest nodes lie half as far apart as those that were checked.
    const int first = std::clamp(static_cast<int>(std::lround(x)) - 2, 0, cell_intervals - 4);
    const auto* nodes = &cell.nodes[first];
    if (cell.kind == Cell::Kind::smooth)
      quartic({nodes[0], nodes[1], nodes[2], nodes[3], nodes[4]}, x - first, harmonics);
    return {cell.kind == Cell::Kind::smooth, cell.nodes[std::lround(x)]};
  }
}

}  // namespace spurcast::nodal
