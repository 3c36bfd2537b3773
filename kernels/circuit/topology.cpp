#include "kernels/circuit/topology.hpp"

#include <array>

namespace spurcast {

namespace {

using Kind = CircuitElement::Kind;

}  // namespace

Topology link_topology(const LinkParts& parts) {
  using enum CircuitNode;
  return {{{Kind::resistor, element::source_resistor, drive, fed, parts.source.resistance},
           {Kind::capacitor, element::series_capacitor, fed, primary, parts.series_capacitance},
           {Kind::capacitor, element::tuning_capacitor, secondary, reference, parts.tuning_capacitance}}};
}

Topology bench_topology(const Source& source) {
  return {{{Kind::resistor, element::source_resistor, CircuitNode::drive, CircuitNode::secondary, source.resistance}}};
}

std::string_view node_name(CircuitNode node) {
  constexpr std::array<std::string_view, 5> names = {"ref", "drive", "fed", "primary", "secondary"};
  return names.at(static_cast<std::size_t>(node));
}

CircuitNode Topology::driven_node() const {
  CircuitNode end = CircuitNode::drive;
  for (const CircuitElement& part : elements) {
    if (part.is_in_feed()) end = part.to;
  }
  return end;
}

Complex Topology::feed_impedance(double frequency) const {
  double resistance = 0;
  double reactance = 0;
  for (const CircuitElement& part : elements) {
    if (!part.is_in_feed()) continue;
    if (part.kind == Kind::resistor) {
      resistance += part.value;
    } else {
      reactance -= 1 / (2 * pi * frequency * part.value);
    }
  }
  return {resistance, reactance};
}

Topology::Shunt Topology::across(CircuitNode node) const {
  Shunt shunt;
  for (const CircuitElement& part : elements) {
    if (!part.is_across(node)) continue;
    if (part.kind == Kind::resistor) {
      shunt.conductance += 1 / part.value;
    } else {
      shunt.capacitance += part.value;
    }
  }
  return shunt;
}

}  // namespace spurcast
