// The link: from its description, its two coils and M to the spectrum of its voltages and currents.
// In SI and peak phasors. The methods are in docs/methods/link.md.
#pragma once

#include "kernels/circuit/harmonic_tail.hpp"
#include "kernels/circuit/link_map.hpp"
#include "models/link/cores.hpp"
#include "models/link/description.hpp"
#include "models/link/spectrum.hpp"

namespace spurcast {

struct LinkSolution {
  LinkSpectrum spectrum;         // the reported harmonics, from 0
  double core_flux_density = 0;  // in the core that has more
  int solved_harmonics = 0;      // the highest, of harmonic balance
  // Of a transient. The start-up has startup_samples_per_period.
  int periods = 0;
  std::vector<double> startup_secondary_voltage;
  std::vector<double> startup_primary_current;
};

// M at a coupling factor of 1.
double greatest_possible_mutual(const CoilModel& primary, const CoilModel& secondary);
// Overcoupled where M is beyond that.
Standing check_mutual(const LinkParts& parts, double mutual);

// Solves one circuit at any number of poses, and then the next circuit in the same memory. No answer depends on what it
// has solved before.
class LinkSolver {
 public:
  // With `many_poses`, harmonic balance starts each pose from a grid of solutions, which pays from some hundreds on.
  void set(LinkParts parts, LoadRef load, const CircuitMethod& method, bool many_poses = false);
  // For the solutions that follow, as LinkParts::posed.
  void set_pose(Windings posed) { map_.set_pose(std::move(posed)); }
  // The solution is filled in place, so that a pose allocates nothing.
  Standing solve(double mutual, LinkSolution& solution);

 private:
  Standing by_balance(double mutual, LinkSolution& solution);
  Standing by_transient(double mutual, const TransientLimits& limits, LinkSolution& solution);
  Flags judge_cores(double mutual, Complex third_harmonic, LinkSolution& solution);

  LinkMap map_;
  CircuitMethod method_;
  bool uses_grid_ = false;
  LinkCores cores_;
  Flags coil_flags_ = 0;
  PortSolution port_;
  std::unique_ptr<HarmonicTail> tail_;  // only for more than most_reported_harmonics
};

Outcome<LinkSolution> solve_link(const LinkDescription& link, CoilModel primary, CoilModel secondary, double mutual);

}  // namespace spurcast
