#include "models/netlist/search.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "kernels/nodal/assembly.hpp"

namespace spurcast {
namespace {

using nodal::Fault;
using nodal::Orbit;
using nodal::PartKind;

constexpr double growing = 1 + 1e-5;  // a multiplier beyond this is no rounding of 1
// The drive on its way up to its own value. Their inverses lead down to it.
constexpr std::array<double, 6> rising_drives = {0.1, 0.3, 0.55, 0.75, 0.88, 0.96};

Fault approach(SearchedCircuit& circuit, bool from_above, Orbit& orbit) {
  orbit = {};
  for (const double drive : rising_drives) {
    circuit.scale_drive(from_above ? 1 / drive : drive);
    Orbit next = orbit;
    if (circuit.shooting.settle(next, nodal::Closeness::rough) == Fault::none) orbit = std::move(next);
  }
  circuit.scale_drive(1);
  return circuit.shooting.settle(orbit);
}

// Of the solutions that a rising and a falling drive reach.
Standing compare_branches(SearchedCircuit& circuit, Branch branch, Fault direct, Orbit& orbit) {
  constexpr double distinct = 0.02;
  std::vector<Orbit> found;
  for (const bool from_above : {false, true}) {
    Orbit reached;
    if (approach(circuit, from_above, reached) == Fault::none) found.push_back(std::move(reached));
  }
  if (found.size() < 2 && direct == Fault::none) found.push_back(orbit);
  if (found.empty()) return standing_of(direct);
  const bool differ = distance(found.front().start, found.back().start, found.front().scales) > distinct;
  const bool last_is_larger = found.back().scales.energy[1] > found.front().scales.energy[1];
  orbit = differ && branch == Branch::largest && last_is_larger ? found.back() : found.front();
  Standing standing = standing_of(circuit.shooting.settle(orbit));
  if (differ) standing.flags |= flag::bistable;
  return standing;
}

// In place of find_orbit: from rest until it repeats itself.
Standing switch_on(SearchedCircuit& circuit, const TransientLimits& limits, double onset, Orbit& orbit,
                   Startup& startup) {
  constexpr double repeats = 1e-4;
  const std::size_t samples = static_cast<std::size_t>(limits.recorded_periods) * startup_samples_per_period;
  startup.signals.assign(circuit.equations.signals.size(), {});
  orbit = {};
  orbit.forcing.gate = {{0, 0}, {onset, 0}, {onset, 1}, {1, 1}};
  // A first try gives the scales by which the steps are chosen.
  circuit.shooting.shoot(orbit, {});
  for (startup.periods = 1; startup.periods <= std::max(limits.most_periods, limits.recorded_periods + 1);
       ++startup.periods) {
    if (const Fault fault = circuit.shooting.shoot(orbit, {}); fault != Fault::none) return standing_of(fault);
    const nodal::Period& period = circuit.shooting.period();
    for (int t = 0; t < startup_samples_per_period && startup.signals[0].size() < samples; ++t) {
      const double time = 1.0 * t / startup_samples_per_period;
      for (std::size_t s = 0; s < startup.signals.size() && (startup.periods > 1 || time >= onset); ++s)
        startup.signals[s].push_back(period.trace().at(s, time));
    }
    const double change = distance(orbit.start, period.end(), orbit.scales);
    orbit.start = period.end();
    orbit.forcing = {};
    if (change > repeats || startup.signals[0].size() < samples) continue;
    Standing standing = standing_of(circuit.shooting.settle(orbit));
    if (standing.ok() && circuit.shooting.grows_by(growing)) standing.flags |= flag::oscillating;
    return standing;
  }
  return no_answer(
      Status::not_converged,
      fmt::format("the transient has not settled after {} periods; see most_periods", limits.most_periods));
}

}  // namespace

double distance(const nodal::Memory& a, const nodal::Memory& b, const nodal::Scales& scales) {
  double greatest = 0;
  for (std::size_t i = 0; i < a.charges.size(); ++i) {
    const double unit = std::max(scales.peak_charges[i], scales.charges[i]);
    greatest = std::max(greatest, std::abs(a.charges[i] - b.charges[i]) / unit);
  }
  return greatest;
}

bool SearchedCircuit::soften_switches() {
  constexpr double half_width = 2e-3;  // in volts
  const auto may_slide = [](const nodal::AbruptSwitch& part) {
    return !part.is_driven && part.model.closes == part.model.opens;
  };
  for (nodal::AbruptSwitch part : equations.switches) {
    if (!may_slide(part)) continue;
    part.model.closes += half_width;
    part.model.opens -= half_width;
    equations.devices.push_back({part.pins, part.control, nodal::no_state, part.model});
  }
  if (std::erase_if(equations.switches, may_slide) == 0) return false;
  is_softened = true;
  return shooting.set(equations);
}

bool may_latch(const nodal::Subcircuit& circuit) {
  nodal::NodeGroups fixed;   // by voltage sources
  nodal::NodeGroups joined;  // other than through ground
  if (circuit.pins.minus != 0) joined.join(circuit.pins);
  for (const nodal::Part& part : circuit.parts) {
    if (part.kind == PartKind::voltage_source) fixed.join(part.pins);
    if (part.pins.plus != 0 && part.pins.minus != 0) joined.join(part.pins);
  }
  const auto group = [&](nodal::Pair nodes) { return joined.group(std::max(nodes.plus, nodes.minus)); };
  bool is_linear = true;
  bool feeds_back = false;
  for (const nodal::Part& part : circuit.parts) {
    if (const auto* load = std::get_if<LoadRef>(&part.model)) return !(*load)->is_monotone;
    is_linear = is_linear && part.kind != PartKind::diode && part.kind != PartKind::controlled_switch;
    feeds_back = feeds_back || (part.kind == PartKind::resistor && part.value < 0);
    const bool follows_current = part.kind == PartKind::current_gain || part.kind == PartKind::transresistance;
    const nodal::Pair control = follows_current ? circuit.parts[part.first].pins : part.control;
    if (!follows_current && fixed.group(control.plus) == fixed.group(control.minus)) continue;
    feeds_back = feeds_back || part.kind == PartKind::controlled_switch || group(control) == group(circuit.pins) ||
                 group(control) == group(part.pins);
  }
  return feeds_back && !is_linear;
}

Standing standing_of(Fault fault) {
  switch (fault) {
    case Fault::none: return {};
    case Fault::singular:
      return impossible("the circuit's equations have no solution: is there a loop of voltage sources and 0 ohms?");
    case Fault::no_step:
      return no_answer(Status::not_converged,
                       "a time step failed, however short. Give each diode a series resistance and a capacitance, and "
                       "look for a source that feeds back on itself");
    case Fault::too_many_steps:
      return no_answer(Status::not_converged, "a period takes too many steps: does a parasitic L and C ring undamped?");
    case Fault::chatters:
      return no_answer(Status::not_converged,
                       "a switch chatters, since it undoes its own control at once. Give it more hysteresis, Vh, or "
                       "make it gradual with a negative one");
    case Fault::corrections_diverge:
      return no_answer(Status::not_converged, "the coils' impedances at the harmonics could not be matched");
    case Fault::not_periodic: break;
  }
  return no_answer(Status::not_converged,
                   "no state repeats with each period. The circuit may run at a rate of its own, as a regulator with "
                   "hysteresis does, or a direct current may charge a capacitor without end");
}

// A resonance folds where its capacitance varies by about 1.5 / Q, and a junction's varies by less than CJO.
Standing find_orbit(SearchedCircuit& circuit, Branch branch, Orbit& orbit) {
  const bool has_start = !orbit.start.charges.empty();
  orbit.forcing = {};
  if (orbit.start.charges.size() != circuit.equations.states.size()) orbit.scales = {};
  if (orbit.start.charges.size() > circuit.equations.states.size()) orbit = {};
  // A circuit that latches may have no symmetric solution.
  const nodal::Span span = circuit.has_feedback ? nodal::Span::whole_period : nodal::Span::half_if_symmetric;
  Fault fault = circuit.shooting.settle(orbit, nodal::Closeness::refinable, span);
  if (fault != Fault::none && has_start) {
    orbit = {};
    fault = circuit.shooting.settle(orbit);
  }
  if (fault == Fault::chatters && circuit.soften_switches()) {
    orbit = {};
    fault = circuit.shooting.settle(orbit);
  }
  const bool may_fold = fault != Fault::none || circuit.has_feedback || orbit.scales.varying_share > circuit.least_loss;
  if (!may_fold && !circuit.shooting.grows_by(growing)) return {};
  if (fault == Fault::none) fault = circuit.shooting.settle(orbit);
  Standing standing = compare_branches(circuit, branch, fault, orbit);
  if (standing.ok() && circuit.shooting.grows_by(growing)) standing.flags |= flag::oscillating;
  return standing;
}

Standing find_harmonics(SearchedCircuit& circuit, Orbit& orbit, nodal::Harmonics& found) {
  Standing standing =
      standing_of(circuit.shooting.refine(orbit, circuit.reported_harmonic, circuit.highest_harmonic, found));
  if (!found.is_accurate) standing.flags |= flag::accuracy_missed;
  if (circuit.shooting.period().left_a_table()) standing.flags |= flag::beyond_table;
  return standing;
}

Standing solve_periodic(SearchedCircuit& circuit, const CircuitMethod& method, double onset, Orbit& orbit,
                        nodal::Harmonics& found, Startup& startup) {
  Standing standing = method.transient ? switch_on(circuit, *method.transient, onset, orbit, startup)
                                       : find_orbit(circuit, method.branch, orbit);
  const Flags flags = standing.flags;
  if (standing.ok()) standing = find_harmonics(circuit, orbit, found);
  standing.flags |= flags;
  if (standing.ok() || !circuit.soften_switches()) return standing;
  orbit = {};
  return solve_periodic(circuit, method, onset, orbit, found, startup);
}

}  // namespace spurcast
