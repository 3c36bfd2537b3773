#include "models/coil/coil.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/coil/capacitance.hpp"
#include "kernels/coil/eddy.hpp"
#include "models/coil/limits.hpp"
#include "models/coil/mounting.hpp"
#include "models/coil/resonances.hpp"
#include "models/coil/shape.hpp"

namespace spurcast {
namespace {

// A grid of thin turns that stands for a section, to magnetise its core.
std::vector<Turn> thin_turns(const Ring& section) {
  constexpr double thinness = 1e-3;  // of the section's least size
  const int across = section.height > 0 ? 8 : 1;
  const int along = section.length > 0 ? 60 : 1;
  const double wire_radius = thinness * std::min({section.radius, section.height > 0 ? section.height : HUGE_VAL,
                                                  section.length > 0 ? section.length : HUGE_VAL});
  std::vector<Turn> turns;
  for (int row = 0; row < across; ++row) {
    for (int column = 0; column < along; ++column) {
      turns.push_back({section.radius + section.height * ((row + 0.5) / across - 0.5),
                       section.length * ((column + 0.5) / along - 0.5), wire_radius, 0});
    }
  }
  return turns;
}

// The winding by itself, or with a rod at its centre.
void solve_plain(const CoilDescription& coil, std::span<const double> frequencies, CoreCache& cache,
                 Outcome<SolvedCoil>& outcome) {
  SolvedCoil& solved = outcome.value;
  CoilSources& sources = solved.sources;
  if (sources.turns.empty() && !coil.core) return;
  const std::vector<Turn> turns = sources.section ? thin_turns(*sources.section) : sources.turns;
  EddySolution eddy =
      solve_eddy_currents(turns, coil.conductivity, sources.core, solved.model.permeability, frequencies, cache);
  sources.core_rings = std::move(eddy.core_rings);
  solved.core_gain = 1 / (1 - eddy.model.core_mutual.part);
  if (!eddy.resolved) outcome.flags |= flag::accuracy_missed;
  if (sources.section) {
    // A section has no wire, and so no circuit: only its core's response counts.
    const double current = sources.section->turns / static_cast<double>(turns.size());
    for (Ring& ring : sources.core_rings) ring.turns *= current;
    solved.model.core_mutual = eddy.model.core_mutual;
    solved.model.flux_density_per_ampere = eddy.model.flux_density_per_ampere * current;
    return;
  }
  solved.model = std::move(eddy.model);
  solved.turn_resistance = std::move(eddy.turn_resistance);
}

void solve_by_field(const CoilDescription& coil, std::span<const double> frequencies, CoreCache& cache,
                    Outcome<SolvedCoil>& outcome) {
  SolvedCoil& solved = outcome.value;
  if (coil.is_mounted()) {
    outcome.flags |= solve_mounted(coil, frequencies, solved);
  } else {
    solve_plain(coil, frequencies, cache, outcome);
  }
  const std::vector<Turn>& turns = solved.sources.turns;
  if (turns.empty() || coil.given.capacitance) return;
  const Capacitance capacitance = field_capacitance(turns, coil.permittivity.real[0]);
  solved.model.capacitance = capacitance.value;
  solved.model.enamel_share = capacitance.enamel_share;
  if (!capacitance.resolved) outcome.flags |= flag::accuracy_missed;
  if (!capacitance.converged) {
    outcome.status = Status::not_converged;
    outcome.reason = "the winding's capacitance did not converge";
  }
}

// The core's flux, and its loss by equations (5) and (6) of Oleszek (2021).
void add_core_formulas(const CoreDescription& core, std::size_t turns, CoilModel& model) {
  const double area = pi * std::pow(core.shape.radius, 2);
  model.core_inductance = {model.dc_inductance * model.core_mutual.part, model.core_mutual.demagnetisation};
  model.flux_density_per_ampere = model.core_inductance.part / (static_cast<double>(turns) * area);
  if (!core.steinmetz) return;
  const SteinmetzLoss& law = *core.steinmetz;
  const double power = law.coefficient * std::pow(model.flux_density_per_ampere * law.current, law.flux_exponent) *
                       area * core.shape.length;
  model.steinmetz_resistance = 2 * power / (law.current * law.current);
  model.steinmetz_exponent = law.frequency_exponent;
}

void solve_by_formulas(const CoilDescription& coil, SolvedCoil& solved) {
  CoilSources& sources = solved.sources;
  CoilModel& model = solved.model;
  const std::vector<Turn>& turns = sources.turns;
  if (coil.core) {
    const Ring winding = sources.section ? *sources.section : outline(turns);
    const FerriteFactor factor = ferrite_factor(coil.core->shape, winding, model.permeability.real[0]);
    sources.ferrite_factor = factor.value * coil.core->calibration;
    solved.core_gain = sources.ferrite_factor;
    model.core_mutual = factor.response;
  }
  if (turns.empty()) return;
  solved.parts = inductance_parts(turns);
  model.dc_inductance = solved.parts.total() * solved.core_gain;
  model.dc_resistance = conical_resistance(turns, coil.conductivity);
  model.dowell = dowell_model(turns, coil.conductivity);
  const double permittivity = coil.permittivity.real[0];
  model.capacitance = layer_capacitance(turns, permittivity);
  constexpr double step = 1.01;  // of the permittivity, for the slope of C
  model.enamel_share = std::log(layer_capacitance(turns, permittivity * step) / model.capacitance) / std::log(step);
  if (coil.core) add_core_formulas(*coil.core, turns.size(), model);
}

void apply_fit(const FittedCircuit& fit, CoilModel& model) {
  if (fit.series.tanks.empty()) {
    model.given_inductance = fit.series.inductance;
    model.given_resistance = fit.series.resistance;
  } else {
    model.fitted = fit.series;
  }
  model.capacitance = fit.capacitance;
  model.enamel_share = 0;
  model.parallel_resistance = 1 / fit.conductance;
  model.dielectric_loss = fit.dielectric_loss;
}

void apply_given_values(const GivenValues& given, CoilModel& model) {
  if (given.inductance) model.given_inductance = *given.inductance;
  if (given.resistance) model.given_resistance = *given.resistance;
  if (given.capacitance) {
    model.capacitance = *given.capacitance;
    model.enamel_share = 0;
  }
  if (given.parallel_resistance) {
    model.parallel_resistance = *given.parallel_resistance;
    model.dielectric_loss = 0;
  }
}

}  // namespace

Outcome<SolvedCoil> solve_coil(const CoilDescription& coil) {
  CoreCache cache;
  return solve_coil(coil, {}, cache);
}

Outcome<SolvedCoil> solve_coil(const CoilDescription& coil, std::span<const double> frequencies, CoreCache& cache) {
  Outcome<CoilSources> shape = coil_shape(coil);
  if (!shape.ok()) return shape.standing();
  Outcome<SolvedCoil> outcome;
  SolvedCoil& solved = outcome.value;
  CoilModel& model = solved.model;
  solved.sources = std::move(shape.value);
  if (coil.core) model.permeability = coil.core->permeability;
  if (coil.method == CoilMethod::field) {
    solve_by_field(coil, frequencies, cache, outcome);
  } else {
    solve_by_formulas(coil, solved);
  }
  if (!solved.sources.turns.empty()) model.permittivity = coil.permittivity;
  if (coil.core) model.material_distortion = coil.core->distortion;
  model.radiation_resistance = radiation_resistance(solved.sources.turns, solved.core_gain);
  if (coil.fit) apply_fit(coil.fit->circuit, model);
  apply_given_values(coil.given, model);
  model.trusted = trusted_range(coil, solved.sources);

  if (!solved.sources.turns.empty() && !std::isfinite(model.capacitance)) return impossible("bare turns touch");
  if (misses_resistance(coil) || misses_reactance(coil) || !analytic_doubts(coil, solved.sources).empty()) {
    outcome.flags |= flag::accuracy_missed;
  }
  add_resonances(coil, cache, outcome);
  return outcome;
}

}  // namespace spurcast
