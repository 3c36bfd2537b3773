// A link with netlists: from its description and M to its spectrum, probes and powers. In SI and peak phasors.
// The methods are in docs/methods/netlists.md.
#pragma once

#include "kernels/nodal/orbit_map.hpp"
#include "models/link/cores.hpp"
#include "models/netlist/example.hpp"

namespace spurcast {

struct NetlistSolution {
  nodal::Harmonics harmonics;  // as netlist_signal and netlist_power order them; it has at least the reported lines
  double core_flux_density = 0;
  Startup startup;  // of a transient
};

// Solves one circuit at any number of poses, and then the next. No answer depends on what it has solved before.
class NetlistSolver {
 public:
  explicit NetlistSolver(const CircuitMethod& method) : method_(method) {}

  // A circuit like all that will follow. Their searches start from its solutions, which pays from about ten on.
  // `points` is how many will follow.
  void set_example(NetlistLink link, std::uint64_t points) { example_.emplace(std::move(link), points); }
  // With `many_poses`, those that differ in M alone are interpolated, which pays from some hundreds on.
  void set(NetlistLink link, bool many_poses = false);
  // `posed` is as in LinkParts.
  Standing solve(double mutual, const Windings& posed, NetlistSolution& solution);

 private:
  Standing solve_from(double mutual, const Windings& posed, nodal::Orbit& orbit, NetlistSolution& solution);
  Flags judge_coils(double mutual, NetlistSolution& solution) const;

  CircuitMethod method_;
  NetlistCircuit circuit_;
  LinkCores cores_;
  double greatest_mutual_ = 0;
  std::optional<nodal::OrbitMap> map_;
  std::optional<ExampleCircuit> example_;
};

}  // namespace spurcast
