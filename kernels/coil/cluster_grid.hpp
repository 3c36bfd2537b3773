// A grid of rings that stands for a cluster's monopoles and dipoles, as seen from afar. In metres. See
// docs/methods/coils.md, "Many turns", equation (T1).
#pragma once

#include "kernels/coil/turn_tree.hpp"
#include "kernels/numerics/eights.hpp"

namespace spurcast {

// The monopole and the two dipoles, which take the exact kernel.
inline constexpr std::size_t low_terms = 3;

// The sources or the potentials of those terms, for one octet.
struct LowTerms {
  Lanes terms[low_terms];
};

// From and to a vector as WireField has it.
std::vector<LowTerms> low_terms_of(const TurnTree& tree, std::span<const double> values, std::size_t stride);
void add_low_terms(const TurnTree& tree, std::span<const LowTerms> terms, std::span<double> values, std::size_t stride);

class ClusterGrid {
 public:
  // A grid holds from this many of its box's longer sides away.
  static constexpr double least_gap = 0.75;
  static constexpr std::size_t most_rows = 8;

  // A row has eight rings of one radius.
  static std::size_t rows_for(const Box& box);

  ClusterGrid(RingKind kind, const TurnTree& tree, const Cluster& cluster);

  std::size_t rows() const { return radii_.size(); }
  double radius(std::size_t row) const { return radii_[row]; }
  const Eight& axials() const { return axials_.values; }

  // Sets the rings' sources from those of the whole winding.
  void spread(std::span<const LowTerms> sources, Lanes* rings) const;
  // Its transpose: adds the rings' potentials to those of the cluster's turns.
  void collect(const Lanes* rings, std::span<LowTerms> potentials) const;

  // The two factors of a ring's weight at one turn, and their slopes over the turn's size.
  struct Weights {
    Lanes radial;
    Lanes radial_slope;
    Lanes axial;
    Lanes axial_slope;
  };

 private:
  Lanes axials_{};
  std::size_t begin_;
  std::vector<double> radii_;
  std::vector<Weights> weights_;
};

}  // namespace spurcast
