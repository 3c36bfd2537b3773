#include "models/coil/resonances.hpp"

#include <algorithm>

#include "kernels/chamber/beads.hpp"
#include "kernels/coil/patterns.hpp"

namespace spurcast {
namespace {

// Each turn has one current, and there is no delay between turns.
constexpr double sizes_in_wavelength = 10;

NetworkProblem problem_of(const CoilDescription& coil, const CoilSources& shape) {
  NetworkProblem problem{
      .turns = shape.turns, .conductivity = coil.conductivity, .permittivity = coil.permittivity.real[0]};
  if (coil.core) {
    problem.core = Core{coil.core->shape.radius, coil.core->shape.length};
    problem.permeability = coil.core->permeability.real[0];
    for (Turn& turn : problem.turns) turn.axial -= coil.core->shape.axial;
  }
  // A bundle has the eddy loss of a solid wire that conducts this much less, while its strands are thin.
  if (coil.litz) {
    const double strand_share = std::pow(coil.litz->strand_radius / shape.turns[0].wire_radius, 2);
    problem.conductivity *= coil.litz->strands * strand_share * strand_share;
    problem.resistance_factor = strand_share;
  }
  return problem;
}

CoilPotential first_pattern_potential(const TurnNetwork& network) {
  return {network.mean_potentials[0], network.dipoles[0], network.free_capacitance};
}

double highest_frequency(const CoilDescription& coil, const CoilSources& shape, const TurnNetwork& network) {
  const Ring winding = outline(shape.turns);
  const double size = std::max(2 * pi * (winding.radius + winding.height / 2), winding.length);
  const double highest = std::min(network.holds_to, speed_of_light / (sizes_in_wavelength * size));
  if (coil.bodies.empty() && !coil.litz) return highest;
  // The higher patterns know nothing of bodies, and little of strands. They matter from about half their resonance.
  const std::vector<NaturalMode> lowest = network.modes(TurnNetwork::Terminals::shorted, 1, 2 * highest);
  return lowest.empty() ? highest : lowest[0].frequency / 2;
}

// A measured capacitance scales all of the winding's, as a looser or tighter winding would.
void scale_capacitance(double measured, TurnNetwork& network) {
  constexpr double least_factor = 1e-9;  // keeps a capacitance of 0 invertible
  const double factor = std::max(measured / network.capacitance(0, 0), least_factor);
  Matrix scaled = network.capacitance;
  for (double& entry : std::span(scaled.data(), network.size() * network.size())) entry *= factor;
  network.set_capacitance(std::move(scaled));
}

// How often the wire runs along the axis and back.
std::size_t layers_of(std::span<const Turn> turns) {
  std::size_t layers = 0;
  double heading = 0;
  for (std::size_t i = 1; i < turns.size(); ++i) {
    const double step = turns[i].axial - turns[i - 1].axial;
    if (step == 0 || step * heading > 0) continue;
    ++layers;
    heading = step;
  }
  return layers;
}

}  // namespace

void add_resonances(const CoilDescription& coil, CoreCache& cache, Outcome<SolvedCoil>& outcome) {
  CoilModel& model = outcome.value.model;
  const CoilSources& shape = outcome.value.sources;
  // A measurement has the grounding in it.
  const bool is_measured = coil.given.capacitance || coil.fit;
  const bool adds_capacitance = grounded_at(coil.grounding) && !is_measured;
  if (!outcome.ok() || shape.turns.empty() || (!coil.bandwidth && !adds_capacitance)) return;

  NetworkProblem problem = problem_of(coil, shape);
  problem.grounded_at = grounded_at(coil.grounding);
  problem.bandwidth = coil.bandwidth.value_or(0);
  NetworkSolution solved = solve_turn_network(problem, cache);
  if (!solved.converged) {
    outcome = no_answer(Status::not_converged, "the capacitances between the turns did not converge");
    return;
  }
  TurnNetwork& network = solved.network;
  if (adds_capacitance) {
    const double total = model.capacitance + first_pattern_potential(network).added_capacitance(coil.grounding);
    if (model.enamel_share > 0) model.enamel_share *= model.capacitance / total;
    model.capacitance = total;
  }
  if (!coil.bandwidth) return;
  if (is_measured) scale_capacitance(model.capacitance, network);
  network.holds_to = highest_frequency(coil, shape, network);
  if (!solved.resolved || network.holds_to < *coil.bandwidth) outcome.flags |= flag::accuracy_missed;
  model.network = std::make_shared<const TurnNetwork>(std::move(network));
}

std::size_t resonances_bytes(const CoilDescription& coil, const CoilSources& shape) {
  if (!coil.bandwidth && !grounded_at(coil.grounding)) return 0;
  NetworkProblem problem = problem_of(coil, shape);
  problem.bandwidth = coil.bandwidth.value_or(0);
  return network_bytes(problem);
}

CoilPotential potential_at(const CoilModel& model, double frequency) {
  const NetworkResponse response = model.network_response(frequency);
  return {response.mean_potential, response.dipole, model.network->free_capacitance};
}

CoilPotential solve_potential(const CoilDescription& coil, const CoilSources& shape) {
  if (shape.turns.empty()) return {};
  CoreCache cache;
  const NetworkSolution solved = solve_turn_network(problem_of(coil, shape), cache);
  return solved.converged ? first_pattern_potential(solved.network) : estimate_potential(shape);
}

CoilPotential estimate_potential(const CoilSources& shape) {
  if (shape.turns.empty()) return {};
  const OutlineCharges charges = outline_charges(shape.turns);
  return {charges.mean_potential, charges.dipole, charges.capacitance};
}

// Between close layers lies so much capacitance that the next resonance is far off. Up to 3 times the first, the
// validation's layered coils keep their moment to 0.3 dB and their impedance to 1 dB. One layer is 2 dB off at once,
// and so may be a winding that is higher than it is long.
double one_capacitor_reach(const CoilDescription& coil) {
  constexpr double layered_reach = 3;
  constexpr std::size_t fewest_layers = 3;
  const std::size_t turns = coil.winding ? coil.winding->turns : coil.turns.size();
  const std::size_t layers = coil.winding ? turns / coil.winding->turns_per_layer : layers_of(coil.turns);
  return layers >= fewest_layers && layers * layers <= turns && !coil.is_mounted() ? layered_reach : 1;
}

}  // namespace spurcast
