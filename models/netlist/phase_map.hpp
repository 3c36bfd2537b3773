// A link with netlists at many poses of coils with metal bodies, which give M a phase. In SI.
// See "Maps with bodies" in docs/methods/combined.md.
#pragma once

#include <map>

#include "models/netlist/link.hpp"

namespace spurcast {

// It interpolates in the size of M and in its phase. It fills itself on demand, and no answer depends on an earlier
// one.
class PhaseMap {
 public:
  // It refers to the solver, which must hold the circuit of these parts for as long as this is used.
  // Of the `examples`, which are some of the poses, the one with the middle phase gives M its course over frequency.
  PhaseMap(NetlistSolver& solver, const LinkParts& parts, int harmonics, std::vector<Windings> examples);
  PhaseMap(const PhaseMap&) = delete;
  PhaseMap& operator=(const PhaseMap&) = delete;

  // As the solver's, to which it leaves every pose that it cannot vouch for.
  Standing solve(double mutual, const Windings& posed, NetlistSolution& solution);

 private:
  Complex transfer_at(double phase, double harmonic) const;
  bool follows_skin_law(const Windings& posed, double size, double phase) const;
  nodal::OrbitMap& map_at(int step);
  std::optional<Flags> interpolate(double mutual, double phase, nodal::Harmonics& found);

  NetlistSolver& solver_;
  LinkCores cores_;
  double carrier_;
  double greatest_mutual_;
  TwoPort alone_;  // at the carrier
  int harmonics_;
  Windings example_;                     // empty where none has an answer
  Complex example_transfer_;             // at the carrier
  std::map<int, nodal::OrbitMap> maps_;  // by the phase, in steps
  std::array<nodal::Harmonics, 3> around_;
};

}  // namespace spurcast
