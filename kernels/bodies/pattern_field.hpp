// The field of all of a coil's patterns at once, anywhere outside its parts, as polynomials on square cells of the
// meridian plane. Each cell is made on first use, and is the same whenever that is. In SI, for one ampere.
// See docs/methods/bodies.md, "M at any frequency".
#pragma once

#include <cstdint>
#include <unordered_map>

#include "kernels/bodies/ring_tree.hpp"
#include "kernels/coupling/collision.hpp"

namespace spurcast {

class PatternField {
 public:
  struct FluxDensity {
    PatternValues radial;  // B_rho / rho
    PatternValues axial;
  };
  // By the other coil's pattern, and then by this one's.
  using Mutuals = std::array<PatternValues, most_patterns>;

  static constexpr std::size_t cell_order = 6;
  struct Cell {
    Complex centre;
    double scale;  // 1 over half of the side of the square that it was fitted on
    bool is_flux;  // it holds rho A; else A / rho
    std::array<PatternValues, cell_order * cell_order> powers;  // across^i along^j, at i + j cell_order
  };

  PatternField(const FieldPatterns& patterns, Body body);

  double distance(Complex place) const;  // from the coil's parts
  FluxDensity flux_density(Complex place);
  // To another coil, at a pose in this one's frame. The smaller of the two is best posed.
  Mutuals mutuals(PatternField& other, const Pose& pose);
  // How often it has been evaluated, which measures what a pose has cost.
  std::uint64_t evaluations() const { return evaluations_; }

 private:
  struct Recent {
    std::uint64_t key = 0;
    const Cell* cell = nullptr;
  };

  // It stays valid until the next call.
  const Cell& cell_at(Complex place, double distance);
  Cell fit(Complex centre, double half_side);
  void add_fluxes(RingTree& posed, const Pose& pose, double least_gap, double digits, Mutuals& sum);
  void add_round_filaments(RingTree& posed, const PosedCircles& circles, double least_gap, double digits, Mutuals& sum);

  Body body_;
  RingTree tree_;
  std::unordered_map<std::uint64_t, Cell> cells_;
  std::vector<Recent> recent_;
  std::uint64_t evaluations_ = 0;
};

}  // namespace spurcast
