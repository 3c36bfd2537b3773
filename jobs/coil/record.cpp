#include "jobs/coil/record.hpp"

#include <cmath>

#include "jobs/coil/resonances.hpp"
#include "jobs/planning.hpp"
#include "kernels/coil/core_field.hpp"
#include "kernels/coil/eddy.hpp"

namespace spurcast {
namespace {

// The numbers in `model_terms`, in their stored order. That result's shape is fixed: a new number needs its own.
template <class Model, class Visit>
void each_term(Model& model, Visit visit) {
  visit("dc_resistance", model.dc_resistance);
  visit("dc_inductance", model.dc_inductance);
  visit("dowell_layers", model.dowell.layers);
  visit("dowell_argument", model.dowell.argument);
  visit("steinmetz_resistance", model.steinmetz_resistance);
  visit("steinmetz_exponent", model.steinmetz_exponent);
  visit("radiation_resistance", model.radiation_resistance);
  visit("core_inductance", model.core_inductance.part);
  visit("core_inductance_pole", model.core_inductance.demagnetisation);
  visit("core_mutual", model.core_mutual.part);
  visit("core_mutual_pole", model.core_mutual.demagnetisation);
  visit("flux_density_per_ampere", model.flux_density_per_ampere);
  visit("given_resistance", model.given_resistance);
  visit("given_inductance", model.given_inductance);
  visit("capacitance", model.capacitance);
  visit("enamel_share", model.enamel_share);
  visit("parallel_resistance", model.parallel_resistance);
}

// A structure is stored as one result for each member. So is a list of them, on an axis and padded with NaN.
template <class T>
struct Member {
  std::string_view result;
  double T::*value;
};
template <class T>
using Members = std::vector<Member<T>>;

const Members<Turn> turn_members = {{"turn_radius", &Turn::radius},
                                    {"turn_axial", &Turn::axial},
                                    {"wire_radius", &Turn::wire_radius},
                                    {"insulation", &Turn::insulation}};
const Members<Ring> section_members = {{"model_section_radius", &Ring::radius},
                                       {"model_section_height", &Ring::height},
                                       {"model_section_length", &Ring::length},
                                       {"model_section_turns", &Ring::turns}};
const Members<Core> core_members = {{"model_core_radius", &Core::radius}, {"model_core_length", &Core::length}};
const Members<Ring> core_ring_members = {{"core_ring_radius", &Ring::radius},
                                         {"core_ring_axial", &Ring::axial},
                                         {"core_ring_height", &Ring::height},
                                         {"core_ring_length", &Ring::length},
                                         {"core_ring_current", &Ring::turns}};
const Members<LadderSection> ladder_members = {{"ladder_resistance", &LadderSection::resistance},
                                               {"ladder_time_constant", &LadderSection::time_constant}};
const Members<Ladder> fitted_members = {{"fitted_resistance", &Ladder::resistance},
                                        {"fitted_inductance", &Ladder::inductance}};
const Members<Tank> tank_members = {{"tank_resistance", &Tank::resistance},
                                    {"tank_inductance", &Tank::inductance},
                                    {"tank_capacitance", &Tank::capacitance}};
const Members<FrequencyRange> trusted_members = {{"trusted_from", &FrequencyRange::from},
                                                 {"trusted_to", &FrequencyRange::to}};

template <class T>
void add_members(StagePlan& plan, const Members<T>& members) {
  for (const Member<T>& member : members) plan.add_result(member.result);
}

template <class T>
void add_list(StagePlan& plan, const std::string& axis, const std::string& help, std::size_t size,
              const Members<T>& members) {
  plan.define_axis({axis, "1", help, {}, {}, size});
  add_members(plan, members);
}

template <class T>
void store_list(Block& block, std::size_t i, std::span<const T> list, const Members<T>& members) {
  if (list.empty() || !block.has(members[0].result)) return;
  for (const Member<T>& member : members) fill_row(block.real(member.result), block.size(), i, list, member.value);
}

template <class T>
void store_one(Block& block, std::size_t i, const T& one, const Members<T>& members) {
  store_list<T>(block, i, {&one, 1}, members);
}

template <class T>
std::vector<T> read_list(const Stage& stage, const Point& point, const Members<T>& members) {
  std::vector<T> list;
  if (stage.find_result(members[0].result) == nullptr) return list;
  for (const Member<T>& member : members) {
    std::vector<double> values = stage.stored().read(member.result, point);
    std::erase_if(values, [](double value) { return std::isnan(value); });
    list.resize(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) list[i].*member.value = values[i];
  }
  return list;
}

template <class T>
std::optional<T> read_one(const Stage& stage, const Point& point, const Members<T>& members) {
  std::vector<T> list = read_list(stage, point, members);
  if (list.empty()) return {};
  return std::move(list[0]);
}

// A material is a complex result, on an axis of its table's frequencies.
void add_material(StagePlan& plan, const std::string& result, const MaterialTable& table) {
  plan.define_axis(
      {result + "_frequency", "Hz", "Frequency in the material's table; a lone row holds at all", table.frequency});
  plan.add_result(result);
}

void store_material(Block& block, std::size_t i, std::string_view result, const MaterialTable& table) {
  if (!block.has(result)) return;
  const std::size_t rows = table.frequency.size();
  const std::span<Complex> out = block.complex(result).subspan(i * rows, rows);
  for (std::size_t k = 0; k < rows; ++k) out[k] = {table.real[k], -table.loss[k]};
}

MaterialTable read_material(const Stage& stage, const Point& point, std::string_view name) {
  MaterialTable table;
  const Result* result = stage.find_result(name);
  if (result == nullptr) return table;
  table.frequency = result->own_axes[0]->values;
  for (const Complex value : stage.stored().read_complex(name, point)) {
    table.real.push_back(value.real());
    table.loss.push_back(-value.imag());
  }
  return table;
}

double read_or(const Stage& stage, const Point& point, std::string_view name, double absent) {
  return stage.find_result(name) != nullptr ? stage.stored().read_value(name, point) : absent;
}

Standing stored_failure(const Stage& stage, const Point& point) {
  const auto status = static_cast<Status>(stage.stored().read_value("status", point));
  return no_answer(status == Status::good ? Status::impossible : status, "coil " + stage.name() + " has no answer");
}

Flags stored_flags(const Stage& stage, const Point& point) {
  return static_cast<Flags>(stage.stored().read_value("flags", point));
}

}  // namespace

// No result may share a name with a sweep, which is named after its key. So those that repeat a key begin with model_.
std::vector<ResultDeclaration> coil_record_results() {
  return {
      {"turn_radius", "m", "Radius of each turn's centre line, in winding order", {"turn"}},
      {"turn_axial", "m", "Each turn's position along the axis", {"turn"}},
      {"wire_radius", "m", "Radius of each turn's conductor", {"turn"}},
      {"insulation", "m", "Thickness of each turn's enamel", {"turn"}},
      {"model_permittivity",
       "1",
       "The enamel's complex relative permittivity, as used",
       {"model_permittivity_frequency"},
       Type::complex},
      {"model_section_radius", "m", "The mean radius of a coil that is given as a section"},
      {"model_section_height", "m", "That section's thickness from its inner to its outer radius"},
      {"model_section_length", "m", "That section's length along the axis"},
      {"model_section_turns", "1", "That section's number of turns"},
      {"ladder_resistance",
       "ohm",
       "The resistors of the circuit that stands for the eddy currents, each across a part of L; padded with NaN",
       {"ladder_section"}},
      {"ladder_time_constant", "s", "The time constant L / R of each section of that circuit", {"ladder_section"}},
      {"model_core_radius", "m", "The radius of the core, as used"},
      {"model_core_length", "m", "The length of the core, as used"},
      {"model_permeability",
       "1",
       "The core material's complex relative permeability, as used",
       {"model_permeability_frequency"},
       Type::complex},
      {"model_distortion", "1/T", "The core material's third harmonic over its fundamental, for each tesla"},
      {"core_ring_radius",
       "m",
       "The mean radius of each ring of current that stands for the magnetised core; padded with NaN",
       {"core_ring"}},
      {"core_ring_axial", "m", "Position of each of the core's rings", {"core_ring"}},
      {"core_ring_height", "m", "Radial width of each of the core's rings", {"core_ring"}},
      {"core_ring_length", "m", "Length of each of the core's rings", {"core_ring"}},
      {"core_ring_current", "1", "Current of each of the core's rings, for one ampere in the coil", {"core_ring"}},
      {"fitted_resistance", "ohm",
       "The series resistor of the circuit that is fitted to lumped.file; NaN where R and L are constant"},
      {"fitted_inductance", "H", "The series inductor of that fitted circuit"},
      {"tank_resistance", "ohm", "The R of each parallel R-L-C tank in that fitted circuit; padded with NaN", {"tank"}},
      {"tank_inductance", "H", "The L of each of those tanks", {"tank"}},
      {"tank_capacitance", "F", "The C of each of those tanks, or 0 where it has none", {"tank"}},
      {"dielectric_loss", "F", "The fitted self-capacitance times its loss tangent"},
      {"trusted_from", "Hz", "The frequency below which the series R and L are extrapolated"},
      {"trusted_to", "Hz", "The frequency above which they are extrapolated, or the analytic R does not hold"},
      {"model_terms", "SI", "The other numbers of the circuit model, which later stages read", {"model_term"}}};
}

void add_coil_record(StagePlan& plan, const CoilFacts& facts, const CoilDescription& coil, bool fitted) {
  if (facts.has_turns) {
    add_list(plan, "turn", "Turn, in winding order", facts.turns, turn_members);
    add_material(plan, "model_permittivity", coil.permittivity);
  }
  if ((facts.has_turns && !facts.is_analytic) || facts.is_mounted)
    add_list(plan, "ladder_section", "Section of the ladder", most_ladder_sections, ladder_members);
  if (coil.section) add_members(plan, section_members);
  if (coil.core) {
    add_members(plan, core_members);
    add_material(plan, "model_permeability", coil.core->permeability);
    plan.add_result("model_distortion");
    if (!facts.is_analytic && !facts.is_mounted)
      add_list(plan, "core_ring", "Ring of the core", most_core_rings, core_ring_members);
  }
  if (fitted) {
    add_members(plan, fitted_members);
    add_list(plan, "tank", "Tank of the fitted ladder", most_fitted_tanks, tank_members);
    plan.add_result("dielectric_loss");
  }
  if (fitted || (facts.has_turns && facts.is_analytic)) add_members(plan, trusted_members);
  Axis terms{"model_term", "1", "Number of the circuit model"};
  const CoilModel any;
  each_term(any, [&](const char* name, double /*value*/) { terms.labels.emplace_back(name); });
  plan.define_axis(std::move(terms));
  plan.add_result("model_terms");
}

void store_coil_record(Block& block, std::size_t i, const SolvedCoil& solved) {
  const CoilSources& sources = solved.sources;
  const CoilModel& model = solved.model;
  store_list<Turn>(block, i, sources.turns, turn_members);
  store_material(block, i, "model_permittivity", model.permittivity);
  store_list<LadderSection>(block, i, model.ladder, ladder_members);
  if (sources.section) store_one(block, i, *sources.section, section_members);
  if (sources.core) {
    store_one(block, i, *sources.core, core_members);
    store_material(block, i, "model_permeability", model.permeability);
    block.real("model_distortion")[i] = model.material_distortion;
    store_list<Ring>(block, i, sources.core_rings, core_ring_members);
  }
  if (model.fitted) {
    store_one(block, i, *model.fitted, fitted_members);
    store_list<Tank>(block, i, model.fitted->tanks, tank_members);
  }
  if (block.has("dielectric_loss")) block.real("dielectric_loss")[i] = model.dielectric_loss;
  store_one(block, i, model.trusted, trusted_members);
  std::vector<double> terms;
  each_term(model, [&](const char* /*name*/, double value) { terms.push_back(value); });
  fill_row(block.real("model_terms"), block.size(), i, terms, std::identity());
}

Outcome<CoilModel> read_stored_model(const Stage& stage, const Point& point) {
  const std::vector<double> terms = stage.stored().read("model_terms", point);
  CoilModel model;
  std::size_t next = 0;
  each_term(model, [&](const char* /*name*/, double& value) { value = terms[next++]; });
  // A coil with an answer has one, if an infinite one.
  if (std::isnan(model.parallel_resistance)) return stored_failure(stage, point);
  model.ladder = read_list(stage, point, ladder_members);
  model.permittivity = read_material(stage, point, "model_permittivity");
  model.permeability = read_material(stage, point, "model_permeability");
  model.material_distortion = read_or(stage, point, "model_distortion", 0);
  model.fitted = read_one(stage, point, fitted_members);
  if (model.fitted) model.fitted->tanks = read_list(stage, point, tank_members);
  model.dielectric_loss = read_or(stage, point, "dielectric_loss", 0);
  model.trusted = read_one(stage, point, trusted_members).value_or(FrequencyRange{});
  read_resonances(stage, point, model);
  return {std::move(model), stored_flags(stage, point)};
}

Outcome<CoilSources> read_stored_sources(const Stage& stage, const Point& point) {
  CoilSources sources{read_list(stage, point, turn_members), read_one(stage, point, section_members),
                      read_one(stage, point, core_members), read_list(stage, point, core_ring_members)};
  if (sources.turns.empty() && !sources.section) return stored_failure(stage, point);
  if (sources.core && sources.core_rings.empty())
    sources.ferrite_factor = stage.stored().read_value("ferrite_factor", point);
  return {std::move(sources), stored_flags(stage, point)};
}

}  // namespace spurcast
