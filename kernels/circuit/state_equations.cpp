#include "kernels/circuit/state_equations.hpp"

#include <algorithm>

#include "kernels/circuit/windings.hpp"
#include "kernels/coil/overtones.hpp"

namespace spurcast {
namespace {

constexpr std::size_t observed_on_bench = 2;
constexpr std::size_t observed_in_link = 4;

struct Inductor {
  std::size_t current;  // its state
  double mutual_share;
};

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

  // Each adds its current, and its capacitor's voltage. `inductors` gains them.
  void add_overtones(CircuitNode node, std::span<const Overtone> overtones, std::vector<Inductor>& inductors) {
    const std::size_t terminal = voltage_of(node);
    for (const Overtone& overtone : overtones) {
      const std::size_t current = next_++;
      const std::size_t voltage = next_++;
      equations.stiffness(terminal, current) = 1;
      equations.stiffness(current, terminal) = -1;
      equations.mass(current, current) = overtone.inductance;
      equations.stiffness(current, current) = overtone.resistance;
      equations.stiffness(current, voltage) = 1;
      equations.stiffness(voltage, current) = -1;
      equations.mass(voltage, voltage) = overtone.capacitance;
      inductors.push_back({current, overtone.mutual_share});
    }
  }

  // Each list begins with its winding's own inductor. Those two have their mutual already.
  void couple(std::span<const Inductor> primary, std::span<const Inductor> secondary, double mutual) {
    for (std::size_t i = 0; i < primary.size(); ++i) {
      for (std::size_t j = i == 0 ? 1 : 0; j < secondary.size(); ++j) {
        const double part = mutual * primary[i].mutual_share * secondary[j].mutual_share;
        equations.mass(primary[i].current, secondary[j].current) = part;
        equations.mass(secondary[j].current, primary[i].current) = part;
      }
    }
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

// What the overtones leave of it. The windings' own loss can take a little from a shunt's, which is not kept.
Topology::Shunt own_shunt(const CoilModel& coil, std::span<const Overtone> overtones, double frequency) {
  Complex admittance = coil.shunt_admittance(frequency);
  for (const Overtone& overtone : overtones) admittance -= overtone.admittance(frequency);
  return {std::max(admittance.real(), 0.0), std::max(admittance.imag(), 0.0) / (2 * pi * frequency)};
}

struct LinkOvertones {
  Overtones primary;
  Overtones secondary;
  double mutual = 0;  // of which each has its share
};

Overtones overtones_of(const CoilModel& coil, double highest) {
  return coil.network ? fit_overtones(*coil.network, highest) : Overtones{};
}

// The sum of share^2 / L over a coil's inductors. The pair is passive while M^2 times both sums is below 1.
double inverse_inductance(double winding, const Overtones& overtones) {
  double sum = 1 / winding;
  for (const Overtone& branch : overtones.branches) sum += std::pow(branch.mutual_share, 2) / branch.inductance;
  return sum;
}

Assembly assemble_link(const LinkParts& parts, const WindingNetwork& windings, const LinkOvertones& overtones = {}) {
  const double frequency = parts.source.frequency;
  const Topology topology = link_topology(parts);
  const std::vector<Overtone>& of_primary = overtones.primary.branches;
  const std::vector<Overtone>& of_secondary = overtones.secondary.branches;
  const std::size_t resonators = windings.tanks.size() + of_primary.size() + of_secondary.size();
  Assembly link(observed_in_link + Assembly::feed_states(topology) + 2 * resonators, observed_in_link);
  link.equations.observed = observed_in_link;
  link.add_feed(topology);
  link.add_windings(windings);
  link.add_shunt(CircuitNode::secondary, own_shunt(parts.secondary, of_secondary, frequency));
  link.add_shunt(CircuitNode::primary, own_shunt(parts.primary, of_primary, frequency));
  for (const CircuitNode node : {CircuitNode::secondary, CircuitNode::primary})
    link.add_shunt(node, topology.across(node));
  std::vector<Inductor> primary = {{state::primary_current, 1}};
  std::vector<Inductor> secondary = {{state::secondary_current, 1}};
  link.add_overtones(CircuitNode::primary, of_primary, primary);
  link.add_overtones(CircuitNode::secondary, of_secondary, secondary);
  link.couple(primary, secondary, overtones.mutual);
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
  // The overtones bring their own part of M, so the windings are fitted without it.
  LinkParts plain = parts;
  plain.primary.network.reset();
  plain.secondary.network.reset();
  WindingNetwork windings = winding_network(plain, mutual, harmonics);
  const double highest = harmonics * parts.source.frequency;
  LinkOvertones overtones{overtones_of(parts.primary, highest), overtones_of(parts.secondary, highest),
                          windings.mutual};
  // A misfit of theirs is in the whole response, where the ladder's is in the resistance.
  constexpr double most_overtone_misfit = 0.12;  // 1 dB
  const double coupling = std::pow(windings.mutual, 2) *
                          inverse_inductance(windings.primary_inductance, overtones.primary) *
                          inverse_inductance(windings.secondary_inductance, overtones.secondary);
  const bool is_active = coupling >= 1 && (parts.primary.network || parts.secondary.network);
  if (is_active) overtones.mutual = 0;
  if (is_active || std::max(overtones.primary.misfit, overtones.secondary.misfit) > most_overtone_misfit)
    windings.misfit = 1;
  return assemble_link(parts, windings, overtones).equations;
}

StateEquations narrowband_equations(const LinkParts& parts, double mutual, const Load& load) {
  Assembly link = assemble_link(parts, narrowband_network(parts, mutual));
  link.add_shunt(CircuitNode::secondary, {load.conductance, load.capacitance});
  return std::move(link.equations);
}

}  // namespace spurcast
