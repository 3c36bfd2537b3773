#include "kernels/nodal/stepper.hpp"

#include <algorithm>

#include "kernels/numerics/vectorised.hpp"

namespace spurcast::nodal {
namespace {

// Mostly a shorter step helps more than further iterations do; without a capacitance it does not.
constexpr int most_iterations = 40;
constexpr int most_iterations_when_short = 300;
constexpr double short_step = 1e-5;
constexpr int bold_iterations = 8;
constexpr double negligible_delay = 1e-6;  // of a switch, were a state doubled

// The step's middle tells on which straight line of a waveform it lies.
inline Stages along_step(const std::vector<Corner>& corners, double time, double width) {
  const Line line = line_at(corners, time + width / 2);
  return at_all_stages(line.value) + (radau::times - at_all_stages(0.5)) * (width * line.slope);
}

void stamp(std::vector<double>& entries, const Places& places, double value) {
  entries[places[0]] += value;
  entries[places[1]] += value;
  entries[places[2]] -= value;
  entries[places[3]] -= value;
}

}  // namespace

Places Stepper::declare(Pair rows, Pair across, const BlockLu::Trials& trials, bool is_plain) {
  BlockLu::Trials negated;
  std::ranges::transform(trials, negated.begin(), std::negate());
  return {
      lu_.declare(rows.plus, across.plus, trials, is_plain), lu_.declare(rows.minus, across.minus, trials, is_plain),
      lu_.declare(rows.plus, across.minus, negated, is_plain), lu_.declare(rows.minus, across.plus, negated, is_plain)};
}

bool Stepper::set(const Equations& equations) {
  // A step acts on a capacity like a frequency of about 4 / width.
  const double slow = 1e2 * equations.frequency;
  const double fast = 1e6 * equations.frequency;
  const auto off_and_on = [](double off, double on) { return BlockLu::Trials{off, off, on, on}; };
  const auto stored = [&](double c) { return BlockLu::Trials{slow * c, fast * c, slow * c, fast * c}; };
  const BlockLu::Trials conducting = off_and_on(1e-10, 1);
  equations_ = &equations;
  lu_.reset(equations.unknowns);
  conductance_places_.clear();
  storage_places_.clear();
  for (const Conductance& term : equations.conductances)
    conductance_places_.push_back(declare(term.rows, term.across, off_and_on(term.value, term.value), true));
  for (const AbruptSwitch& part : equations.switches) {
    const BlockLu::Trials trials = off_and_on(part.model.off_conductance, part.model.on_conductance);
    conductance_places_.push_back(declare(part.pins, part.pins, trials, true));
  }
  for (const Storage& term : equations.storages)
    storage_places_.push_back(declare(equations.states[term.state].rows, term.across, stored(term.value), false));
  devices_.assign(equations.devices.size(), {});
  for (std::size_t i = 0; i < devices_.size(); ++i) {
    const Device& device = equations.devices[i];
    devices_[i].places = declare(device.pins, device.pins, conducting, false);
    devices_[i].control_places = declare(device.pins, device.control, {}, false);
  }
  std::vector<Places> diode_places;
  for (const Diode& diode : equations.diodes) {
    BlockLu::Trials trials = stored(diode.junction.capacitance);
    for (int t = 0; t < BlockLu::trial_count; ++t) trials[t] = 1 / (diode.resistance + 1 / (trials[t] + conducting[t]));
    diode_places.push_back(declare(diode.pins, diode.pins, trials, false));
  }
  junctions_.set(equations.diodes, diode_places);
  outer_states_.clear();
  for (int i = 0; i < std::ssize(equations.states); ++i) {
    if (!equations.states[i].is_junction) outer_states_.push_back(i);
  }
  carriages_.assign(equations.states.size(), {});
  for (auto* values : {&unknowns_, &rows_, &moves_}) values->assign(equations.unknowns, {});
  derivative_rows_.assign(equations.unknowns, {});
  derivative_unknowns_.assign(equations.unknowns, {});
  changes_.assign(equations.states.size(), {});
  return lu_.choose_pivots();
}

void Stepper::gather_conductances() {
  conductances_ = equations_->conductances;
  for (std::size_t i = 0; i < equations_->switches.size(); ++i) {
    const AbruptSwitch& part = equations_->switches[i];
    const double value = memory_.closed[i] != 0 ? part.model.on_conductance : part.model.off_conductance;
    conductances_.push_back({part.pins, part.pins, value});
  }
  entry_conductances_.assign(lu_.places(), 0);
  for (std::size_t i = 0; i < conductances_.size(); ++i)
    stamp(entry_conductances_, conductance_places_[i], conductances_[i].value);
  lu_.set_conductances(entry_conductances_);
}

void Stepper::begin(const Memory& memory, bool with_derivatives, std::span<const WeightedSum> added_signals) {
  const std::size_t states = equations_->states.size();
  added_signals_ = added_signals;
  memory_ = memory;
  memory_.charges.resize(states);
  memory_.closed.resize(equations_->switches.size());
  memory_.unknowns.resize(equations_->unknowns);
  memory_.junction_voltages.resize(equations_->diodes.size());
  junctions_.begin(memory_.junction_voltages);
  rates_.assign(states, 0);
  gather_conductances();
  entry_capacities_.assign(lu_.places(), 0);
  for (std::size_t i = 0; i < storage_places_.size(); ++i)
    stamp(entry_capacities_, storage_places_[i], equations_->storages[i].value);
  for (std::size_t i = 0; i < devices_.size(); ++i) {
    const Pair pins = equations_->devices[i].pins;
    devices_[i].voltage = {};
    devices_[i].voltage.start = memory_.unknowns[pins.plus] - memory_.unknowns[pins.minus];
  }
  last_width_ = 1;
  const std::size_t groups = with_derivatives ? (states + lane_count - 1) / lane_count : 0;
  derivatives_.assign(groups * states, {});
  for (std::size_t i = 0; with_derivatives && i < states; ++i)
    derivatives_[i / lane_count * states + i].v[i % lane_count] = 1;
  switches_.assign(memory_.closed.size(), {0, std::vector<Lanes>(groups)});
  delay_.clear();
}

SPURCAST_VECTORISED void Stepper::add_sources(double time, const Forcing& forcing) {
  const Stages times = at_all_stages(time) + radau::times * width_;
  const auto along = [&](const std::vector<Corner>& corners) { return along_step(corners, time, width_); };
  for (const Drive& drive : equations_->drives) {
    Stages value = at_all_stages(drive.waveform.offset);
    if (!drive.waveform.corners.empty()) value += along(drive.waveform.corners);
    for (const Tone& tone : drive.waveform.tones) {
      const Turn turn = turn_of(times * tone.harmonic);
      value += turn.cosine * at_all_stages(tone.phasor.real()) - turn.sine * at_all_stages(tone.phasor.imag());
    }
    add_flow(rows_.data(), drive.rows, drive.is_gated && !forcing.gate.empty() ? value * along(forcing.gate) : value);
  }
  if (forcing.corrections.empty()) return;
  const auto [cosine, sine] = turn_of(times);
  for (std::size_t i = 0; i < forcing.corrections.size(); ++i) {
    // By Horner's rule in exp(j angle).
    Stages real;
    Stages imaginary;
    for (auto line = forcing.corrections[i].rbegin(); line != forcing.corrections[i].rend(); ++line) {
      const Stages next = real * cosine + (at_all_stages(line->real()) - imaginary * sine);
      imaginary = real * sine + (at_all_stages(line->imag()) + imaginary * cosine);
      real = next;
    }
    add_flow(rows_.data(), equations_->corrections[i].rows, real);
  }
}

// Each device's first tangent lies on the last step's cubic.
SPURCAST_VECTORISED void Stepper::predict(double time, const Forcing& forcing) {
  const auto before = [&](Pair pair) { return memory_.unknowns[pair.plus] - memory_.unknowns[pair.minus]; };
  constexpr double furthest = 3;  // a cubic says little beyond this many of its own steps
  const Stages ahead = radau::times * (restarts_ ? 0 : std::min(width_ / last_width_, furthest));
  junctions_.predict(ahead, slopes_, memory_.charges);
  for (std::size_t i = 0; i < devices_.size(); ++i) {
    const Device& device = equations_->devices[i];
    DeviceWork& work = devices_[i];
    Tangent& t = work.tangent;
    t.control = at_all_stages(before(device.control));
    t.voltage.v =
        Stages::Vector{work.voltage.at(1 + ahead[0]), work.voltage.at(1 + ahead[1]), work.voltage.at(1 + ahead[2]), 0};
    if (std::holds_alternative<TimedConductance>(device.model))
      t.conductance = forcing.conductance.empty() ? Stages() : along_step(forcing.conductance, time, width_);
    evaluate(device, t, load_room_);
  }
}

// The rows' sums with all unknowns as they were, and with each device on its tangent. The diodes follow later.
SPURCAST_VECTORISED void Stepper::start_rows(double time, const Forcing& forcing) {
  const std::vector<double>& x = memory_.unknowns;
  const auto before = [&](Pair pair) { return x[pair.plus] - x[pair.minus]; };
  for (std::size_t i = 0; i < x.size(); ++i) {
    unknowns_[i].v = at_all_stages(x[i]).v;
    rows_[i].v = Stages::Vector{};
  }
  for (const Conductance& term : conductances_)
    add_flow(rows_.data(), term.rows, at_all_stages(term.value * before(term.across)));
  add_sources(time, forcing);
  junctions_.leave_rows();
  for (const int i : outer_states_) changes_[i].v = at_all_stages(-memory_.charges[i]).v;
  for (const Storage& term : equations_->storages)
    changes_[term.state] += at_all_stages(term.value * before(term.across));
  for (std::size_t i = 0; i < devices_.size(); ++i) {
    const Device& device = equations_->devices[i];
    DeviceWork& work = devices_[i];
    const Tangent& t = work.tangent;
    const Stages last = at_all_stages(before(device.pins));
    work.current = t.current + t.conductance * (last - t.voltage) +
                   t.transconductance * (at_all_stages(before(device.control)) - t.control);
    work.charge = t.charge + t.capacitance * (last - t.voltage);
    add_flow(rows_.data(), device.pins, work.current);
    if (device.state != no_state) changes_[device.state] += work.charge;
  }
  for (const int i : outer_states_) add_flow(rows_.data(), equations_->states[i].rows, slopes_ * changes_[i]);
}

SPURCAST_VECTORISED void Stepper::factor() {
  const Block& slopes = slopes_;
  const std::span<Block> entries = lu_.start_entries(slopes, entry_capacities_);
  junctions_.stamp(unknowns_.data(), entries, rows_.data());
  for (DeviceWork& work : devices_) {
    const Tangent& t = work.tangent;
    work.capacitance.v = t.capacitance.v;
    work.admittance = t.conductance + t.capacitance * slopes[0][0];
    for (int s = 0; s < stage_count; ++s) {
      stamp_column(entries, work.places, s, radau::identity[s] * t.conductance[s] + slopes[s] * t.capacitance[s]);
      if (t.transconductance[s] != 0)
        stamp_column(entries, work.control_places, s, radau::identity[s] * t.transconductance[s]);
    }
  }
  lu_.factor();
}

// Solves the rows, which are then spent.
SPURCAST_VECTORISED void Stepper::move_unknowns() {
  lu_.solve(rows_.data(), moves_.data());
  for (std::size_t i = 0; i < unknowns_.size(); ++i) {
    unknowns_[i] -= moves_[i];
    rows_[i].v = Stages::Vector{};
  }
}

// After a solution, only the devices' departures from their tangents remain in the rows. Over a device's own
// admittance, its departure bounds the error of its voltage.
SPURCAST_VECTORISED bool Stepper::renew_tangents(double tolerance) {
  bool is_close = true;
  for (std::size_t i = 0; i < devices_.size(); ++i) {
    const Device& device = equations_->devices[i];
    DeviceWork& work = devices_[i];
    Tangent& t = work.tangent;
    const Stages voltage = across(device.pins);
    const Stages control = across(device.control);
    const Stages current =
        t.current + t.conductance * (voltage - t.voltage) + t.transconductance * (control - t.control);
    const Stages charge = t.charge + t.capacitance * (voltage - t.voltage);
    t.voltage.v = voltage.v;
    t.control.v = control.v;
    evaluate(device, t, load_room_);
    work.current.v = t.current.v;
    work.charge.v = t.charge.v;
    const Stages departure = work.current - current + slopes_ * (work.charge - charge);
    add_flow(rows_.data(), device.pins, departure);
    const Stages admittance = t.conductance + t.capacitance * slopes_[0][0];
    const Stages least = lesser(magnitude(admittance), magnitude(work.admittance));
    const Stages allowed = allowed_departure(tolerance, least, magnitude(current));
    for (int s = 0; s < stage_count; ++s) is_close = is_close && std::abs(departure[s]) <= allowed[s];
  }
  return is_close;
}

// The devices' charges follow the tangents that the rows were solved with, so no charge is lost.
SPURCAST_VECTORISED void Stepper::find_changes() {
  junctions_.finish(unknowns_.data(), changes_.data());
  for (const int i : outer_states_) changes_[i].v = at_all_stages(-memory_.charges[i]).v;
  for (const Storage& term : equations_->storages) changes_[term.state] += across(term.across) * term.value;
  for (std::size_t i = 0; i < devices_.size(); ++i) {
    const Device& device = equations_->devices[i];
    if (device.state == no_state) continue;
    const Stages move = moves_[device.pins.plus] - moves_[device.pins.minus];
    changes_[device.state] += devices_[i].charge - devices_[i].capacitance * move;
  }
}

SPURCAST_VECTORISED bool Stepper::attempt(double time, double width, const Forcing& forcing, double tolerance,
                                          bool restarts) {
  width_ = width;
  restarts_ = restarts;
  for (int s = 0; s < stage_count; ++s) slopes_[s].v = radau::slopes[s].v * (equations_->frequency / width);
  predict(time, forcing);
  start_rows(time, forcing);
  bool is_close = false;
  const int most = width < short_step ? most_iterations_when_short : most_iterations;
  for (int iteration = 0; iteration < most && !is_close; ++iteration) {
    factor();
    move_unknowns();
    const bool junctions_hold = junctions_.renew(unknowns_.data(), tolerance, iteration < bold_iterations);
    is_close = (devices_.empty() || renew_tangents(tolerance)) && junctions_hold;
    if (!is_close && junctions_.has_overshot()) start_rows(time, forcing);
  }
  if (!is_close) return false;
  if (junctions_.add_departures(rows_.data()) || !devices_.empty()) move_unknowns();
  find_changes();
  double sum = 0;
  for (const Stages& unknown : unknowns_) sum += unknown[last_stage];
  return std::isfinite(sum);
}

// The step's equations, differentiated by the charges at its start, have the matrix that was just factored.
SPURCAST_VECTORISED void Stepper::carry_derivatives(BlockLu::Columns* response) {
  const std::size_t states = rates_.size();
  for (const int i : outer_states_) carriages_[i].pull.v = (slopes_ * at_all_stages(1)).v;
  junctions_.find_carriages(carriages_);
  for (std::size_t group = 0; group * states < derivatives_.size(); ++group) {
    Lanes* const derivatives = &derivatives_[group * states];
    for (BlockLu::Columns& row : derivative_rows_) {
      for (Lanes& stage : row) stage.v = Lanes::Vector{};
    }
    for (std::size_t i = 0; i < states; ++i) {
      const Pair rows = equations_->states[i].rows;
      const Lanes::Vector by_start = derivatives[i].v;
      const Stages& pull = carriages_[i].pull;
      for (int s = 0; s < stage_count && rows.plus != 0; ++s) derivative_rows_[rows.plus][s].v += pull[s] * by_start;
      for (int s = 0; s < stage_count && rows.minus != 0; ++s) derivative_rows_[rows.minus][s].v -= pull[s] * by_start;
      derivatives[i].v = carriages_[i].kept * by_start;
      if (!delay_.empty()) derivatives[i].v -= rates_[i] * delay_[group].v;
    }
    lu_.solve(derivative_rows_.data(), derivative_unknowns_.data());
    const auto at_end = [&](Pair pair) -> Lanes {
      return {derivative_unknowns_[pair.plus][last_stage].v - derivative_unknowns_[pair.minus][last_stage].v};
    };
    for (const Storage& term : equations_->storages) derivatives[term.state].v += term.value * at_end(term.across).v;
    for (std::size_t i = 0; i < devices_.size(); ++i) {
      const Device& device = equations_->devices[i];
      if (device.state != no_state)
        derivatives[device.state].v += devices_[i].capacitance[last_stage] * at_end(device.pins).v;
    }
    for (const Diode& diode : equations_->diodes) {
      if (diode.state == no_state) continue;
      const BlockLu::Columns& plus = derivative_unknowns_[diode.pins.plus];
      const BlockLu::Columns& minus = derivative_unknowns_[diode.pins.minus];
      const Stages& by_voltages = carriages_[diode.state].by_voltages;
      for (int s = 0; s < stage_count; ++s) derivatives[diode.state].v += by_voltages[s] * (plus[s].v - minus[s].v);
    }
    for (std::size_t i = 0; i < switches_.size(); ++i)
      switches_[i].control_derivatives[group].v = at_end(equations_->switches[i].control).v;
    for (const Signal& signal : equations_->signals) {
      for (int s = 0; s < stage_count; ++s) {
        (*response)[s].v = signal.plus_weight * derivative_unknowns_[signal.unknowns.plus][s].v +
                           signal.minus_weight * derivative_unknowns_[signal.unknowns.minus][s].v;
      }
      ++response;
    }
    for (const WeightedSum& sum : added_signals_) {
      for (int s = 0; s < stage_count; ++s) {
        Lanes::Vector total = {};
        for (const auto& [unknown, weight] : sum) total += weight * derivative_unknowns_[unknown][s].v;
        (*response)[s].v = total;
      }
      ++response;
    }
  }
  delay_.clear();
}

SPURCAST_VECTORISED void Stepper::accept(BlockLu::Columns* response) {
  const double per_width = 1 / width_;
  for (std::size_t i = 0; i < changes_.size(); ++i) {
    memory_.charges[i] += changes_[i][last_stage];
    rates_[i] = (radau::slopes * changes_[i])[last_stage] * per_width;
  }
  if (!derivatives_.empty()) {
    carry_derivatives(response);
    for (std::size_t i = 0; i < switches_.size(); ++i)
      switches_[i].control_rate = course({equations_->switches[i].control}).end_slope() * per_width;
  }
  for (std::size_t i = 0; i < devices_.size(); ++i) devices_[i].voltage = course({equations_->devices[i].pins});
  for (std::size_t i = 0; i < unknowns_.size(); ++i) memory_.unknowns[i] = unknowns_[i][last_stage];
  junctions_.accept(restarts_, memory_.junction_voltages);
  last_width_ = width_;
}

// A switch that comes later lets the states run on at their old rates, and the next step takes the delay back at their
// new ones. That is the saltation matrix, with the new rates taken once the fastest transients have gone.
bool Stepper::toggle(std::size_t index, bool crossed) {
  memory_.closed[index] = memory_.closed[index] != 0 ? 0 : 1;
  gather_conductances();
  const SwitchWork& work = switches_[index];
  if (!crossed || !delay_.empty() || work.control_rate == 0) return false;
  bool moves = false;
  for (std::size_t group = 0; group < work.control_derivatives.size(); ++group) {
    delay_.push_back({work.control_derivatives[group].v / -work.control_rate});
    for (std::size_t i = 0; i < rates_.size(); ++i)
      derivatives_[group * rates_.size() + i].v += rates_[i] * delay_.back().v;
    for (std::size_t i = group * lane_count; i < std::min(rates_.size(), (group + 1) * lane_count); ++i)
      moves = moves || std::abs(delay_.back().v[i % lane_count] * memory_.charges[i]) > negligible_delay;
  }
  return moves;
}

}  // namespace spurcast::nodal
