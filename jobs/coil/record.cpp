#include "jobs/coil/record.hpp"

#include <cmath>

#include "jobs/coil/design.hpp"
#include "jobs/planning.hpp"
#include "kernels/coil/eddy.hpp"
#include "kernels/coil/rod.hpp"

namespace spurcast {
namespace {

// The model's numbers that have no result of their own, in their stored order.
template <class Model, class Visit>
void each_term(Model& m, Visit visit) {
  visit("dc_resistance", m.dc_resistance), visit("dc_inductance", m.dc_inductance);
  visit("dowell_layers", m.dowell.layers), visit("dowell_argument", m.dowell.argument);
  visit("steinmetz_resistance", m.steinmetz_resistance), visit("steinmetz_exponent", m.steinmetz_exponent);
  visit("radiation_resistance", m.radiation_resistance);
  visit("core_inductance", m.core_inductance.part), visit("core_inductance_pole", m.core_inductance.demagnetisation);
  visit("core_mutual", m.core_mutual.part), visit("core_mutual_pole", m.core_mutual.demagnetisation);
  visit("flux_density_per_ampere", m.flux_density_per_ampere);
  visit("given_resistance", m.given_resistance), visit("given_inductance", m.given_inductance);
  visit("capacitance", m.capacitance), visit("enamel_share", m.enamel_share),
      visit("parallel_resistance", m.parallel_resistance);
}

// A list of structures, stored as one result for each member and padded with NaN.
template <class T>
using Members = std::vector<std::pair<std::string_view, double T::*>>;

const Members<Turn> turn_members = {{"turn_radius", &Turn::radius},
                                    {"turn_axial", &Turn::axial},
                                    {"wire_radius", &Turn::wire_radius},
                                    {"insulation", &Turn::insulation}};
const Members<LadderSection> ladder_members = {{"ladder_resistance", &LadderSection::resistance},
                                               {"ladder_time_constant", &LadderSection::time_constant}};
const Members<Ring> ring_members = {{"core_ring_radius", &Ring::radius},
                                    {"core_ring_axial", &Ring::axial},
                                    {"core_ring_height", &Ring::height},
                                    {"core_ring_length", &Ring::length},
                                    {"core_ring_current", &Ring::turns}};

template <class T>
std::vector<T> read_list(const Stage& coil, const Point& point, const Members<T>& members) {
  std::vector<T> list;
  if (coil.find_result(members[0].first) == nullptr) return list;
  for (const auto& member : members) {
    std::vector<double> values = coil.read(member.first, point);
    std::erase_if(values, [](double value) { return std::isnan(value); });
    list.resize(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) list[i].*member.second = values[i];
  }
  return list;
}

template <class T>
void store_list(Block& block, std::size_t i, const std::vector<T>& list, const Members<T>& members) {
  for (const auto& member : members) {
    if (block.has(member.first)) fill_row(block.real(member.first), block.size(), i, list, member.second);
  }
}

template <class T>
void add_list(Stage& coil, const std::string& axis, const std::string& help, std::size_t size,
              const Members<T>& members) {
  coil.define_axis({axis, "1", help, {}, {}, size});
  for (const auto& member : members) coil.add_result(member.first);
}

}  // namespace

const Stage& coil_with_shape(const Stage& stage, std::string_view path) {
  const Stage& coil = stage.input(path);
  if (!coil_facts(coil).has_shape)
    stage.refuse(path, "coil " + coil.name() + " has no geometry; give it a winding, turns_file or section");
  return coil;
}

void require_circuit(const Stage& stage, std::string_view path, const Stage& coil) {
  if (coil_facts(coil).has_inductance && coil_facts(coil).has_resistance) return;
  stage.refuse(path,
               "coil " + coil.name() +
                   " has no inductance and resistance; give it a winding, a turns_file, or both values under lumped");
}

CoilModel read_coil_model(const Stage& coil, const Point& point) {
  CoilModel model;
  const std::vector<double> terms = coil.read("model_terms", point);
  if (std::isnan(terms.back())) throw std::invalid_argument("coil " + coil.name() + " has no answer");
  each_term(model, [term = terms.begin()](const char* /*name*/, double& value) mutable { value = *term++; });
  model.ladder = read_list(coil, point, ladder_members);
  model.permeability = core_permeability(coil, point);
  model.permittivity = enamel_permittivity(coil, point);
  return model;
}

CoilSources read_coil_sources(const Stage& coil, const Point& point) {
  CoilSources sources{read_list(coil, point, turn_members), coil_section(coil, point), coil_rod(coil, point),
                      read_list(coil, point, ring_members)};
  if (sources.turns.empty() && !sources.section) throw std::invalid_argument("coil " + coil.name() + " has no answer");
  if (coil.find_result("ferrite_factor") != nullptr && sources.core_rings.empty())
    sources.ferrite_factor = coil.read_value("ferrite_factor", point);
  return sources;
}

std::vector<ResultDeclaration> record_results() {
  return {{"turn_radius", "m", "Radius of each turn's centre line, in winding order", {"turn"}},
          {"turn_axial", "m", "Each turn's position along the axis", {"turn"}},
          {"wire_radius", "m", "Radius of each turn's conductor", {"turn"}},
          {"insulation", "m", "Thickness of each turn's enamel", {"turn"}},
          {"ladder_resistance",
           "ohm",
           "Eddy currents, as resistors across inductors in series; padded with NaN",
           {"ladder_section"}},
          {"ladder_time_constant", "s", "L / R of each of those sections", {"ladder_section"}},
          {"core_ring_radius", "m", "The core's bound currents as rings: mean radius; padded with NaN", {"core_ring"}},
          {"core_ring_axial", "m", "Position of each of the core's rings", {"core_ring"}},
          {"core_ring_height", "m", "Radial width of each of the core's rings", {"core_ring"}},
          {"core_ring_length", "m", "Length of each of the core's rings", {"core_ring"}},
          {"core_ring_current", "1", "Current of each of the core's rings, for one ampere in the coil", {"core_ring"}},
          {"model_terms", "SI", "The other numbers of the circuit model, which later stages read", {"model_term"}}};
}

void add_record_results(Stage& coil) {
  const CoilFacts& facts = coil_facts(coil);
  const bool field = coil.word("method") == "field";
  if (facts.has_turns) add_list(coil, "turn", "Turn, in winding order", facts.turns, turn_members);
  if (facts.has_turns && field)
    add_list(coil, "ladder_section", "Section of the ladder", most_ladder_sections, ladder_members);
  if (facts.has_core && field) add_list(coil, "core_ring", "Ring of the core", most_core_rings, ring_members);
  Axis terms{"model_term", "1", "Number of the circuit model"};
  const CoilModel any;
  each_term(any, [&](const char* name, double /*value*/) { terms.labels.emplace_back(name); });
  coil.define_axis(std::move(terms));
  coil.add_result("model_terms");
}

void store_record(Block& block, std::size_t i, const CoilModel& model, const CoilSources& sources) {
  store_list(block, i, sources.turns, turn_members);
  store_list(block, i, model.ladder, ladder_members);
  store_list(block, i, sources.core_rings, ring_members);
  std::vector<double> terms;
  each_term(model, [&](const char* /*name*/, double value) { terms.push_back(value); });
  fill_row(block.real("model_terms"), block.size(), i, terms, std::identity());
}

}  // namespace spurcast
