#include "models/netlist/circuit.hpp"

#include <algorithm>

#include "models/netlist/parts.hpp"

namespace spurcast {
namespace {

namespace signal = netlist_signal;

constexpr int primary = 0;
constexpr int secondary = 1;
// The corrections: in series with each winding, and across each coil.
constexpr int first_in_series = 0;
constexpr int first_across = 2;
constexpr double negligible = 1e-9;  // a remainder, beside the impedance that it corrects

bool are_equal(const TwoPort& a, const TwoPort& b) {
  return a.primary == b.primary && a.secondary == b.secondary && a.transfer == b.transfer;
}

bool is_constant(Complex first, Complex later, std::size_t harmonic) {
  return std::abs(Complex(first.real(), first.imag() * static_cast<double>(harmonic)) - later) <=
         negligible * std::abs(first);
}

bool is_passive(const WindingNetwork& network) {
  return network.primary_inductance > 0 && network.secondary_inductance > 0 &&
         network.mutual * network.mutual < network.primary_inductance * network.secondary_inductance;
}

bool is_source(const nodal::Part& part) {
  using enum nodal::PartKind;
  return part.kind == voltage_source || part.kind == current_source || part.kind == voltage_gain ||
         part.kind == transconductance || part.kind == current_gain || part.kind == transresistance;
}

void add_power(const std::vector<nodal::PowerTerm>& terms, int power, double sign, nodal::Equations& equations) {
  for (const nodal::PowerTerm& term : terms)
    equations.power_terms.push_back({power, term.first, term.second, sign * term.factor});
}

}  // namespace

void NetlistCircuit::set(NetlistLink link, int harmonics, CoilDetail detail, bool answers) {
  constexpr int third_harmonic = 3;  // by which the cores are judged
  constexpr int fewest_corrected = 15;
  link_ = std::move(link);
  link_.parts.posed = {};
  detail_ = detail;
  answers_ = answers;
  has_tanks_.reset();
  reported_harmonic = std::max(harmonics, third_harmonic);
  highest_harmonic = std::max(harmonics, fewest_corrected);
  const LinkParts& parts = link_.parts;
  const double frequency = parts.source.frequency;
  std::vector<TwoPort> alone;
  shunts_ = {};
  for (int k = 0; k <= highest_harmonic; ++k) {
    alone.push_back(windings_alone(parts, k * frequency));
    shunts_[primary].push_back(parts.primary.shunt_admittance(k * frequency));
    shunts_[secondary].push_back(parts.secondary.shunt_admittance(k * frequency));
  }
  // The samples of a tolerance study mostly share their coils.
  const bool is_fitted = frequency == fitted_frequency_ && std::ranges::equal(alone, alone_, are_equal);
  alone_ = std::move(alone);
  if (!is_fitted) fit_ladders();
  const auto decay = [&](const CoilModel& coil) {
    const Complex z = coil.impedance(frequency);
    return z.real() / std::abs(z);
  };
  least_loss = std::min(decay(parts.primary), decay(parts.secondary));
  has_feedback = may_latch(link_.load) || (link_.driver && may_latch(*link_.driver));
}

void NetlistCircuit::fit_ladders() {
  constexpr int most_fitted = 63;
  fitted_frequency_ = link_.parts.source.frequency;
  ladders_ = {};
  bool varies = false;
  for (std::size_t k = 2; k < alone_.size(); ++k) {
    varies = varies || !is_constant(alone_[1].primary, alone_[k].primary, k) ||
             !is_constant(alone_[1].secondary, alone_[k].secondary, k);
  }
  if (varies && detail_ != CoilDetail::narrowband)
    ladders_ = winding_network(link_.parts, 0, std::min(highest_harmonic, most_fitted));
}

// The plain resistors and inductors make up what the tanks lack at the fundamental.
WindingNetwork NetlistCircuit::matched(bool with_tanks, const TwoPort& wanted) const {
  const double omega = 2 * pi * fitted_frequency_;
  WindingNetwork network;
  if (with_tanks) network.tanks = ladders_.tanks;
  const TwoPort tanks = network.at(fitted_frequency_);
  const auto resistance = [](Complex whole, Complex part) {
    return std::max((whole - part).real(), 1e-3 * whole.real());
  };
  network.primary_resistance = resistance(wanted.primary, tanks.primary);
  network.secondary_resistance = resistance(wanted.secondary, tanks.secondary);
  network.primary_inductance = (wanted.primary - tanks.primary).imag() / omega;
  network.secondary_inductance = (wanted.secondary - tanks.secondary).imag() / omega;
  network.mutual = wanted.transfer.imag() / omega;
  return network;
}

void NetlistCircuit::observe(const nodal::Placed& driver, const nodal::Placed& load, nodal::Assembly& assembly) const {
  nodal::Equations& built = assembly.equations;
  const nodal::Pair feed = built.corrections[first_across + primary].rows;
  const nodal::Pair output = built.corrections[first_across + secondary].rows;
  const nodal::Pair secondary_current{windings_[secondary].current, 0};
  // A driver that floats has no common mode of its own.
  const double half = link_.driver && assembly.is_grounded(feed.plus) ? 0.5 : 0;
  built.signals = {{feed}, {{windings_[primary].current, 0}}, {output}, {secondary_current}, {feed, half, half}};
  for (const Probe& probe : link_.probes) built.signals.push_back({(probe.is_in_load ? load : driver).at(probe.nodes)});

  for (std::size_t i = 0; i < driver.intake.size(); ++i) {
    if (link_.driver ? is_source(link_.driver->parts[i]) : i == 0)
      add_power(driver.intake[i], netlist_power::in, -1, built);
  }
  if (link_.output) return add_power(load.intake[*link_.output], netlist_power::out, 1, built);
  built.power_terms.push_back({netlist_power::out, output, secondary_current, -1});
  built.power_terms.push_back({netlist_power::out, output, output, -shunts_[secondary][1].real()});
}

// The pivots are chosen without a pose, so that they are the same whichever pose comes first.
bool NetlistCircuit::assemble(bool with_tanks) {
  const LinkParts& parts = link_.parts;
  const double omega = 2 * pi * fitted_frequency_;
  const Topology topology = link_topology(parts);
  const nodal::Subcircuit feed = link_.driver ? *link_.driver : built_in_driver(parts.source, topology);
  nodal::Assembly assembly(fitted_frequency_);
  const nodal::Placed driver = assembly.add(feed, primary, true);
  const nodal::Placed load = assembly.add(link_.load, secondary, false);
  const std::array<nodal::Pair, 2> pins = {driver.at(feed.pins), load.at(link_.load.pins)};
  const WindingNetwork network = matched(with_tanks, alone_[1]);
  windings_ = {
      assembly.add_winding(pins[primary], network.primary_resistance, alone_[1].primary.imag() / omega, primary),
      assembly.add_winding(pins[secondary], network.secondary_resistance, alone_[1].secondary.imag() / omega,
                           secondary)};
  nodal::Equations& built = assembly.equations;
  first_transfer_resistance_ = built.conductances.size();
  first_mutual_ = built.storages.size();
  for (const int side : {primary, secondary}) {
    const nodal::Pair own{windings_[side].current, 0};
    const nodal::Pair other{windings_[1 - side].current, 0};
    built.conductances.push_back({own, other, 0});
    built.storages.push_back({windings_[side].state, other, 0});
    built.corrections.push_back({own, side == primary ? signal::primary_voltage : signal::secondary_voltage});
  }
  for (const int side : {primary, secondary}) {
    assembly.add_resistor(pins[side], shunts_[side][1].real());
    assembly.add_capacitor(pins[side], std::max(shunts_[side][1].imag(), 0.0) / omega, side);
    built.corrections.push_back({pins[side], side == primary ? signal::primary_current : signal::secondary_current});
  }
  assembly.add_capacitor(pins[secondary], topology.across(CircuitNode::secondary).capacitance, secondary);
  if (answers_) built.devices.push_back({pins[secondary], {}, nodal::no_state, nodal::TimedConductance{}});
  lasting_states_ = built.states.size();
  for (const SharedTank& shared : network.tanks) {
    const int side = shared.primary != 0 ? primary : secondary;
    assembly.add_tank(windings_[side], shared.tank, side);
  }
  observe(driver, load, assembly);
  assembly.finish();
  equations = std::move(built);
  return shooting.set(equations);
}

void NetlistCircuit::find_remainders(const WindingNetwork& network, double mutual, const Windings& posed) {
  std::vector<nodal::Remainder> all = {
      {first_in_series + primary, signal::primary_current},   {first_in_series + secondary, signal::secondary_current},
      {first_in_series + primary, signal::secondary_current}, {first_in_series + secondary, signal::primary_current},
      {first_across + primary, signal::primary_voltage},      {first_across + secondary, signal::secondary_voltage}};
  for (std::size_t k = 0; k < alone_.size(); ++k) {
    const auto harmonic = static_cast<double>(k);
    const TwoPort wanted = in_pose(alone_[k], posed, harmonic * fitted_frequency_);
    const TwoPort had = network.at(harmonic * fitted_frequency_);
    const Complex transfer = mutual * wanted.transfer - had.transfer - transfer_resistance_;
    const auto shunt = [&](int side) {
      return shunts_[side][k] - Complex(shunts_[side][1].real(), harmonic * std::max(shunts_[side][1].imag(), 0.0));
    };
    const std::array<Complex, 6> gains = {wanted.primary - had.primary,
                                          wanted.secondary - had.secondary,
                                          transfer,
                                          transfer,
                                          shunt(primary),
                                          shunt(secondary)};
    for (std::size_t i = 0; i < gains.size(); ++i) all[i].gain.push_back(gains[i]);
  }
  const double first = std::abs(alone_[1].primary);
  const double second = std::abs(alone_[1].secondary);
  const double transfer = std::abs(mutual * alone_[1].transfer);
  const std::array<double, 6> sizes = {first, second, transfer, transfer, 1 / first, 1 / second};
  for (std::size_t i = 0; i < all.size(); ++i) {
    const auto matters = [&](Complex gain) { return std::norm(gain) > std::pow(negligible * sizes[i], 2); };
    if (std::ranges::any_of(all[i].gain, matters)) equations.remainders.push_back(std::move(all[i]));
  }
}

Standing NetlistCircuit::place(double mutual, const Windings& posed) {
  TwoPort wanted = in_pose(alone_[1], posed, fitted_frequency_);
  wanted.transfer *= mutual;
  // Tanks may hold so much of the inductance that the rest cannot carry a tight coupling.
  const bool with_tanks = !ladders_.tanks.empty() && is_passive(matched(true, wanted));
  if (has_tanks_ != with_tanks || is_softened) is_solvable_ = assemble(with_tanks);
  is_softened = false;
  has_tanks_ = with_tanks;
  if (!is_solvable_) return standing_of(nodal::Fault::singular);
  const WindingNetwork network = matched(with_tanks, wanted);
  equations.conductances[windings_[primary].resistance].value = network.primary_resistance;
  equations.conductances[windings_[secondary].resistance].value = network.secondary_resistance;
  equations.storages[windings_[primary].inductance].value = network.primary_inductance;
  equations.storages[windings_[secondary].inductance].value = network.secondary_inductance;
  const double most_resistance = std::sqrt(network.primary_resistance * network.secondary_resistance);
  transfer_resistance_ = std::clamp(wanted.transfer.real(), -most_resistance, most_resistance);
  mutual_ = network.mutual;
  scale_drive(1);
  equations.remainders.clear();
  if (detail_ == CoilDetail::exact) find_remainders(network, mutual, posed);
  return {};
}

void NetlistCircuit::scale_drive(double factor) {
  for (const int side : {primary, secondary}) {
    const double gain = side == secondary ? factor : 1 / factor;
    equations.conductances[first_transfer_resistance_ + side].value = gain * transfer_resistance_;
    equations.storages[first_mutual_ + side].value = gain * mutual_;
  }
}

bool NetlistCircuit::is_mutual(std::size_t term) const {
  const auto is_in_pair = [&](std::size_t first) { return term == first || term == first + 1; };
  return is_in_pair(first_transfer_resistance_) || is_in_pair(equations.conductances.size() + first_mutual_);
}

void NetlistCircuit::adopt(nodal::Orbit& orbit, const NetlistCircuit& other) const {
  const auto lasting = [](const NetlistCircuit& circuit) {
    return std::span(circuit.equations.states).first(circuit.lasting_states_);
  };
  if (!std::ranges::equal(lasting(*this), lasting(other), {}, &nodal::State::rows, &nodal::State::rows)) {
    orbit = {};
  } else if (orbit.start.charges.size() != equations.states.size()) {
    orbit.start.charges.resize(lasting_states_);
    orbit.scales = {};
  }
}

}  // namespace spurcast
