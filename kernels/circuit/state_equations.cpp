#include "kernels/circuit/state_equations.hpp"

#include <algorithm>

#include "kernels/circuit/windings.hpp"

namespace spurcast {
namespace {

constexpr std::size_t observed_on_bench = 2;
constexpr std::size_t observed_in_link = 4;

// Writes parts into the equations. Each takes the further states that it needs, in order.
class Assembly {
 public:
  Assembly(std::size_t states, std::size_t first_free) : next_(first_free) {
    equations.mass.reset(states, states);
    equations.stiffness.reset(states, states);
  }

  // Its current, and the voltage of each of its capacitors.
  static std::size_t feed_states(const Topology& topology) {
    return 1 + std::ranges::count_if(topology.elements, [](const CircuitElement& part) {
             return part.is_in_feed() && part.kind == CircuitElement::Kind::capacitor;
           });
  }

  void add_feed(const Topology& topology) {
    const std::size_t terminal = voltage_of(topology.driven_node());
    const std::size_t current = next_++;
    equations.driven = current;
    equations.stiffness(terminal, current) = -1;
    equations.stiffness(current, terminal) = 1;
    for (const CircuitElement& part : topology.elements) {
      if (!part.is_in_feed()) continue;
      if (part.kind == CircuitElement::Kind::resistor) {
        equations.stiffness(current, current) += part.value;
        continue;
      }
      // u' = i / C, which holds for an infinite C too.
      const std::size_t voltage = next_++;
      equations.stiffness(current, voltage) = 1;
      equations.mass(voltage, voltage) = 1;
      equations.stiffness(voltage, current) = -1 / part.value;
    }
  }

  void add_shunt(CircuitNode node, const Topology::Shunt& shunt) {
    const std::size_t voltage = voltage_of(node);
    equations.mass(voltage, voltage) += shunt.capacitance;
    equations.stiffness(voltage, voltage) += shunt.conductance;
  }

  void add_windings(const WindingNetwork& network) {
    add_winding(CircuitNode::secondary, state::secondary_current, network.secondary_resistance,
                network.secondary_inductance);
    add_winding(CircuitNode::primary, state::primary_current, network.primary_resistance, network.primary_inductance);
    equations.mass(state::secondary_current, state::primary_current) = network.mutual;
    equations.mass(state::primary_current, state::secondary_current) = network.mutual;
    for (const SharedTank& shared : network.tanks) add_tank(shared);
    equations.misfit = network.misfit;
  }

  StateEquations equations;

 private:
  static std::size_t voltage_of(CircuitNode node) {
    return node == CircuitNode::primary ? state::primary_voltage : state::load_voltage;
  }

  void add_winding(CircuitNode node, std::size_t current, double resistance, double inductance) {
    const std::size_t terminal = voltage_of(node);
    equations.stiffness(terminal, current) = 1;
    equations.stiffness(current, terminal) = -1;
    equations.mass(current, current) = inductance;
    equations.stiffness(current, current) = resistance;
  }

  // It adds its voltage, and the current in its inductor.
  void add_tank(const SharedTank& shared) {
    const std::size_t voltage = next_++;
    const std::size_t inner = next_++;
    equations.stiffness(state::primary_current, voltage) = shared.primary;
    equations.stiffness(voltage, state::primary_current) = -shared.primary;
    equations.stiffness(state::secondary_current, voltage) = shared.secondary;
    equations.stiffness(voltage, state::secondary_current) = -shared.secondary;
    equations.mass(voltage, voltage) = shared.tank.capacitance;
    equations.stiffness(voltage, voltage) = 1 / shared.tank.resistance;
    equations.stiffness(voltage, inner) = 1;
    equations.stiffness(inner, voltage) = -1;
    equations.mass(inner, inner) = shared.tank.inductance;
  }

  std::size_t next_;
};

Topology::Shunt own_shunt(const CoilModel& coil, double frequency) {
  const Complex admittance = coil.shunt_admittance(frequency);
  return {admittance.real(), admittance.imag() / (2 * pi * frequency)};
}

Assembly assemble_link(const LinkParts& parts, const WindingNetwork& windings) {
  const double frequency = parts.source.frequency;
  const Topology topology = link_topology(parts);
  const std::size_t tanks = windings.tanks.size();
  Assembly link(observed_in_link + Assembly::feed_states(topology) + 2 * tanks, observed_in_link);
  link.equations.observed = observed_in_link;
  link.add_feed(topology);
  link.add_windings(windings);
  link.add_shunt(CircuitNode::secondary, own_shunt(parts.secondary, frequency));
  link.add_shunt(CircuitNode::primary, own_shunt(parts.primary, frequency));
  for (const CircuitNode node : {CircuitNode::secondary, CircuitNode::primary})
    link.add_shunt(node, topology.across(node));
  return link;
}

}  // namespace

StateEquations bench_equations(const Source& source) {
  const Topology topology = bench_topology(source);
  Assembly bench(state::bench_current + Assembly::feed_states(topology), state::bench_current);
  bench.equations.observed = observed_on_bench;
  bench.add_feed(topology);
  return std::move(bench.equations);
}

StateEquations link_equations(const LinkParts& parts, double mutual, int harmonics) {
  return assemble_link(parts, winding_network(parts, mutual, harmonics)).equations;
}

StateEquations narrowband_equations(const LinkParts& parts, double mutual, const Load& load) {
  Assembly link = assemble_link(parts, narrowband_network(parts, mutual));
  link.add_shunt(CircuitNode::secondary, {load.conductance, load.capacitance});
  return std::move(link.equations);
}

}  // namespace spurcast
