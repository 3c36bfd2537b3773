// Phasors that depend on one real number, from quartics that have been checked against the function itself. The table
// fills itself on demand, and each cell depends on its place alone. See "Maps" in docs/methods/link.md.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "kernels/numerics/constants.hpp"

namespace spurcast {

class QuarticTable {
 public:
  // The function's value is some lines, each with a phasor of the same four signals.
  struct alignas(64) Line {
    std::array<Complex, 4> signals;
  };
  // Whatever else the function says of a place. No quartic joins places whose labels differ.
  using Label = std::uint64_t;
  // Fills the lines at a place. It gives no label where it has no value.
  using Function = std::function<std::optional<Label>(double place, std::span<Line> lines)>;

  // An octave begins with so many cells. Each costs nine of the function's values. One that fails its check is halved,
  // and each half costs four more.
  static constexpr std::uint64_t fewest_cells = 4;
  // An octave gets at most `most_cells`, which is rounded down to a power of two.
  QuarticTable(std::size_t lines, std::uint64_t most_cells, Function function);

  // No label: the table does not hold at this place, and the function must be called instead.
  std::optional<Label> interpolate(double place);
  // Brings what these places will need into the processor's cache, all at once. A large table does not fit there, and
  // each place would wait for its slot, its cell and its nodes in turn.
  static constexpr std::size_t most_prefetched = 16;
  void prefetch(std::span<const double> places) const;
  // Those last interpolated.
  std::span<const Line> lines() const { return found_; }

 private:
  static constexpr int intervals = 8;  // in a cell
  struct Cell {
    double start = 0;
    double intervals_per_unit = 0;
    std::vector<Line> nodes;  // the lines of each node in turn
    std::array<std::optional<Label>, intervals + 1> labels;

    double position_of(double place) const { return (place - start) * intervals_per_unit; }
    // The first of the five nodes that are nearest.
    static int first_node(double position) { return std::clamp(static_cast<int>(position - 1.5), 0, intervals - 4); }
  };
  // One of an octave's narrowest cells.
  struct Slot {
    const Cell* cell = nullptr;  // that covers it
    std::uint64_t next_cut = 0;  // into how many cells the octave is to be cut next here; 0 once that is settled
    std::shared_ptr<const Cell> failed;  // the last one tried here, until then
  };

  std::size_t slot_of(std::uint64_t bits) const;
  void refine(std::span<Slot> octave, std::size_t slot, double octave_start);
  bool is_smooth(const Cell& cell);

  int slot_bits_;
  Function function_;
  std::vector<Line> found_;
  std::deque<Cell> cells_;
  std::vector<std::vector<Slot>> octaves_;  // by a double's sign and exponent
};

}  // namespace spurcast
