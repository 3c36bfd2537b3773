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
constexpr double negligible_current = 1e-15;
constexpr double negligible_delay = 1e-6;  // of a switch, were a state doubled

inline void add_flow(std::vector<Stages>& rows, Pair pair, const Stages& flow) {
  rows[pair.plus] += flow;
  rows[pair.minus] -= flow;
}

// The step's middle tells on which straight line of a waveform it lies.
inline Stages along_step(const std::vector<Corner>& corners, double time, double width) {
  const Line line = line_at(corners, time + width / 2);
  return at_all_stages(line.value) + (radau::times - at_all_stages(0.5)) * (width * line.slope);
}

// Whether a junction has moved so little that its tangent errs by some microvolts at most.
inline bool stays_on_tangent(const Device& device, const Stages& from, const Stages& to) {
  constexpr double of_thermal_voltage = 0.01;
  constexpr double of_reverse_voltage = 1.5e-3;
  const auto* junction = std::get_if<Junction>(&device.model);
  if (junction == nullptr) return false;
  const double least = of_thermal_voltage * std::min(junction->thermal_voltage, junction->breakdown_voltage_scale);
  const auto stays = [&](int s) {
    const double reverse = std::min(-to[s], to[s] + junction->knee);
    return std::abs(to[s] - from[s]) < std::max(least, of_reverse_voltage * reverse);
  };
  return stays(0) && stays(1) && stays(2);
}

template <class Entries, class Value>
inline void stamp(Entries& entries, const std::array<int, 4>& places, const Value& value) {
  entries[places[0]] += value;
  entries[places[1]] += value;
  entries[places[2]] -= value;
  entries[places[3]] -= value;
}

inline void stamp_column(std::span<Block> entries, const std::array<int, 4>& places, int s, const Stages& column) {
  entries[places[0]][s] += column;
  entries[places[1]][s] += column;
  entries[places[2]][s] -= column;
  entries[places[3]][s] -= column;
}

}  // namespace

Stepper::Places Stepper::declare(Pair rows, Pair across, const BlockLu::Trials& trials) {
  BlockLu::Trials negated;
  std::ranges::transform(trials, negated.begin(), std::negate());
  return {lu_.declare(rows.plus, across.plus, trials), lu_.declare(rows.minus, across.minus, trials),
          lu_.declare(rows.plus, across.minus, negated), lu_.declare(rows.minus, across.plus, negated)};
}

bool Stepper::set(const Equations& equations) {
  // A step acts on a capacity like a frequency of about 4 / width.
  const double slow = 1e2 * equations.frequency;
  const double fast = 1e6 * equations.frequency;
  const auto off_and_on = [](double off, double on) { return BlockLu::Trials{off, off, on, on}; };
  const auto stored = [&](double c) { return BlockLu::Trials{slow * c, fast * c, slow * c, fast * c}; };
  equations_ = &equations;
  lu_.reset(equations.unknowns);
  conductance_places_.clear();
  storage_places_.clear();
  for (const Conductance& term : equations.conductances)
    conductance_places_.push_back(declare(term.rows, term.across, off_and_on(term.value, term.value)));
  for (const AbruptSwitch& part : equations.switches) {
    const BlockLu::Trials trials = off_and_on(part.model.off_conductance, part.model.on_conductance);
    conductance_places_.push_back(declare(part.pins, part.pins, trials));
  }
  for (const Storage& term : equations.storages)
    storage_places_.push_back(declare(equations.states[term.state].rows, term.across, stored(term.value)));
  devices_.assign(equations.devices.size(), {});
  for (std::size_t i = 0; i < devices_.size(); ++i) {
    const Device& device = equations.devices[i];
    devices_[i].places = declare(device.pins, device.pins, off_and_on(1e-10, 1));
    devices_[i].control_places = declare(device.pins, device.control, {});
    if (const auto* junction = std::get_if<Junction>(&device.model))
      declare(device.pins, device.pins, stored(junction->capacitance));
  }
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
  entry_conductances_.assign(lu_.entries().size(), 0);
  for (std::size_t i = 0; i < conductances_.size(); ++i)
    stamp(entry_conductances_, conductance_places_[i], conductances_[i].value);
}

void Stepper::begin(const Memory& memory, bool with_derivatives) {
  const std::size_t states = equations_->states.size();
  memory_ = memory;
  memory_.charges.resize(states);
  memory_.closed.resize(equations_->switches.size());
  memory_.unknowns.resize(equations_->unknowns);
  rates_.assign(states, 0);
  gather_conductances();
  entry_capacities_.assign(lu_.entries().size(), 0);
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
  const double middle = time + width_ / 2;
  const Stages from_middle = (radau::times - at_all_stages(0.5)) * width_;
  const auto along = [&](const std::vector<Corner>& corners) { return along_step(corners, time, width_); };
  for (const Drive& drive : equations_->drives) {
    Stages value = at_all_stages(drive.waveform.offset);
    if (!drive.waveform.corners.empty()) value += along(drive.waveform.corners);
    for (const Tone& tone : drive.waveform.tones) {
      for (int s = 0; s < stage_count; ++s)
        value.v[s] += (tone.phasor * std::polar(1.0, 2 * pi * tone.harmonic * (middle + from_middle[s]))).real();
    }
    add_flow(rows_, drive.rows, drive.is_gated && !forcing.gate.empty() ? value * along(forcing.gate) : value);
  }
  if (forcing.corrections.empty()) return;
  Stages cosine;
  Stages sine;
  for (int s = 0; s < stage_count; ++s) {
    cosine.v[s] = std::cos(2 * pi * (middle + from_middle[s]));
    sine.v[s] = std::sin(2 * pi * (middle + from_middle[s]));
  }
  for (std::size_t i = 0; i < forcing.corrections.size(); ++i) {
    // By Horner's rule in exp(j angle).
    Stages real;
    Stages imaginary;
    for (auto line = forcing.corrections[i].rbegin(); line != forcing.corrections[i].rend(); ++line) {
      const Stages next = real * cosine + (at_all_stages(line->real()) - imaginary * sine);
      imaginary = real * sine + (at_all_stages(line->imag()) + imaginary * cosine);
      real = next;
    }
    add_flow(rows_, equations_->corrections[i].rows, real);
  }
}

// Each device's first tangent lies on the last step's cubic.
SPURCAST_VECTORISED void Stepper::predict(double time, const Forcing& forcing) {
  const auto before = [&](Pair pair) { return memory_.unknowns[pair.plus] - memory_.unknowns[pair.minus]; };
  constexpr double furthest = 3;  // a cubic says little beyond this many of its own steps
  const Stages ahead = radau::times * (restarts_ ? 0 : std::min(width_ / last_width_, furthest));
  for (std::size_t i = 0; i < devices_.size(); ++i) {
    const Device& device = equations_->devices[i];
    DeviceWork& work = devices_[i];
    Tangent& t = work.tangent;
    t.voltage = at_all_stages(before(device.pins));
    t.control = at_all_stages(before(device.control));
    const Stages predicted = {
        {work.voltage.at(1 + ahead[0]), work.voltage.at(1 + ahead[1]), work.voltage.at(1 + ahead[2]), 0}};
    if (std::holds_alternative<TimedConductance>(device.model))
      t.conductance = forcing.conductance.empty() ? Stages() : along_step(forcing.conductance, time, width_);
    approach(device, predicted, false, t.voltage);
    evaluate(device, t, load_room_);
  }
}

// The rows' sums with all unknowns as they were, and with each device on its tangent.
SPURCAST_VECTORISED void Stepper::start_rows(double time, const Forcing& forcing) {
  const std::vector<double>& x = memory_.unknowns;
  const auto before = [&](Pair pair) { return x[pair.plus] - x[pair.minus]; };
  for (std::size_t i = 0; i < x.size(); ++i) {
    unknowns_[i].v = at_all_stages(x[i]).v;
    rows_[i].v = Stages::Vector{};
  }
  for (const Conductance& term : conductances_)
    add_flow(rows_, term.rows, at_all_stages(term.value * before(term.across)));
  add_sources(time, forcing);
  for (std::size_t i = 0; i < changes_.size(); ++i) changes_[i].v = at_all_stages(-memory_.charges[i]).v;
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
    add_flow(rows_, device.pins, work.current);
    if (device.state != no_state) changes_[device.state] += work.charge;
  }
  for (std::size_t i = 0; i < changes_.size(); ++i) add_flow(rows_, equations_->states[i].rows, slopes_ * changes_[i]);
}

SPURCAST_VECTORISED void Stepper::factor() {
  const std::span<Block> entries = lu_.entries();
  const Block slopes = slopes_;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const double conductance = entry_conductances_[i];
    const double capacity = entry_capacities_[i];
    for (int s = 0; s < stage_count; ++s) entries[i][s].v = radau::identity[s].v * conductance + slopes[s].v * capacity;
  }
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

// After a solution, only the devices' departures from their tangents remain in the rows. Over a device's own
// admittance, its departure bounds the error of its voltage.
SPURCAST_VECTORISED bool Stepper::renew_tangents(double tolerance, bool boldly) {
  for (std::size_t i = 0; i < unknowns_.size(); ++i) {
    unknowns_[i] -= moves_[i];
    rows_[i].v = Stages::Vector{};
  }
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
    if (stays_on_tangent(device, t.voltage, voltage)) {
      work.charge.v = charge.v;
      continue;
    }
    is_close = approach(device, voltage, boldly, t.voltage) && is_close;
    t.control.v = control.v;
    evaluate(device, t, load_room_);
    work.current = t.current + t.conductance * (voltage - t.voltage);
    work.charge = t.charge + t.capacitance * (voltage - t.voltage);
    const Stages departure = work.current - current + slopes_ * (work.charge - charge);
    add_flow(rows_, device.pins, departure);
    const Stages admittance = t.conductance + t.capacitance * slopes_[0][0];
    for (int s = 0; s < stage_count; ++s) {
      const double least = std::min(std::abs(admittance[s]), std::abs(work.admittance[s]));
      const double allowed = tolerance * least + negligible_current + 1e-3 * tolerance * std::abs(current[s]);
      is_close = is_close && std::abs(departure[s]) <= allowed;
    }
  }
  return is_close;
}

// Far along a steep tangent the currents are so large that their rounding would stay in the rows, which are then summed
// anew.
bool Stepper::has_overshot() const {
  constexpr double far = 3;  // in volts
  for (std::size_t i = 0; i < devices_.size(); ++i) {
    const Stages beyond = across(equations_->devices[i].pins) - devices_[i].tangent.voltage;
    if (std::max({std::abs(beyond[0]), std::abs(beyond[1]), std::abs(beyond[2])}) > far) return true;
  }
  return false;
}

// The devices' charges follow the tangents that the rows were solved with, so no charge is lost.
SPURCAST_VECTORISED void Stepper::find_changes() {
  for (std::size_t i = 0; i < unknowns_.size(); ++i) unknowns_[i] -= moves_[i];
  for (std::size_t i = 0; i < changes_.size(); ++i) changes_[i].v = at_all_stages(-memory_.charges[i]).v;
  for (const Storage& term : equations_->storages) changes_[term.state] += across(term.across) * term.value;
  for (std::size_t i = 0; i < devices_.size(); ++i) {
    const Device& device = equations_->devices[i];
    if (device.state == no_state) continue;
    const Stages move = moves_[device.pins.plus] - moves_[device.pins.minus];
    changes_[device.state] += devices_[i].charge - devices_[i].capacitance * move;
  }
}

bool Stepper::attempt(double time, double width, const Forcing& forcing, double tolerance, bool restarts) {
  width_ = width;
  restarts_ = restarts;
  for (int s = 0; s < stage_count; ++s) slopes_[s] = radau::slopes[s] * (equations_->frequency / width);
  predict(time, forcing);
  start_rows(time, forcing);
  bool is_close = false;
  const int most = width < short_step ? most_iterations_when_short : most_iterations;
  for (int iteration = 0; iteration < most && !is_close; ++iteration) {
    factor();
    lu_.solve(rows_.data(), moves_.data());
    is_close = !devices_.empty() ? renew_tangents(tolerance, iteration < bold_iterations) : true;
    if (!is_close && has_overshot()) start_rows(time, forcing);
  }
  if (!is_close) return false;
  if (!devices_.empty()) lu_.solve(rows_.data(), moves_.data());
  find_changes();
  double sum = 0;
  for (const Stages& unknown : unknowns_) sum += unknown[last_stage];
  return std::isfinite(sum);
}

// The step's equations, differentiated by the charges at its start, have the matrix that was just factored.
SPURCAST_VECTORISED void Stepper::carry_derivatives(BlockLu::Columns* response) {
  const std::size_t states = rates_.size();
  const Stages pull = slopes_ * at_all_stages(1);
  for (std::size_t group = 0; group * states < derivatives_.size(); ++group) {
    Lanes* const derivatives = &derivatives_[group * states];
    for (BlockLu::Columns& row : derivative_rows_) {
      for (Lanes& stage : row) stage.v = Lanes::Vector{};
    }
    for (std::size_t i = 0; i < states; ++i) {
      const Pair rows = equations_->states[i].rows;
      const Lanes::Vector by_start = derivatives[i].v;
      for (int s = 0; s < stage_count; ++s) {
        derivative_rows_[rows.plus][s].v += pull[s] * by_start;
        derivative_rows_[rows.minus][s].v -= pull[s] * by_start;
      }
      derivatives[i].v = delay_.empty() ? Lanes::Vector{} : -rates_[i] * delay_[group].v;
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
    for (std::size_t i = 0; i < switches_.size(); ++i)
      switches_[i].control_derivatives[group].v = at_end(equations_->switches[i].control).v;
    for (const Signal& signal : equations_->signals) {
      for (int s = 0; s < stage_count; ++s) {
        (*response)[s].v = signal.plus_weight * derivative_unknowns_[signal.unknowns.plus][s].v +
                           signal.minus_weight * derivative_unknowns_[signal.unknowns.minus][s].v;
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
