// The link: from its description, its two coils and M to the spectrum of its voltages and currents.
// In SI and peak phasors. The methods are in docs/methods/link.md.
#pragma once

#include "kernels/circuit/harmonic_tail.hpp"
#include "kernels/circuit/link_map.hpp"
#include "kernels/numerics/quartic_table.hpp"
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
  LinkSolver() = default;
  LinkSolver(const LinkSolver&) = delete;  // its table refers to it
  LinkSolver& operator=(const LinkSolver&) = delete;

  // From so many poses on, harmonic balance starts each from a grid of solutions.
  static constexpr std::uint64_t fewest_mapped_poses = 200;
  // `poses` is how many share the circuit. Where they are thousands, most are interpolated.
  void set(LinkParts parts, LoadRef load, const CircuitMethod& method, std::uint64_t poses = 1);
  // For the solutions that follow, as LinkParts::posed.
  void set_pose(Windings posed);
  // A hint that these values of M, up to `poses_foreseen`, come next. It changes no solution.
  static constexpr std::size_t poses_foreseen = QuarticTable::most_prefetched;
  void foresee(std::span<const double> mutuals);
  // The solution is filled in place, so that a pose allocates nothing.
  Standing solve(double mutual, LinkSolution& solution);

 private:
  void make_table(std::uint64_t poses);
  std::optional<QuarticTable::Label> tabulate(double mutual, std::span<QuarticTable::Line> lines);
  double sense_of(double mutual);
  std::optional<Flags> by_table(double mutual, LinkSolution& solution);
  Standing by_equations(double mutual, LinkSolution& solution);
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
  std::optional<QuarticTable> table_;   // over M, of the lines that the solver solves
  LinkSolution tabulated_;
};

Outcome<LinkSolution> solve_link(const LinkDescription& link, CoilModel primary, CoilModel secondary, double mutual);

}  // namespace spurcast
