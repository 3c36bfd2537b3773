#include "models/netlist/link.hpp"

#include "models/link/link.hpp"

namespace spurcast {

void NetlistSolver::set(NetlistLink link, bool many_poses) {
  cores_ = LinkCores(link.parts);
  greatest_mutual_ = greatest_possible_mutual(link.parts.primary, link.parts.secondary);
  circuit_.set(std::move(link), method_.harmonics, CoilDetail::exact);
  map_.reset();
  if (!many_poses || method_.transient) return;
  map_.emplace([this](double coupling, nodal::MapNode& node) {
    NetlistSolution solution;
    const Standing standing = solve_from(coupling * greatest_mutual_, {}, node.orbit, solution);
    node.harmonics = std::move(solution.harmonics);
    node.label = standing.flags;
    node.is_plain = standing.ok() && (standing.flags & (flag::bistable | flag::accuracy_missed)) == 0;
  });
}

Standing NetlistSolver::solve_from(double mutual, const Windings& posed, nodal::Orbit& orbit,
                                   NetlistSolution& solution) {
  if (Standing placed = circuit_.place(mutual, posed); !placed.ok()) return placed;
  if (example_ && orbit.start.charges.empty()) orbit = example_->start_for(circuit_, mutual);
  const double onset = circuit_.link().driver ? 0 : source_onset;
  return solve_periodic(circuit_, method_, onset, orbit, solution.harmonics, solution.startup);
}

Flags NetlistSolver::judge_coils(double mutual, NetlistSolution& solution) const {
  // From a winding to the terminals of a tuned secondary, the third harmonic falls to 1 / (3^2 - 1).
  constexpr double third_harmonic_gain = 1.0 / 8;
  const LinkParts& parts = circuit_.link().parts;
  const double frequency = parts.source.frequency;
  const bool is_trusted = parts.primary.is_trusted_at(frequency) && parts.secondary.is_trusted_at(frequency);
  const Flags flags = is_trusted ? 0 : flag::accuracy_missed;
  solution.core_flux_density = 0;
  if (!cores_.any()) return flags;
  const nodal::Phasors& phasors = solution.harmonics.phasors;
  const std::span<const Complex> voltage = phasors.of(netlist_signal::secondary_voltage);
  const CoreDrive drive = cores_.drive(mutual, phasors.of(netlist_signal::primary_current)[1],
                                       phasors.of(netlist_signal::secondary_current)[1]);
  solution.core_flux_density = drive.flux_density;
  return flags | (is_driven_hard(drive, third_harmonic_gain, voltage[1], voltage[3]) ? flag::core_driven_hard : 0);
}

Standing NetlistSolver::solve(double mutual, const Windings& posed, NetlistSolution& solution) {
  if (posed || std::abs(mutual) > greatest_mutual_) {
    LinkParts parts = circuit_.link().parts;
    parts.posed = posed;
    if (Standing coupled = check_mutual(parts, mutual); !coupled.ok()) return coupled;
  }
  nodal::OrbitMap::Found mapped;
  if (map_ && !posed) mapped = map_->interpolate(mutual / greatest_mutual_, solution.harmonics);
  Standing standing;
  if (mapped.is_interpolated) {
    standing.flags = mapped.node->label;
  } else {
    nodal::Orbit orbit = mapped.node != nullptr && mapped.node->is_plain ? mapped.node->orbit : nodal::Orbit{};
    standing = solve_from(mutual, posed, orbit, solution);
  }
  if (standing.ok()) standing.flags |= judge_coils(mutual, solution);
  return standing;
}

}  // namespace spurcast
