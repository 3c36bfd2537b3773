#include "kernels/numerics/quartic_table.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

using Line = QuarticTable::Line;

constexpr std::size_t quartic_nodes = 5;

// The check's quartic must meet each phasor within both of these: a share of the signal's largest phasor, and a share
// of the phasor itself (0.001 dB). The quartics that are used span half as much, so they are closer still.
constexpr double share_of_signal = 1e-6;
constexpr double share_of_phasor = 1e-4;

// The fields of an IEEE 754 double.
constexpr int mantissa_bits = 52;
constexpr std::uint64_t mantissa_mask = (std::uint64_t{1} << mantissa_bits) - 1;
constexpr std::size_t signs_and_exponents = 1 << 12;

// Lagrange's quartic through nodes at 0, 1, ... 4, whose lines begin `stride` apart.
SPURCAST_VECTORISED void quartic(const Line* nodes, std::size_t stride, double x, std::span<Line> found) {
  const double left = x * (x - 1);
  const double right = (x - 3) * (x - 4);
  const std::array<double, quartic_nodes> weights = {
      (x - 1) * (x - 2) * right * (1.0 / 24), x * (x - 2) * right * (-1.0 / 6), left * right * (1.0 / 4),
      left * (x - 2) * (x - 4) * (-1.0 / 6), left * (x - 2) * (x - 3) * (1.0 / 24)};
  for (std::size_t k = 0; k < found.size(); ++k) {
    Eight sum = {};
#pragma GCC unroll 5
    for (std::size_t n = 0; n < quartic_nodes; ++n)
      sum += weights[n] * *reinterpret_cast<const Eight*>(&nodes[n * stride + k]);
    *reinterpret_cast<Eight*>(&found[k]) = sum;
  }
}

// A phasor that is exactly zero must be met exactly.
bool agree(std::span<const Line> exact, std::span<const Line> found) {
  for (std::size_t s = 0; s < exact.front().signals.size(); ++s) {
    double largest = 0;
    for (const Line& line : exact) largest = std::max(largest, std::norm(line.signals[s]));
    for (std::size_t k = 0; k < exact.size(); ++k) {
      const double allowed = std::min(share_of_signal * share_of_signal * largest,
                                      share_of_phasor * share_of_phasor * std::norm(exact[k].signals[s]));
      if (!(std::norm(found[k].signals[s] - exact[k].signals[s]) <= allowed)) return false;
    }
  }
  return true;
}

}  // namespace

QuarticTable::QuarticTable(std::size_t lines, std::uint64_t most_cells, Function function)
    : slot_bits_(std::countr_zero(std::bit_floor(std::max(most_cells, fewest_cells)))),
      function_(std::move(function)),
      found_(lines),
      octaves_(signs_and_exponents) {}

// Whether the quartic through the even nodes meets the odd ones.
bool QuarticTable::is_smooth(const Cell& cell) {
  const std::size_t lines = found_.size();
  for (int node = 1; node < intervals; node += 2) {
    quartic(cell.nodes.data(), 2 * lines, node / 2.0, found_);
    if (!agree(std::span(cell.nodes).subspan(node * lines, lines), found_)) return false;
  }
  return true;
}

// Tries the next cell over this slot, and tells all slots under it what came of that.
void QuarticTable::refine(std::span<Slot> octave, std::size_t slot, double octave_start) {
  const std::uint64_t cut = octave[slot].next_cut;
  const std::size_t covered = octave.size() / cut;
  const std::size_t position = slot / covered;
  const double width = octave_start / static_cast<double>(cut);
  const std::size_t lines = found_.size();
  Cell cell{.start = octave_start + static_cast<double>(position) * width,
            .intervals_per_unit = intervals / width,
            .nodes = std::vector<Line>((intervals + 1) * lines)};
  const Cell* whole = octave[slot].failed.get();
  for (std::size_t node = 0; node <= intervals; ++node) {
    const std::span<Line> values = std::span(cell.nodes).subspan(node * lines, lines);
    if (whole == nullptr || node % 2 == 1) {
      cell.labels[node] = function_(cell.start + width * static_cast<double>(node) / intervals, values);
      continue;
    }
    const std::size_t known = (position % 2 * intervals + node) / 2;
    cell.labels[node] = whole->labels[known];
    std::copy_n(&whole->nodes[known * lines], lines, values.begin());
  }

  const std::optional<Label> first = cell.labels.front();
  const bool are_alike = std::ranges::count(cell.labels, first) == std::ssize(cell.labels);
  Slot outcome;
  if (are_alike && first && is_smooth(cell)) {
    outcome.cell = &cells_.emplace_back(std::move(cell));
  } else if (covered > 1 && (first || !are_alike)) {
    outcome.next_cut = 2 * cut;
    outcome.failed = std::make_shared<const Cell>(std::move(cell));
  }
  std::ranges::fill(octave.subspan(position * covered, covered), outcome);
}

std::size_t QuarticTable::slot_of(std::uint64_t bits) const {
  return (bits & mantissa_mask) >> (mantissa_bits - slot_bits_);
}

void QuarticTable::prefetch(std::span<const double> places) const {
  // With many lines, the processor foresees the later ones by itself, and they would crowd out the other places'.
  constexpr std::size_t most_lines = 24;
  std::array<const Cell*, most_prefetched> cells{};
  for (std::size_t k = 0; k < places.size(); ++k) {
    const auto bits = std::bit_cast<std::uint64_t>(places[k]);
    const std::vector<Slot>& octave = octaves_[bits >> mantissa_bits];
    if (!octave.empty()) cells[k] = octave[slot_of(bits)].cell;
  }
  const std::size_t lines = std::min(quartic_nodes * found_.size(), most_lines);
  for (std::size_t k = 0; k < places.size(); ++k) {
    if (cells[k] == nullptr) continue;
    const Line* nodes = &cells[k]->nodes[Cell::first_node(cells[k]->position_of(places[k])) * found_.size()];
    for (std::size_t line = 0; line < lines; ++line) __builtin_prefetch(nodes + line);
  }
}

std::optional<QuarticTable::Label> QuarticTable::interpolate(double place) {
  // Beyond these, the squares in the check or a cell's own numbers could leave the range of a double.
  constexpr double least_place = 1e-30;
  constexpr double greatest_place = 1e30;
  if (!(std::abs(place) >= least_place && std::abs(place) <= greatest_place)) return std::nullopt;
  const auto bits = std::bit_cast<std::uint64_t>(place);
  std::vector<Slot>& octave = octaves_[bits >> mantissa_bits];
  if (octave.empty()) octave.assign(std::size_t{1} << slot_bits_, {.next_cut = fewest_cells});
  const std::size_t slot = slot_of(bits);
  while (octave[slot].next_cut != 0) refine(octave, slot, std::bit_cast<double>(bits & ~mantissa_mask));
  const Cell* cell = octave[slot].cell;
  if (cell == nullptr) return std::nullopt;

  const double x = cell->position_of(place);
  const int first = Cell::first_node(x);
  quartic(&cell->nodes[first * found_.size()], found_.size(), x - first, found_);
  return cell->labels.front();
}

}  // namespace spurcast
