#include "kernels/nodal/assembly.hpp"

#include <algorithm>

namespace spurcast::nodal {
namespace {

// An inductor has this much of its reactance as a resistance, which fixes the direct current in a loop of them.
constexpr double least_loss = 1e-7;

bool has_own_current(const Part& part) {
  using enum PartKind;
  return part.kind == inductor || part.kind == voltage_source || part.kind == current_source ||
         part.kind == voltage_gain || part.kind == transresistance || (part.kind == resistor && part.value == 0);
}

}  // namespace

int NodeGroups::group(int node) {
  while (std::ssize(parents_) <= node) parents_.push_back(static_cast<int>(parents_.size()));
  while (parents_[node] != node) node = parents_[node];
  return node;
}

bool NodeGroups::join(Pair nodes) {
  const int first = group(nodes.plus);
  const int second = group(nodes.minus);
  parents_[std::max(first, second)] = std::min(first, second);
  return first != second;
}

int Assembly::add_node() {
  nodes_.push_back(equations.unknowns);
  return equations.unknowns++;
}

void Assembly::conduct(Pair pins) {
  joined_.join(pins);
  conducting_.join(pins);
}

// Its row begins as minus the voltage across it.
int Assembly::add_branch(Pair pins) {
  const int current = equations.unknowns++;
  equations.conductances.push_back({pins, {current, 0}, 1});
  equations.conductances.push_back({{current, 0}, pins, -1});
  conduct(pins);
  return current;
}

int Assembly::state_of(Pair rows, int side, double capacity) {
  auto state = std::ranges::find_if(equations.states,
                                    [&](const State& other) { return other.rows == rows && !other.is_junction; });
  if (state == equations.states.end()) state = equations.states.insert(state, {rows, side, 0});
  state->capacity += std::abs(capacity);
  return static_cast<int>(state - equations.states.begin());
}

void Assembly::add_resistor(Pair pins, double conductance) {
  equations.conductances.push_back({pins, pins, conductance});
  if (conductance != 0) conduct(pins);
}

void Assembly::add_capacitor(Pair pins, double capacitance, int side) {
  if (capacitance == 0 || pins.plus == pins.minus) return;
  if (pins.plus < pins.minus) std::swap(pins.plus, pins.minus);
  equations.storages.push_back({state_of(pins, side, capacitance), pins, capacitance});
  joined_.join(pins);
}

PlacedWinding Assembly::add_winding(Pair pins, double resistance, double inductance, int side) {
  const int current = add_branch(pins);
  const Pair row{current, 0};
  const PlacedWinding placed{current, state_of(row, side, inductance), equations.conductances.size(),
                             equations.storages.size()};
  equations.conductances.push_back({row, row, resistance});
  equations.storages.push_back({placed.state, row, inductance});
  return placed;
}

void Assembly::add_tank(const PlacedWinding& winding, const Tank& tank, int side) {
  const Pair inner{equations.unknowns++, 0};  // the current in its inductor
  const Pair bypass{winding.current, inner.plus};
  equations.storages.push_back({state_of(inner, side, tank.inductance), inner, tank.inductance});
  if (tank.capacitance == 0) {
    equations.conductances.push_back({bypass, bypass, tank.resistance});
    return;
  }
  const Pair voltage{equations.unknowns++, 0};
  equations.conductances.push_back({bypass, voltage, 1});
  equations.conductances.push_back({voltage, bypass, -1});
  equations.conductances.push_back({voltage, voltage, 1 / tank.resistance});
  equations.storages.push_back({state_of(voltage, side, tank.capacitance), voltage, tank.capacitance});
}

void Assembly::add_diode(const Part& part, Pair pins, int side) {
  conduct(pins);
  if (const auto* junction = std::get_if<Junction>(&part.model)) {
    const bool has_charge = junction->capacitance > 0 || junction->transit_time > 0;
    const int state = has_charge ? static_cast<int>(equations.states.size()) : no_state;
    if (has_charge) equations.states.push_back({pins, side, junction->capacitance, true});
    equations.diodes.push_back({pins, std::max(part.value, 0.0), state, *junction});
    return;
  }
  if (part.value > 0) {
    const int inner = add_node();
    add_resistor({pins.plus, inner}, 1 / part.value);
    pins.plus = inner;
  }
  equations.devices.push_back({pins, {}, no_state, std::get<IdealDiode>(part.model)});
}

void Assembly::add_load(const LoadRef& load, Pair pins, int side) {
  add_resistor(pins, load->conductance);
  add_capacitor(pins, load->capacitance, side);
  if (load->is_linear) return;
  conduct(pins);
  equations.devices.push_back({pins, {}, load->has_charge ? state_of(pins, side, 0) : no_state, load});
}

// The parts with a current of their own have it already.
void Assembly::add_part(const Part& part, std::size_t index, Placed& placed, int side, bool gated) {
  const Pair pins = placed.at(part.pins);
  const Pair control = part.first >= 0 ? Pair{placed.currents[part.first], 0} : placed.at(part.control);
  const Pair row{placed.currents[index], 0};
  if (row.plus != 0) placed.intake[index].push_back({0, pins, row, 1});
  switch (part.kind) {
    case PartKind::resistor:
      if (part.value == 0) break;
      add_resistor(pins, 1 / part.value);
      placed.intake[index].push_back({0, pins, pins, 1 / part.value});
      break;
    case PartKind::capacitor: add_capacitor(pins, part.value, side); break;
    case PartKind::inductor:
      equations.conductances.push_back({row, row, least_loss * 2 * pi * equations.frequency * std::abs(part.value)});
      if (part.value != 0) equations.storages.push_back({state_of(row, side, part.value), row, part.value});
      break;
    case PartKind::voltage_source:
    case PartKind::current_source: {
      const auto& waveform = std::get<Waveform>(part.model);
      equations.drives.push_back({row, waveform, gated && !waveform.is_constant()});
      break;
    }
    case PartKind::voltage_gain:
    case PartKind::transresistance: equations.conductances.push_back({row, control, part.value}); break;
    case PartKind::transconductance:
    case PartKind::current_gain:
      equations.conductances.push_back({pins, control, part.value});
      placed.intake[index].push_back({0, pins, control, part.value});
      conduct(pins);
      break;
    case PartKind::diode: add_diode(part, pins, side); break;
    case PartKind::controlled_switch:
      if (const auto& model = std::get<Switch>(part.model); model.is_smooth) {
        equations.devices.push_back({pins, control, no_state, model});
      } else {
        equations.switches.push_back(
            {pins, control, model, sourced_.group(control.plus) == sourced_.group(control.minus)});
      }
      conduct(pins);
      break;
    case PartKind::load: add_load(std::get<LoadRef>(part.model), pins, side); break;
    case PartKind::coupling: break;
  }
}

Placed Assembly::add(const Subcircuit& circuit, int side, bool gated) {
  Placed placed{{0}, std::vector<std::vector<PowerTerm>>(circuit.parts.size()), {}};
  for (int node = 1; node < circuit.nodes; ++node) placed.unknowns.push_back(add_node());
  for (const Part& part : circuit.parts) {
    const Pair pins = placed.at(part.pins);
    if (part.kind == PartKind::voltage_source) sourced_.join(pins);
    if (part.kind != PartKind::current_source) {
      placed.currents.push_back(has_own_current(part) ? add_branch(pins) : 0);
      continue;
    }
    const Pair row{equations.unknowns++, 0};
    equations.conductances.push_back({pins, row, 1});
    equations.conductances.push_back({row, row, -1});
    placed.currents.push_back(row.plus);
  }
  for (std::size_t i = 0; i < circuit.parts.size(); ++i) add_part(circuit.parts[i], i, placed, side, gated);
  for (const Part& part : circuit.parts) {
    if (part.kind != PartKind::coupling) continue;
    const double mutual = part.value * std::sqrt(circuit.parts[part.first].value * circuit.parts[part.second].value);
    if (mutual == 0) continue;
    const Pair first{placed.currents[part.first], 0};
    const Pair second{placed.currents[part.second], 0};
    equations.storages.push_back({state_of(first, side, 0), second, mutual});
    equations.storages.push_back({state_of(second, side, 0), first, mutual});
  }
  return placed;
}

void Assembly::finish() {
  for (const int node : nodes_) {
    if (!is_grounded(node)) add_resistor({node, 0}, 1);
  }
  for (const int node : nodes_) {
    if (conducting_.group(node) != node) continue;
    const auto inside = [&](int unknown) { return conducting_.group(unknown) == node ? 1.0 : 0.0; };
    std::vector<double>& signs = equations.trapped_charges.emplace_back();
    for (const State& state : equations.states) signs.push_back(inside(state.rows.plus) - inside(state.rows.minus));
  }
}

}  // namespace spurcast::nodal
