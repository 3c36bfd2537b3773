#include "kernels/circuit/state_equations.hpp"

#include <algorithm>

#include "kernels/coil/ladder_fit.hpp"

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

  // Each tank adds its voltage, and the current in its inductor.
  void add_winding(CircuitNode node, std::size_t current, const Ladder& ladder) {
    const std::size_t terminal = voltage_of(node);
    equations.stiffness(terminal, current) = 1;
    equations.stiffness(current, terminal) = -1;
    equations.mass(current, current) = ladder.inductance;
    equations.stiffness(current, current) = ladder.resistance;
    for (const Tank& tank : ladder.tanks) {
      const std::size_t voltage = next_++;
      const std::size_t inner = next_++;
      equations.stiffness(current, voltage) = 1;
      equations.stiffness(voltage, current) = -1;
      equations.mass(voltage, voltage) = tank.capacitance;
      equations.stiffness(voltage, voltage) = 1 / tank.resistance;
      equations.stiffness(voltage, inner) = 1;
      equations.stiffness(inner, voltage) = -1;
      equations.mass(inner, inner) = tank.inductance;
    }
    equations.misfit = std::max(equations.misfit, ladder.misfit);
  }

  StateEquations equations;

 private:
  static std::size_t voltage_of(CircuitNode node) {
    return node == CircuitNode::primary ? state::primary_voltage : state::load_voltage;
  }

  std::size_t next_;
};

Ladder coil_ladder(const CoilModel& coil, double fundamental, int harmonics) {
  constexpr int fewest_harmonics = 15;
  constexpr std::size_t fundamental_weight = 25;  // the tuning rests on it, so it counts this many times
  std::vector<double> frequencies = {fundamental / 100, fundamental / 10};
  frequencies.insert(frequencies.end(), fundamental_weight, fundamental);
  for (int k = 2; k <= std::max(harmonics, fewest_harmonics); ++k) frequencies.push_back(k * fundamental);
  std::vector<Complex> impedances(frequencies.size());
  std::ranges::transform(frequencies, impedances.begin(), [&](double f) { return coil.series_impedance(f); });
  return fit_ladder(frequencies, impedances);
}

Ladder plain_ladder(const CoilModel& coil, double frequency) {
  const Complex z = coil.series_impedance(frequency);
  return {z.real(), z.imag() / (2 * pi * frequency), {}};
}

Topology::Shunt own_shunt(const CoilModel& coil, double frequency) {
  const Complex admittance = coil.shunt_admittance(frequency);
  return {admittance.real(), admittance.imag() / (2 * pi * frequency)};
}

Assembly assemble_link(const LinkParts& parts, double mutual, const Ladder& primary, const Ladder& secondary) {
  const double frequency = parts.source.frequency;
  const Topology topology = link_topology(parts);
  const std::size_t tanks = primary.tanks.size() + secondary.tanks.size();
  Assembly link(observed_in_link + Assembly::feed_states(topology) + 2 * tanks, observed_in_link);
  link.equations.observed = observed_in_link;
  link.add_feed(topology);
  link.add_winding(CircuitNode::secondary, state::secondary_current, secondary);
  link.add_winding(CircuitNode::primary, state::primary_current, primary);
  link.add_shunt(CircuitNode::secondary, own_shunt(parts.secondary, frequency));
  link.add_shunt(CircuitNode::primary, own_shunt(parts.primary, frequency));
  for (const CircuitNode node : {CircuitNode::secondary, CircuitNode::primary})
    link.add_shunt(node, topology.across(node));
  const double gain = (parts.primary.mutual_gain(frequency) * parts.secondary.mutual_gain(frequency)).real();
  link.equations.mass(state::secondary_current, state::primary_current) = mutual * gain;
  link.equations.mass(state::primary_current, state::secondary_current) = mutual * gain;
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
  const double frequency = parts.source.frequency;
  return assemble_link(parts, mutual, coil_ladder(parts.primary, frequency, harmonics),
                       coil_ladder(parts.secondary, frequency, harmonics))
      .equations;
}

StateEquations narrowband_equations(const LinkParts& parts, double mutual, const Load& load) {
  const double frequency = parts.source.frequency;
  Assembly link =
      assemble_link(parts, mutual, plain_ladder(parts.primary, frequency), plain_ladder(parts.secondary, frequency));
  link.add_shunt(CircuitNode::secondary, {load.conductance, load.capacitance});
  return std::move(link.equations);
}

}  // namespace spurcast
