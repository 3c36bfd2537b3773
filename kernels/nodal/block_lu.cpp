#include "kernels/nodal/block_lu.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/numerics/vectorised.hpp"

namespace spurcast::nodal {
namespace {

inline void subtract_product(BlockLu::Columns& sum, const Block& a, const BlockLu::Columns& x) {
  for (int s = 0; s < stage_count; ++s) sum[s].v = sum[s].v - a[0][s] * x[0].v - a[1][s] * x[1].v - a[2][s] * x[2].v;
}

}  // namespace

void BlockLu::reset(int size) {
  size_ = size;
  places_.assign(static_cast<std::size_t>(size) * size, 0);
  trials_.assign(1, {});
  is_plain_.assign(1, 0);
  for (auto* lists : {&rows_in_column_, &columns_in_row_}) {
    lists->resize(size);
    for (std::vector<int>& list : *lists) list.clear();
  }
  plain_pivots_.clear();
  pivots_.clear();
  block_places_.clear();
  neighbours_.clear();
  targets_.clear();
}

int BlockLu::declare(int row, int column, const Trials& trials, bool is_plain) {
  if (row == 0 || column == 0) return 0;
  int& place = place_of(row, column);
  if (place == 0) {
    place = static_cast<int>(trials_.size());
    trials_.emplace_back();
    is_plain_.push_back(1);
    rows_in_column_[column].push_back(row);
    columns_in_row_[row].push_back(column);
  }
  for (int t = 0; t < trial_count; ++t) trials_[place][t] += trials[t];
  if (!is_plain) is_plain_[place] = 0;
  return place;
}

bool BlockLu::has_plain_lines(int row, int column) {
  return std::ranges::all_of(rows_in_column_[column], [&](int other) { return is_plain_[place_of(other, column)]; }) &&
         std::ranges::all_of(columns_in_row_[row], [&](int other) { return is_plain_[place_of(row, other)]; });
}

BlockLu::Pivot BlockLu::best_pivot(bool only_plain) {
  constexpr double enough = 1e-3;              // of its column's largest entry, as in SPICE
  constexpr std::size_t most_plain_cost = 19;  // of a node with three neighbours; more would fill the blocks
  Pivot best{};
  double best_share = 0;
  std::size_t best_cost = 0;
  for (int column = 1; column < size_; ++column) {
    const std::vector<int>& rows = rows_in_column_[column];
    Trials largest{};
    for (const int row : rows) {
      const Trials& entry = trials_[place_of(row, column)];
      for (int t = 0; t < trial_count; ++t) largest[t] = std::max(largest[t], std::abs(entry[t]));
    }
    for (const int row : rows) {
      // A diagonal pivot keeps the pattern symmetric, so it wins a tie.
      const std::size_t cost = 2 * (rows.size() - 1) * (columns_in_row_[row].size() - 1) + (row == column ? 0 : 1);
      if (best_share == enough && cost >= best_cost) continue;
      if (only_plain && (cost > most_plain_cost || !has_plain_lines(row, column))) continue;
      const Trials& entry = trials_[place_of(row, column)];
      double share = enough;
      for (int t = 0; t < trial_count; ++t) {
        if (std::abs(entry[t]) < share * largest[t]) share = std::abs(entry[t]) / largest[t];
      }
      if (entry == Trials{} || share < best_share || share == 0 || (only_plain && share < enough)) continue;
      best = {row, column, place_of(row, column)};
      best_share = share;
      best_cost = cost;
    }
  }
  return best;
}

BlockLu::Pivot BlockLu::eliminate(Pivot pivot) {
  std::vector<int>& rows = rows_in_column_[pivot.column];
  std::vector<int>& columns = columns_in_row_[pivot.row];
  std::erase(rows, pivot.row);
  std::erase(columns, pivot.column);
  pivot.first_below = static_cast<int>(neighbours_.size());
  for (const int row : rows) {
    neighbours_.push_back({row, place_of(row, pivot.column)});
    std::erase(columns_in_row_[row], pivot.column);
  }
  pivot.first_beside = static_cast<int>(neighbours_.size());
  for (const int column : columns) {
    neighbours_.push_back({column, place_of(pivot.row, column)});
    std::erase(rows_in_column_[column], pivot.row);
  }
  pivot.end = static_cast<int>(neighbours_.size());
  pivot.first_target = static_cast<int>(targets_.size());
  for (const int row : rows) {
    for (const int column : columns) {
      Trials change{};
      for (int t = 0; t < trial_count; ++t) {
        const double product = trials_[place_of(row, pivot.column)][t] * trials_[place_of(pivot.row, column)][t];
        if (product != 0) change[t] = -product / trials_[pivot.place][t];
      }
      targets_.push_back(declare(row, column, change, true));
    }
  }
  rows.clear();
  columns.clear();
  return pivot;
}

// Pivots that do not wait on each other come side by side, so that the processor overlaps their work.
void BlockLu::interleave() {
  std::vector<int> row_depths(size_);
  std::vector<int> column_depths(size_);
  for (Pivot& pivot : pivots_) {
    pivot.depth = std::max(row_depths[pivot.row], column_depths[pivot.column]);
    for (int n = pivot.first_below; n < pivot.end; ++n) {
      int& depth = (n < pivot.first_beside ? row_depths : column_depths)[neighbours_[n].index];
      depth = std::max(depth, pivot.depth + 1);
    }
  }
  std::ranges::stable_sort(pivots_, {}, &Pivot::depth);
}

bool BlockLu::choose_pivots() {
  for (Pivot pivot = best_pivot(true); pivot.place != 0; pivot = best_pivot(true))
    plain_pivots_.push_back(eliminate(pivot));
  for (auto step = std::ssize(plain_pivots_) + 1; step < size_; ++step) {
    const Pivot pivot = best_pivot(false);
    if (pivot.place == 0) return false;
    pivots_.push_back(eliminate(pivot));
  }
  interleave();
  for (const Pivot& pivot : pivots_) {
    block_places_.push_back(pivot.place);
    for (int n = pivot.first_below; n < pivot.end; ++n) block_places_.push_back(neighbours_[n].place);
  }
  entries_.resize(trials_.size());
  return true;
}

// As `factor` does with blocks.
void BlockLu::set_conductances(std::span<const double> conductances) {
  conductances_.assign(conductances.begin(), conductances.end());
  for (const Pivot& pivot : plain_pivots_) {
    const int* target = targets_.data() + pivot.first_target;
    double& inverted = conductances_[pivot.place];
    inverted = inverted != 0 ? 1 / inverted : 0;
    for (int below = pivot.first_below; below < pivot.first_beside; ++below) {
      double& multiplier = conductances_[neighbours_[below].place];
      multiplier *= inverted;
      for (int beside = pivot.first_beside; beside < pivot.end; ++beside)
        conductances_[*target++] -= multiplier * conductances_[neighbours_[beside].place];
    }
  }
}

SPURCAST_VECTORISED std::span<Block> BlockLu::start_entries(const Block& slopes, std::span<const double> capacities) {
  const Block own = {{{slopes[0].v}, {slopes[1].v}, {slopes[2].v}}};
  Block* const entries = entries_.data();
  for (const int place : block_places_) {
    const double conductance = conductances_[place];
    const double capacity = capacities[place];
    for (int s = 0; s < stage_count; ++s)
      entries[place][s].v = radau::identity[s].v * conductance + own[s].v * capacity;
  }
  return entries_;
}

// Leaves each pivot's inverse in its place, and the multipliers below it.
SPURCAST_VECTORISED void BlockLu::factor() {
  Block* const entries = entries_.data();
  const Neighbour* const neighbours = neighbours_.data();
  for (const Pivot& pivot : pivots_) {
    const int* target = targets_.data() + pivot.first_target;
    const Block inverted = inverse(entries[pivot.place]);
    for (int s = 0; s < stage_count; ++s) entries[pivot.place][s].v = inverted[s].v;
    for (int below = pivot.first_below; below < pivot.first_beside; ++below) {
      Block& stored = entries[neighbours[below].place];
      const Block multiplier = {stored * inverted[0], stored * inverted[1], stored * inverted[2]};
      for (int s = 0; s < stage_count; ++s) stored[s].v = multiplier[s].v;
      for (int beside = pivot.first_beside; beside < pivot.end; ++beside) {
        const Block& upper = entries[neighbours[beside].place];
        Block& changed = entries[*target++];
        for (int s = 0; s < stage_count; ++s) changed[s] -= multiplier * upper[s];
      }
    }
  }
}

SPURCAST_VECTORISED void BlockLu::solve(Stages* rows, Stages* unknowns) const {
  const Block* const entries = entries_.data();
  const Neighbour* const neighbours = neighbours_.data();
  const double* const plain = conductances_.data();
  for (const Pivot& pivot : plain_pivots_) {
    for (int n = pivot.first_below; n < pivot.first_beside; ++n)
      rows[neighbours[n].index].v -= plain[neighbours[n].place] * rows[pivot.row].v;
  }
  for (const Pivot& pivot : pivots_) {
    const Stages known = {rows[pivot.row].v};
    for (int n = pivot.first_below; n < pivot.first_beside; ++n)
      rows[neighbours[n].index] -= entries[neighbours[n].place] * known;
  }
  for (auto pivot = pivots_.rbegin(); pivot != pivots_.rend(); ++pivot) {
    Stages sum = {rows[pivot->row].v};
    for (int n = pivot->first_beside; n < pivot->end; ++n)
      sum -= entries[neighbours[n].place] * unknowns[neighbours[n].index];
    unknowns[pivot->column].v = (entries[pivot->place] * sum).v;
  }
  for (auto pivot = plain_pivots_.rbegin(); pivot != plain_pivots_.rend(); ++pivot) {
    Stages::Vector sum = rows[pivot->row].v;
    for (int n = pivot->first_beside; n < pivot->end; ++n)
      sum -= plain[neighbours[n].place] * unknowns[neighbours[n].index].v;
    unknowns[pivot->column].v = plain[pivot->place] * sum;
  }
}

SPURCAST_VECTORISED void BlockLu::solve(Columns* rows, Columns* unknowns) const {
  const Block* const entries = entries_.data();
  const Neighbour* const neighbours = neighbours_.data();
  // No charge pulls on a plain row, so there is nothing to carry forward from those.
  for (const Pivot& pivot : pivots_) {
    const Columns& row = rows[pivot.row];
    const Columns known = {{{row[0].v}, {row[1].v}, {row[2].v}}};
    for (int n = pivot.first_below; n < pivot.first_beside; ++n)
      subtract_product(rows[neighbours[n].index], entries[neighbours[n].place], known);
  }
  for (auto pivot = pivots_.rbegin(); pivot != pivots_.rend(); ++pivot) {
    const Columns& row = rows[pivot->row];
    Columns sum = {{{row[0].v}, {row[1].v}, {row[2].v}}};
    for (int n = pivot->first_beside; n < pivot->end; ++n)
      subtract_product(sum, entries[neighbours[n].place], unknowns[neighbours[n].index]);
    const Block& a = entries[pivot->place];
    for (int s = 0; s < stage_count; ++s)
      unknowns[pivot->column][s].v = a[0][s] * sum[0].v + a[1][s] * sum[1].v + a[2][s] * sum[2].v;
  }
  for (auto pivot = plain_pivots_.rbegin(); pivot != plain_pivots_.rend(); ++pivot) {
    for (int s = 0; s < stage_count; ++s) {
      Lanes::Vector sum = {};
      for (int n = pivot->first_beside; n < pivot->end; ++n)
        sum -= conductances_[neighbours[n].place] * unknowns[neighbours[n].index][s].v;
      unknowns[pivot->column][s].v = conductances_[pivot->place] * sum;
    }
  }
}

}  // namespace spurcast::nodal
