// How neighbouring turns' multipoles act on each other through -ln d, beyond the monopoles and dipoles. Sources and
// potentials are laid out as in WireField. See docs/methods/coils.md, "Multipoles", equation (M3).
//
// Most pairs need only low orders. Those are taken one turn with one octet at a time, and nothing is stored for them
// but the orders that they keep. The others go to ClosePairs.
#pragma once

#include <array>
#include <cstdint>

#include "kernels/coil/close_pairs.hpp"
#include "kernels/coil/turn_tree.hpp"

namespace spurcast {

class PlanarMultipoles {
 public:
  // Each pair keeps the terms above the tolerance.
  PlanarMultipoles(const TurnTree& tree, int order, double tolerance);
  // The memory that one takes, with that of a product.
  static std::size_t bytes_for(const TurnTree& tree, int order, double tolerance);

  // Adds to the potentials. The tree is the constructor's.
  void apply(const TurnTree& tree, std::span<const double> sources, std::span<double> potentials) const;

  static constexpr int most_total = 6;  // of n + m, for a pair that is not close

  // An octet's sources times size^n / n!, or its potentials over that.
  struct Series {
    ComplexLanes orders[most_total + 1];
  };
  // One turn with one octet.
  struct Group {
    std::uint64_t kept;  // a byte for each lane, whose bit k says that it keeps the terms with n + m = k + 2
    std::uint32_t lane;  // the turn's, in its own octet
    std::uint32_t other;
  };
  struct Octet {
    Lanes radius;
    Lanes axial;
    Lanes size;
  };
  // The groups of one octet's turns: first by their greatest n + m from 2 to 6, and last those that keep every term.
  using Groups = std::array<std::vector<Group>, most_total>;

 private:
  int order_;
  std::vector<Octet> octets_;
  std::vector<Groups> groups_;
  ClosePairs close_;
  mutable std::vector<Series> sources_;  // these two are scratch
  mutable std::vector<Series> potentials_;
};

}  // namespace spurcast
