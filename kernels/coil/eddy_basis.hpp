// The eddy currents that several patterns of turn currents drive, in a small basis that they share. In SI, with the
// symbols of equation (L1). See docs/methods/resonances.md, "Eddy currents of the patterns".
#pragma once

#include "kernels/coil/turn_currents.hpp"
#include "kernels/coil/turn_network.hpp"

namespace spurcast {

class EddyBasis {
 public:
  // The basis is to hold at these real values of s. `currents` must outlive it.
  EddyBasis(const TurnCurrents& currents, std::vector<double> rates);

  // `flux` is M times the pattern's direct currents. The basis grows until it holds that pattern's eddy currents.
  void add_pattern(std::vector<double> flux);
  // False where it was full before it did.
  bool resolved() const { return resolved_; }
  EddyPoles poles() const;

 private:
  // Single precision halves the time of the sums, which memory bounds.
  struct Member {
    std::vector<float> current;
    std::vector<float> flux;       // T times it
    std::vector<double> overlaps;  // these two with each earlier member, and with itself
    std::vector<double> fluxes;
    double moment = 0;
  };
  struct Pattern {
    std::vector<float> drive;  // b
    std::vector<double> in_basis;
  };
  // The rows of Cholesky's factor of 1 + rate T in the basis.
  struct Shift {
    double rate = 0;
    std::vector<std::vector<double>> rows;
  };

  bool improve(const Pattern& pattern, const Shift& shift);
  bool add_member(std::vector<double> current);

  const TurnCurrents& currents_;
  std::vector<Shift> shifts_;
  std::vector<Member> members_;
  std::vector<Pattern> patterns_;
  bool resolved_ = true;
};

}  // namespace spurcast
