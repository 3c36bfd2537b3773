#include "models/netlist/bench.hpp"

#include <algorithm>

#include "kernels/nodal/assembly.hpp"
#include "models/netlist/parts.hpp"
#include "models/netlist/search.hpp"

namespace spurcast {
namespace {

constexpr int voltage_signal = 0;
constexpr int current_signal = 1;
constexpr int fewest_harmonics = 31;  // for the waveforms

class BenchCircuit : public SearchedCircuit {
 public:
  BenchCircuit(const Source& source, nodal::Subcircuit load) {
    has_feedback = may_latch(load);
    const nodal::Pair pins = load.pins;
    const int behind = load.nodes++;
    nodal::Part supply = built_in_driver(source, {}).parts.front();
    supply.pins = {behind, pins.minus};
    waveform_ = std::get<nodal::Waveform>(supply.model);
    load.parts.push_back({nodal::PartKind::resistor, {behind, pins.plus}, source.resistance});
    load.parts.push_back(std::move(supply));
    nodal::Assembly assembly(source.frequency);
    const nodal::Placed placed = assembly.add(load, 1, false);
    assembly.equations.signals = {{placed.at(pins)}, {{0, placed.currents.back()}}};
    assembly.equations.drives.back().is_gated = true;
    assembly.finish();
    equations = std::move(assembly.equations);
    // Without an inductor nothing resonates; with one, its Q is not known.
    const auto is_inductor = [](const nodal::Part& part) { return part.kind == nodal::PartKind::inductor; };
    least_loss = std::ranges::any_of(load.parts, is_inductor) ? 0 : HUGE_VAL;
  }

  void scale_drive(double factor) override {
    nodal::Waveform& scaled = equations.drives.back().waveform;
    scaled = waveform_;
    for (nodal::Corner& corner : scaled.corners) corner.value *= factor;
    for (nodal::Tone& tone : scaled.tones) tone.phasor *= factor;
  }

 private:
  nodal::Waveform waveform_;
};

}  // namespace

Outcome<BenchSolution> solve_netlist_bench(const Source& source, const nodal::Subcircuit& load,
                                           const CircuitMethod& method) {
  BenchCircuit circuit(source, load);
  circuit.reported_harmonic = std::max(method.harmonics, fewest_harmonics);
  if (!circuit.shooting.set(circuit.equations)) return standing_of(nodal::Fault::singular);
  nodal::Orbit orbit;
  Startup startup;
  nodal::Harmonics harmonics;
  Standing found = solve_periodic(circuit, method, source_onset, orbit, harmonics, startup);
  if (!found.ok()) return found;

  const std::span<const Complex> voltage = harmonics.phasors.of(voltage_signal);
  const std::span<const Complex> current = harmonics.phasors.of(current_signal);
  const Complex admittance = current[1] / voltage[1];
  BenchSolution solution{.voltage = {voltage.begin(), voltage.end()},
                         .current = {current.begin(), current.end()},
                         .equivalent_resistance = 1 / admittance.real(),
                         .equivalent_capacitance = admittance.imag() / (2 * pi * source.frequency),
                         .periods = startup.periods};
  if (method.transient) {
    solution.startup_voltage = std::move(startup.signals[voltage_signal]);
    solution.startup_current = std::move(startup.signals[current_signal]);
  }
  return {std::move(solution), found.flags};
}

}  // namespace spurcast
