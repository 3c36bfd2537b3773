#include "kernels/bodies/mounted_coil.hpp"

#include <algorithm>

#include "kernels/coil/eddy.hpp"

namespace spurcast {
namespace {

double area_of(const Ring& ring) { return pi * (ring.radius * ring.radius + ring.height * ring.height / 12); }

// Eddy currents are orthogonal to the direct current, so their losses add.
void add_losses(const EddySystem& system, const EddyReduction& reduction, double frequency, MountedCoil& coil) {
  std::vector<double> turns(coil.assembly.windings[0].turns.size());
  std::vector<double> bodies(coil.assembly.bodies.size());
  system.add_turn_losses(system.one_ampere(0), turns);
  for (const std::vector<double>& part : reduction.eddy_currents(frequency)) {
    system.add_turn_losses(part, turns);
    system.add_body_losses(part, bodies);
  }
  coil.turn_resistance.insert(coil.turn_resistance.end(), turns.begin(), turns.end());
  coil.body_resistance.insert(coil.body_resistance.end(), bodies.begin(), bodies.end());
}

// The flux that one source's answer gives another, and its slope by each body's 1 / (mu - 1): equation (B8).
std::vector<CoreResponse> one_pole(const EddySystem& system, std::span<const RingBody> bodies,
                                   const BodyField::Response& first, const BodyField::Response& second, double value) {
  std::vector<double> slopes(bodies.size());
  double total_slope = 0;
  double mean_inverse = 0;  // of the susceptibility, weighted by the slopes
  for (std::size_t b = 0; b < bodies.size(); ++b) {
    const double mu = bodies[b].permeability;
    if (mu == 1) continue;
    const std::vector<double>& energies = system.bodies().interior(b).energies();
    for (std::size_t k = 0; k < energies.size(); ++k)
      slopes[b] += energies[k] * first.fields[b][k] * second.fields[b][k];
    slopes[b] *= std::pow(1 - 1 / mu, 2);
    total_slope += slopes[b];
    mean_inverse += slopes[b] / (mu - 1);
  }
  std::vector<CoreResponse> responses(bodies.size());
  if (total_slope == 0) return responses;
  const double demagnetisation = std::max(0.0, (value - mean_inverse) / total_slope);
  for (std::size_t b = 0; b < bodies.size(); ++b) {
    if (slopes[b] != 0)
      responses[b] = {slopes[b] * (1 / (bodies[b].permeability - 1) + demagnetisation), demagnetisation};
  }
  return responses;
}

// Metal beside a ferrite shapes the field in it, so the slopes are those at the reference frequency, as a real shift.
void describe_permeables(const EddySystem& system, const EddyReduction& reduction, MountedCoil& coil) {
  const std::vector<RingBody>& bodies = coil.assembly.bodies;
  coil.permeables.resize(bodies.size());
  if (std::ranges::all_of(bodies, [](const RingBody& body) { return body.permeability == 1; })) return;
  const BodyField& field = system.bodies();
  const BodyField::Shifted shifted = field.at(2 * pi * reference_frequency);
  const std::vector<double> incident = system.incident(reduction.direct_effect());
  const BodyField::Response own = field.respond(shifted, incident, {});
  const BodyField::Response uniform = field.respond(shifted, field.uniform(), {});
  const std::vector<double>& bound = reduction.direct_effect().sheets;
  const std::vector<CoreResponse> inductances = one_pole(system, bodies, own, own, dot(bound, incident));
  const std::vector<CoreResponse> moments = one_pole(system, bodies, own, uniform, dot(bound, field.uniform()));
  // Behind a shield the moment may all but vanish, while M to a coil in front does not.
  const double moment = coil.bare_moment + std::max(0.0, dot(own.sheets, field.uniform()));
  for (std::size_t b = 0; b < bodies.size(); ++b) {
    coil.permeables[b] = {{mu0 * inductances[b].part, inductances[b].demagnetisation},
                          {moments[b].part / moment, moments[b].demagnetisation},
                          field.interior(b).peak_flux_density(own.fields[b])};
  }
}

}  // namespace

std::array<std::vector<Ring>, 2> InducedCurrents::at(double frequency) const {
  std::array<std::vector<Ring>, 2> parts = {at_rest, at_rest};
  for (Ring& ring : parts[1]) ring.turns = 0;
  for (std::size_t k = 0; k < modes.size(); ++k) {
    const Complex strength = mode_strength(time_constants[k], frequency);
    for (std::size_t i = 0; i < at_rest.size(); ++i) {
      parts[0][i].turns += strength.real() * modes[k][i];
      parts[1][i].turns += strength.imag() * modes[k][i];
    }
  }
  return parts;
}

MountedCoil solve_mounted_coil(CoilAssembly assembly, std::span<const double> frequencies) {
  MountedCoil coil{.assembly = std::move(assembly)};
  const WoundWire& wire = coil.assembly.windings[0];
  const EddySystem system(coil.assembly);
  const EddyReduction reduction(system, most_ladder_sections);
  coil.impedance = reduction.impedance();
  coil.resolved = system.resolved() && reduction.converged();
  for (const Turn& turn : wire.turns) coil.bare_moment += wire.turn_current * pi * turn.radius * turn.radius;
  coil.induced.at_rest = system.rings(reduction.direct_effect(), wire.turn_current);
  for (std::size_t k = 0; k < coil.impedance.modes.size(); ++k) {
    coil.induced.time_constants.push_back(coil.impedance.modes[k].time_constant);
    std::vector<double>& currents = coil.induced.modes.emplace_back();
    for (const Ring& ring : system.rings(reduction.mode_effect(k), 0)) currents.push_back(ring.turns);
  }
  for (const double frequency : frequencies) add_losses(system, reduction, frequency, coil);
  describe_permeables(system, reduction, coil);
  return coil;
}

double dipole_moment(std::span<const Ring> rings) {
  double moment = 0;
  for (const Ring& ring : rings) moment += ring.turns * area_of(ring);
  return moment;
}

CoilModel circuit_of(const MountedCoil& coil) {
  CoilModel model;
  model.dc_resistance = coil.impedance.resistance[0];
  model.dc_inductance = coil.impedance.inductance[0][0];
  for (const ModalImpedance::Mode& mode : coil.impedance.modes)
    model.ladder.push_back({std::pow(mode.coupling[0], 2) / mode.time_constant, mode.time_constant});
  const InducedCurrents& induced = coil.induced;
  const double reference = coil.bare_moment + dipole_moment(induced.at(reference_frequency)[0]);
  model.dc_moment = (coil.bare_moment + dipole_moment(induced.at_rest)) / reference;
  for (const std::vector<double>& currents : induced.modes) {
    double moment = 0;
    for (std::size_t i = 0; i < currents.size(); ++i) moment += currents[i] * area_of(induced.at_rest[i]);
    model.ladder_moments.push_back(moment / reference);
  }
  return model;
}

}  // namespace spurcast
