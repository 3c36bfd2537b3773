// Sparse LU of a matrix whose entries are blocks over a step's stages. A circuit is factored some thousand times for
// one solution, with some tens of unknowns, so the pivots are chosen once and the work is a plain list.
#pragma once

#include <span>
#include <vector>

#include "kernels/nodal/stages.hpp"

namespace spurcast::nodal {

class BlockLu {
 public:
  static constexpr int trial_count = 4;
  // What an entry may come to: for a long and a short step, with the devices off and on.
  using Trials = std::array<double, trial_count>;

  // Row and column 0 are ground's, and take no part.
  void reset(int size);
  // Adds to an entry's trials, and returns its place. All of ground's entries share place 0.
  int declare(int row, int column, const Trials& trials);
  // By Markowitz's rule, among the pivots that are large enough in every trial. Returns false for a singular matrix.
  bool choose_pivots();

  std::span<Block> entries() { return entries_; }
  void factor();
  // These use up `rows`.
  void solve(Stages* rows, Stages* unknowns) const;
  using Columns = std::array<Lanes, stage_count>;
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
  Pivot best_pivot();
  void interleave();
  void eliminate(Pivot pivot);

  int size_ = 0;
  std::vector<int> places_;
  std::vector<Trials> trials_;
  std::vector<std::vector<int>> rows_in_column_;  // of those that remain to be eliminated
  std::vector<std::vector<int>> columns_in_row_;
  std::vector<Pivot> pivots_;
  std::vector<Neighbour> neighbours_;
  std::vector<int> targets_;  // the places that the elimination changes, in its order
  std::vector<Block> entries_;
};

}  // namespace spurcast::nodal
