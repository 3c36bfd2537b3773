// Sparse LU of a matrix whose entries are blocks over a step's stages. A circuit is factored some thousand times for
// one solution, with some tens of unknowns, so the pivots are chosen once and the work is a plain list.
#pragma once

#include <span>
#include <vector>

#include "kernels/nodal/parts.hpp"
#include "kernels/nodal/stages.hpp"

namespace spurcast::nodal {

// Of a part between two pairs of unknowns, in the matrix: plus-plus, minus-minus, plus-minus, minus-plus.
using Places = std::array<int, 4>;

// These two leave out ground, on whose one place all sums would wait for each other.
[[gnu::always_inline]] inline void add_flow(Stages* rows, Pair pair, const Stages& flow) {
  if (pair.plus != 0) rows[pair.plus].v += flow.v;
  if (pair.minus != 0) rows[pair.minus].v -= flow.v;
}

[[gnu::always_inline]] inline void stamp_column(std::span<Block> entries, const Places& places, int s,
                                                const Stages& column) {
  if (places[0] != 0) entries[places[0]][s].v += column.v;
  if (places[1] != 0) entries[places[1]][s].v += column.v;
  if (places[2] != 0) entries[places[2]][s].v -= column.v;
  if (places[3] != 0) entries[places[3]][s].v -= column.v;
}

class BlockLu {
 public:
  static constexpr int trial_count = 4;
  // What an entry may come to: for a long and a short step, with the devices off and on.
  using Trials = std::array<double, trial_count>;

  // Row and column 0 are ground's, and take no part.
  void reset(int size);
  // Adds to an entry's trials, and returns its place. All of ground's entries share place 0. An entry is plain
  // while all that is declared in it is a conductance that stays the same from step to step.
  int declare(int row, int column, const Trials& trials, bool is_plain);
  // By Markowitz's rule, among the pivots that are large enough in every trial. Returns false for a singular matrix.
  bool choose_pivots();

  std::size_t places() const { return trials_.size(); }
  // Takes each place's conductance. Unknowns with none but plain entries are eliminated here, once for many steps.
  void set_conductances(std::span<const double> conductances);
  // Sets the entries to what is left of those conductances, plus the slopes times each place's capacity.
  std::span<Block> start_entries(const Block& slopes, std::span<const double> capacities);
  void factor();
  // These use up `rows`.
  void solve(Stages* rows, Stages* unknowns) const;
  using Columns = std::array<Lanes, stage_count>;
  // The rows that have none but plain entries must be zero.
  void solve(Columns* rows, Columns* unknowns) const;

 private:
  struct Neighbour {
    int index;  // its row below a pivot, or its column beside one
    int place;
  };
  struct Pivot {
    int row, column, place;
    int first_below, first_beside, end;  // among the neighbours
    int first_target;
    int depth;  // of the longest chain of pivots on which it waits
  };

  int& place_of(int row, int column) { return places_[row * size_ + column]; }
  bool has_plain_lines(int row, int column);
  Pivot best_pivot(bool only_plain);
  void interleave();
  Pivot eliminate(Pivot pivot);

  int size_ = 0;
  std::vector<int> places_;
  std::vector<Trials> trials_;
  std::vector<char> is_plain_;
  std::vector<std::vector<int>> rows_in_column_;  // of those that remain to be eliminated
  std::vector<std::vector<int>> columns_in_row_;
  std::vector<Pivot> plain_pivots_;  // they come first
  std::vector<Pivot> pivots_;
  std::vector<int> block_places_;  // those of the latter
  std::vector<Neighbour> neighbours_;
  std::vector<int> targets_;  // the places that the elimination changes, in its order
  std::vector<double> conductances_;
  std::vector<Block> entries_;
};

}  // namespace spurcast::nodal
