#include "jobs/coil/solve.hpp"

#include <algorithm>

#include "jobs/coil/design.hpp"
#include "jobs/planning.hpp"
#include "kernels/coil/capacitance.hpp"
#include "kernels/coil/eddy.hpp"
#include "kernels/coil/sweep_fit.hpp"
#include "kernels/coil/winding.hpp"

namespace spurcast {
namespace {

// A grid of thin turns that stands for a section, to magnetise its core.
std::vector<Turn> thin_turns(const Ring& section) {
  const int across = section.height > 0 ? 8 : 1;
  const int along = section.length > 0 ? 60 : 1;
  const double wire = 1e-3 * std::min({section.radius, section.height > 0 ? section.height : HUGE_VAL,
                                       section.length > 0 ? section.length : HUGE_VAL});
  std::vector<Turn> turns;
  for (int k = 0; k < across * along; ++k) {
    const int row = k / along;
    turns.push_back({section.radius + section.height * ((row + 0.5) / across - 0.5),
                     section.length * ((k % along + 0.5) / along - 0.5), wire, 0});
  }
  return turns;
}

void solve_by_field(const Stage& coil, const Point& point, std::span<const double> frequencies, SolvedCoil& solved) {
  CoilSources& sources = solved.sources;
  if (sources.turns.empty() && !sources.rod) return;
  const std::vector<Turn> turns = sources.section ? thin_turns(*sources.section) : sources.turns;
  EddySolution eddy = solve_eddy_currents(turns, coil.number("wire.conductivity").at(point), sources.rod,
                                          solved.model.permeability, frequencies);
  sources.core_rings = std::move(eddy.core_rings);
  solved.core_gain = 1 / (1 - eddy.model.core_mutual.part);
  solved.resolved = eddy.resolved;
  if (sources.section) {
    const double current = sources.section->turns / static_cast<double>(turns.size());
    for (Ring& ring : sources.core_rings) ring.turns *= current;
    solved.model.core_mutual = eddy.model.core_mutual;
    solved.model.flux_density_per_ampere = eddy.model.flux_density_per_ampere * current;
    return;
  }
  eddy.model.permittivity = solved.model.permittivity;
  solved.model = std::move(eddy.model);
  solved.turn_resistance = std::move(eddy.turn_resistance);
  if (coil.has("lumped.capacitance")) return;
  const Capacitance capacitance = field_capacitance(turns, solved.model.permittivity.real[0]);
  solved.model.capacitance = capacitance.value;
  solved.model.enamel_share = capacitance.enamel_share;
  solved.converged = capacitance.converged;
  solved.resolved = solved.resolved && capacitance.resolved;
}

void solve_by_formulas(const Stage& coil, const Point& point, SolvedCoil& solved) {
  const auto at = [&](std::string_view path) { return coil.number(path).at(point); };
  CoilSources& sources = solved.sources;
  CoilModel& model = solved.model;
  const std::vector<Turn>& turns = sources.turns;
  if (sources.rod) {
    const FerriteFactor factor =
        ferrite_factor(*sources.rod, sources.section ? *sources.section : outline(turns), model.permeability.real[0]);
    solved.core_gain = sources.ferrite_factor = factor.value * at("core.calibration");
    model.core_mutual = factor.response;
  }
  if (turns.empty()) return;
  solved.parts = inductance_parts(turns);
  model.dc_inductance = solved.parts.total() * solved.core_gain;
  model.dc_resistance = conical_resistance(turns, at("wire.conductivity"));
  model.dowell = dowell_model(turns, at("wire.conductivity"));
  model.capacitance = layer_capacitance(turns, model.permittivity.real[0]);
  model.enamel_share =
      std::log(layer_capacitance(turns, model.permittivity.real[0] * 1.01) / model.capacitance) / std::log(1.01);
  if (!sources.rod) return;
  const double area = pi * std::pow(sources.rod->radius, 2);
  model.core_inductance = {model.dc_inductance * model.core_mutual.part, model.core_mutual.demagnetisation};
  model.flux_density_per_ampere = model.core_inductance.part / (static_cast<double>(turns.size()) * area);
  if (!coil.has("core.steinmetz")) return;
  const double current = at("core.steinmetz.current");
  const double loss = at("core.steinmetz.k") *
                      std::pow(model.flux_density_per_ampere * current, at("core.steinmetz.b")) * area *
                      sources.rod->length;
  model.steinmetz_resistance = 2 * loss / (current * current);
  model.steinmetz_exponent = at("core.steinmetz.a");
}

void apply_measured_values(const Stage& coil, const Point& point, CoilModel& model) {
  if (const SweepFit* fit = coil.kept<SweepFit>(); fit != nullptr && fit->is_coil) {
    model.given_inductance = fit->inductance;
    model.given_resistance = fit->resistance;
    model.capacitance = fit->capacitance;
    model.enamel_share = 0;
    model.parallel_resistance = 1 / fit->conductance;
  }
  model.given_inductance = number_or(coil, "lumped.inductance", point, model.given_inductance);
  model.given_resistance = number_or(coil, "lumped.resistance", point, model.given_resistance);
  model.capacitance = number_or(coil, "lumped.capacitance", point, model.capacitance);
  model.parallel_resistance = number_or(coil, "lumped.parallel_resistance", point, model.parallel_resistance);
  if (coil.has("lumped.capacitance")) model.enamel_share = 0;
}

}  // namespace

SolvedCoil solve_coil(const Stage& coil, const Point& point, std::span<const double> frequencies) {
  SolvedCoil solved{coil_shape(coil, point)};
  solved.model.permeability = core_permeability(coil, point);
  solved.model.permittivity = enamel_permittivity(coil, point);
  coil.word("method") == "field" ? solve_by_field(coil, point, frequencies, solved)
                                 : solve_by_formulas(coil, point, solved);
  solved.model.radiation_resistance = radiation_resistance(solved.sources.turns, solved.core_gain);
  apply_measured_values(coil, point, solved.model);
  if (!solved.sources.turns.empty() && !std::isfinite(solved.model.capacitance))
    throw std::invalid_argument("bare turns touch");
  return solved;
}

}  // namespace spurcast
