#include "models/link/resonance.hpp"

#include <algorithm>

#include "models/link/link.hpp"

namespace spurcast {
namespace {

Outcome<ResonanceCurve> trace(const VariedCircuit& circuit, double from, double to) {
  Outcome<ResonanceCurve> outcome;
  outcome.value = trace_resonance(circuit, from, to);
  if (outcome.value.points.empty()) {
    outcome.status = Status::not_converged;
    outcome.reason = "the curve was lost before the end of its range";
  }
  if (outcome.value.is_multivalued) outcome.flags |= flag::bistable;
  if (outcome.value.oscillates) outcome.flags |= flag::oscillating;
  if (outcome.value.peak_voltage > circuit.load->range) outcome.flags |= flag::beyond_table;
  return outcome;
}

// The link at each value of what is varied.
struct VariedLink {
  const LinkParts& parts;
  double mutual;
  Varied varied;

  LinkParts parts_at(double value) const {
    LinkParts changed = parts;
    if (varied == Varied::frequency) changed.source.frequency = value;
    if (varied == Varied::amplitude) changed.source.amplitude = value;
    return changed;
  }
  double mutual_at(double value) const { return varied == Varied::mutual ? value : mutual; }
  double frequency_at(double value) const { return varied == Varied::frequency ? value : parts.source.frequency; }
};

// A curve holds the fundamental alone, so only saturation counts against a core, and not its third harmonic.
Flags coil_flags(const VariedLink& link, const Load& load, const ResonanceCurve& curve) {
  const LinkCores cores(link.parts);
  Flags flags = 0;
  for (const ResonancePoint& point : curve.points) {
    if (std::isnan(point.parameter)) continue;
    const double frequency = link.frequency_at(point.parameter);
    if (!link.parts.primary.is_trusted_at(frequency) || !link.parts.secondary.is_trusted_at(frequency))
      flags |= flag::accuracy_missed;
    if (!cores.any()) continue;
    const double mutual = link.mutual_at(point.parameter);
    const Complex voltage = std::polar(point.amplitude, point.phase * pi / 180);
    const LinkPhasors found = LinkCircuit(link.parts_at(point.parameter), load).phasors(mutual, 1, voltage);
    if (cores.drive(mutual, found.primary_current, found.secondary_current).flux_density > highest_linear_flux_density)
      flags |= flag::core_driven_hard;
  }
  return flags;
}

// The cubic term is the load, x its voltage, and all the rest a linear port.
Network duffing_network(const Duffing& oscillator, double omega) {
  return [oscillator, omega](int first, int step, Port& port) {
    port.omega = omega;
    for (std::size_t n = 0; n < port.voltage.size(); ++n) {
      const int k = first + step * static_cast<int>(n);
      const Complex admittance(oscillator.stiffness - std::pow(k * omega, 2), oscillator.damping * k * omega);
      port.impedance[n] = k > oscillator.harmonics ? 0 : 1.0 / admittance;
      port.voltage[n] = k == 1 ? oscillator.force * port.impedance[n] : 0;
    }
  };
}

StateEquations duffing_equations(const Duffing& oscillator) {
  constexpr std::size_t position = state::load_voltage;
  constexpr std::size_t velocity = 1;
  StateEquations equations{{2, 2}, {2, 2}};
  equations.mass(position, velocity) = 1;
  equations.stiffness(position, position) = oscillator.stiffness;
  equations.stiffness(position, velocity) = oscillator.damping;
  equations.mass(velocity, position) = 1;
  equations.stiffness(velocity, velocity) = -1;
  return equations;
}

}  // namespace

Outcome<ResonanceCurve> link_resonance(const LinkParts& parts, const LoadRef& load, double mutual, Varied varied,
                                       double from, double to) {
  const VariedLink link{parts, mutual, varied};
  if (Standing coupled = check_mutual(parts, link.mutual_at(to)); !coupled.ok()) return coupled;
  VariedCircuit circuit{load, parts.source.is_odd()};
  circuit.network = [&](double value) -> Network {
    return [linear = LinkCircuit(link.parts_at(value), *load), at = link.mutual_at(value)](
               int first, int step, Port& port) mutable { linear.fill(at, first, step, port); };
  };
  circuit.equations = [&](double value) {
    return narrowband_equations(link.parts_at(value), link.mutual_at(value), *load);
  };
  Outcome<ResonanceCurve> outcome = trace(circuit, from, to);
  outcome.flags |= coil_flags(link, *load, outcome.value);
  return outcome;
}

Outcome<ResonanceCurve> duffing_resonance(const Duffing& oscillator, double from, double to) {
  VariedCircuit circuit{polynomial_load(1, 0, {0, oscillator.cubic}, {})};
  circuit.network = [&](double omega) { return duffing_network(oscillator, omega); };
  // A curve with fewer harmonics than matter is no solution of these equations.
  if (std::isinf(oscillator.harmonics))
    circuit.equations = [&](double /*omega*/) { return duffing_equations(oscillator); };
  Outcome<ResonanceCurve> outcome = trace(circuit, from, to);
  // A softening spring is the equation itself, and not a table that has been left.
  outcome.flags &= ~flag::beyond_table;
  return outcome;
}

}  // namespace spurcast
