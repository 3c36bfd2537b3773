// How all turns' monopoles and dipoles act on each other through the exact Q: pair by pair within and between close
// clusters, and through their grids between the others. See docs/methods/coils.md, "Many turns".
#pragma once

#include "kernels/coil/cluster_grid.hpp"

namespace spurcast {

class LowOrders {
 public:
  LowOrders(RingKind kind, const TurnTree& tree);
  // The memory that one takes.
  static std::size_t bytes_for(const TurnTree& tree);

  // Adds to the potentials. A turn's action on itself is left out.
  void apply(std::span<const LowTerms> sources, std::span<LowTerms> potentials) const;

  // The matrix is symmetric, so each turn of a leaf has only the turns before it.
  struct Leaf {
    std::size_t begin;
    std::size_t end;
    std::vector<std::size_t> octets;  // those of earlier leaves, and then its own
    std::vector<float> entries;       // by turn, octet, the turn's term, the octet's term and lane

    // How many of those octets a turn has.
    std::size_t octets_of(std::size_t place) const {
      return octets.size() - eights_for(end - begin) + eights_for(place - begin);
    }
  };

 private:
  struct GridPair {
    std::size_t first;
    std::size_t second;
    std::vector<float> entries;  // by the first's row, the second's row, the first's lane and the second's
  };

  std::vector<Leaf> leaves_;
  std::vector<ClusterGrid> grids_;
  std::vector<GridPair> grid_pairs_;
};

}  // namespace spurcast
