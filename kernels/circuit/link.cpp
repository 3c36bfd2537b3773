#include "kernels/circuit/link.hpp"

#include <algorithm>

#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

SPURCAST_VECTORISED void fill_port(const LinkCircuit::PortTerms* __restrict terms, std::size_t count, double mutual,
                                   Complex* __restrict impedance, Complex* __restrict voltage) {
  for (std::size_t i = 0; i < count; ++i) {
    const Complex open = terms[i].own - mutual * mutual * terms[i].reflected;
    const Complex divider = reciprocal(1.0 + open * terms[i].shunt);
    impedance[i] = open * divider;
    voltage[i] = mutual * terms[i].induced * divider;
  }
}

Complex admittance_across(const CoilModel& coil, const Topology::Shunt& added, double frequency) {
  return coil.shunt_admittance(frequency) + Complex(added.conductance, 2 * pi * frequency * added.capacitance);
}

// The source as the primary's winding sees it.
struct Thevenin {
  Complex impedance;
  Complex gain;  // on the source's voltage
};

Thevenin seen_by_primary(const Topology& topology, const CoilModel& primary, double frequency) {
  const Complex feed = topology.feed_impedance(frequency);
  const Complex shunt = admittance_across(primary, topology.across(CircuitNode::primary), frequency);
  const Complex gain = reciprocal(1.0 + feed * shunt);
  return {feed * gain, gain};
}

}  // namespace

double drive_impedance(const LinkParts& parts) {
  const double frequency = parts.source.frequency;
  const Thevenin source = seen_by_primary(link_topology(parts), parts.primary, frequency);
  return std::abs((windings_alone(parts, frequency).primary + source.impedance) / source.gain);
}

LinkCircuit::LinkCircuit(LinkParts parts, const Load& load, Windings windings)
    : parts_(std::move(parts)),
      topology_(link_topology(parts_)),
      across_secondary_(topology_.across(CircuitNode::secondary)),
      windings_(std::move(windings)) {
  across_secondary_.conductance += load.conductance;
  across_secondary_.capacitance += load.capacitance;
}

const LinkCircuit::Harmonic& LinkCircuit::at(int harmonic) {
  constexpr int first_room = 32;  // most solutions need no more
  if (harmonic >= std::ssize(harmonics_)) harmonics_.resize(2 * harmonic + first_room);
  Harmonic& made = harmonics_[harmonic];
  if (made.is_known) return made;
  made.is_known = true;
  const double frequency = harmonic * parts_.source.frequency;
  if (!made.is_begun) {
    made.is_begun = true;
    made.alone = windings_ ? windings_(frequency) : windings_alone(parts_, frequency);
    made.shunt = admittance_across(parts_.secondary, across_secondary_, frequency);
    if (harmonic > 0) {
      const Thevenin source = seen_by_primary(topology_, parts_.primary, frequency);
      made.source_impedance = source.impedance;
      made.source_voltage = parts_.source.harmonic(harmonic) * source.gain;
    }
  }
  made.windings = in_pose(made.alone, parts_.posed, frequency);
  if (harmonic == 0) return made;  // direct current stays in the secondary
  made.loop = reciprocal(made.windings.primary + made.source_impedance);
  made.uncoupled = made.source_voltage * made.loop;
  return made;
}

void LinkCircuit::set_pose(Windings posed) {
  parts_.posed = std::move(posed);
  for (Harmonic& harmonic : harmonics_) harmonic.is_known = false;
  terms_.clear();
}

void LinkCircuit::fill(double mutual, int first, int step, Port& port) {
  port.omega = 2 * pi * parts_.source.frequency;
  if (first != terms_first_ || step != terms_step_) terms_.clear();
  terms_first_ = first;
  terms_step_ = step;
  while (terms_.size() < port.voltage.size()) {
    const Harmonic& next = at(first + step * static_cast<int>(terms_.size()));
    const Complex transfer = next.windings.transfer;
    terms_.push_back({next.windings.secondary, transfer * transfer * next.loop, next.shunt, transfer * next.uncoupled});
  }
  fill_port(terms_.data(), port.voltage.size(), mutual, port.impedance.data(), port.voltage.data());
}

LinkPhasors LinkCircuit::phasors(double mutual, int harmonic, Complex secondary_voltage) {
  const Harmonic& line = at(harmonic);
  const Complex transfer = mutual * line.windings.transfer;
  const Complex open = line.windings.secondary - transfer * transfer * line.loop;
  const Complex secondary_current = (secondary_voltage - transfer * line.uncoupled) * reciprocal(open);
  const Complex primary_current = line.uncoupled - transfer * line.loop * secondary_current;
  return {line.windings.primary * primary_current + transfer * secondary_current, primary_current, secondary_current};
}

double LinkCircuit::series_gain(double mutual, int harmonic) {
  const Harmonic& line = at(harmonic);
  const Complex transfer = line.windings.transfer;
  const Complex open = line.windings.secondary - mutual * mutual * transfer * transfer * line.loop;
  return 1 / std::sqrt(std::norm(1.0 + open * line.shunt));
}

}  // namespace spurcast
