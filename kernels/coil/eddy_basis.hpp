// The eddy currents that several patterns of turn currents drive, in a small basis that they share. In SI, with the
// symbols of equation (L1). See docs/methods/resonances.md, "Eddy currents of the patterns".
#pragma once

#include "kernels/coil/turn_network.hpp"
#include "kernels/coil/wire_relaxation.hpp"
#include "kernels/numerics/singles.hpp"

namespace spurcast {

class EddyBasis {
 public:
  // The basis is to hold at these real values of s. `currents` must outlive it.
  EddyBasis(const TurnCurrents& currents, std::vector<double> rates);
  // The memory that a full one takes.
  static std::size_t bytes_for(const TurnCurrents& currents, std::size_t patterns);

  // `flux` is M times the pattern's direct currents. The basis grows until it holds that pattern's eddy currents.
  void add_pattern(std::vector<double> flux);
  // False where it was full before it did.
  bool resolved() const { return resolved_; }
  EddyPoles poles() const;

 private:
  // The sums are bound by memory. Any vector may be a member, so its current is rounded before anything is made of it.
  // It keeps its potentials in place of T times it, which follows from them turn by turn.
  struct Member {
    Shorts current;  // the member is this less the net currents that rounding left
    Singles potentials;
    std::vector<double> overlaps;  // its products with each earlier member, and with itself
    std::vector<double> fluxes;    // the same through T
    double moment = 0;
  };
  struct Pattern {
    Singles drive;  // b
    std::vector<double> in_basis;
  };
  // The rows of Cholesky's factor of 1 + rate T in the basis.
  struct Shift {
    double rate;
    WireRelaxation relaxation;
    std::vector<std::vector<double>> rows;
  };

  std::vector<double> residual_of(const Pattern& pattern, double rate, std::span<const double> weights) const;
  bool improve(const Pattern& pattern, const Shift& shift);
  bool add_member(std::vector<double> current);

  const TurnCurrents& currents_;
  std::vector<Shift> shifts_;
  std::vector<Member> members_;
  std::vector<Pattern> patterns_;
  bool resolved_ = true;
};

}  // namespace spurcast
