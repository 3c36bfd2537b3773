#include "models/netlist/keyed.hpp"

#include <algorithm>
#include <bit>

#include "kernels/keyed/window.hpp"
#include "kernels/nodal/accuracy.hpp"
#include "models/link/link.hpp"
#include "models/netlist/circuit.hpp"
#include "models/netlist/ringing.hpp"
#include "models/netlist/winding_currents.hpp"

namespace spurcast {
namespace {

using nodal::Fault;

// The signals that are sampled. The currents follow from them.
struct Voltage {
  int signal;
  Complex LinkSignals::*member;
};
constexpr std::array<Voltage, 3> voltages = {{{netlist_signal::primary_voltage, &LinkSignals::primary_voltage},
                                              {netlist_signal::secondary_voltage, &LinkSignals::secondary_voltage},
                                              {netlist_signal::common_mode, &LinkSignals::primary_common_mode}}};
constexpr double step_tolerance = 5e-5;
// An open bridge takes far longer to rest than the driven circuit does to settle, which is all that a run-in needs.
constexpr double settlings_run_in = 4;

// One cycle of a gate. Each straight piece is known from two times within it, which keeps its jumps sharp.
std::vector<nodal::Corner> corners_of(const Gate& gate, std::int64_t cycle, double carrier) {
  constexpr double instant = 1e-8;
  const auto time_of = [&](double share) { return (static_cast<double>(cycle) + share) / carrier; };
  std::vector<nodal::Corner> corners;
  for (double start = 0; start < 1;) {
    double end = gate.next_corner(time_of(start + instant)) * carrier - static_cast<double>(cycle);
    end = end > 1 - instant ? 1 : std::max(end, start + instant);
    const double early = gate.at(time_of(start + (end - start) / 4));
    const double late = gate.at(time_of(end - (end - start) / 4));
    corners.insert(corners.end(), {{start, early - (late - early) / 2}, {end, late + (late - early) / 2}});
    start = end;
  }
  return corners;
}

class KeyedNetlist : public KeyedLink {
 public:
  KeyedNetlist(std::unique_ptr<NetlistCircuit> circuit, Windings posed, Keying keying, bool fades)
      : circuit_(std::move(circuit)), posed_(std::move(posed)), keying_(std::move(keying)), fades_(fades) {}

  const Keying& keying() const override { return keying_; }
  void set_pose(Windings posed) override { posed_ = std::move(posed); }

  Outcome<std::vector<LinkSignals>> lines(double mutual, std::size_t count) override {
    // What folds back from a signal that jumps is then 27 dB down at the last line.
    constexpr std::size_t samples_a_line = 6;
    constexpr std::size_t fewest_samples = 64;
    const std::size_t per_cycle = std::max(fewest_samples, std::bit_ceil(samples_a_line * count / keying_.cycles + 1));
    Standing standing = prepare(mutual, static_cast<int>(count / keying_.cycles));
    if (!standing.ok()) return standing;
    const CycleStep step = std::bind_front(&KeyedNetlist::run_cycle, this);
    WindowWaves waves = (fades_ ? run_fading_window : run_window)(keying_, voltages.size(), per_cycle, step);
    if (waves.signals.empty()) return standing_of(fault_);
    const bool is_cut_short = keying_.pause > 0 && keying_.ringing_cycles == most_ringing_cycles;
    if (!waves.repeats || is_cut_short) standing.flags |= flag::accuracy_missed;
    std::vector<LinkSignals> signals(count);
    for (std::size_t s = 0; s < voltages.size(); ++s) {
      const std::vector<Complex> own = lines_of(std::move(waves.signals[s]), SampleKind::mean, count);
      for (std::size_t n = 1; n < count; ++n) signals[n].*voltages[s].member = own[n];
    }
    if (!currents_) currents_.emplace(circuit_->link().parts, 1 / keying_.window(), count);
    currents_->complete(mutual, posed_, signals);
    return {std::move(signals), standing.flags};
  }

 private:
  // A telegram has no remainders, so the steady carrier tells how much they would have mattered.
  Standing judge_ladders(double mutual, int harmonics, nodal::Orbit& steady) const {
    constexpr double one_decibel = 4;  // in allowances of the low harmonics
    NetlistCircuit exact;
    exact.set(circuit_->link(), std::min(harmonics, highest_harmonic_limit), CoilDetail::exact);
    Standing standing = exact.place(mutual, posed_);
    if (!standing.ok() || exact.equations.remainders.empty()) return standing;
    if (circuit_->is_softened) exact.soften_switches();
    exact.reported_harmonic = exact.highest_harmonic;
    std::array<nodal::Harmonics, 2> found;
    for (nodal::Harmonics& each : found) {
      nodal::Orbit orbit = steady;
      if (exact.shooting.settle(orbit) != Fault::none || !find_harmonics(exact, orbit, each).ok())
        return {.flags = flag::accuracy_missed};
      exact.equations.remainders.clear();
    }
    return {.flags = nodal::disagreement(found[0].phasors, found[1].phasors) > one_decibel ? flag::accuracy_missed : 0};
  }

  Standing prepare(double mutual, int harmonics) {
    LinkParts parts = circuit_->link().parts;
    parts.posed = posed_;
    if (Standing coupled = check_mutual(parts, mutual); !coupled.ok()) return coupled;
    if (Standing placed = circuit_->place(mutual, posed_); !placed.ok()) return placed;
    nodal::Orbit steady;
    if (Standing found = find_orbit(*circuit_, Branch::rising, steady); !found.ok()) return found;
    scales_ = steady.scales;
    const double decay = -std::log(std::abs(circuit_->shooting.largest_multiplier()));
    run_in_ =
        decay > 0 ? static_cast<double>(keying_.cycles) + settlings_run_in * std::log(1 / at_rest) / decay : HUGE_VAL;
    orbit_ = {.forcing = switched_off()};
    fault_ = circuit_->shooting.settle(orbit_);
    if (fault_ == Fault::none) fault_ = circuit_->shooting.shoot(orbit_, {});
    if (fault_ != Fault::none) return standing_of(fault_);
    for (std::size_t s = 0; s < voltages.size(); ++s)
      circuit_->shooting.period().trace().means(voltages[s].signal, std::span(rest_).subspan(s, 1));
    return judge_ladders(mutual, harmonics, steady);
  }

  // The pause counts as zero, so each signal is taken from its level at rest.
  bool run_cycle(std::int64_t cycle, std::span<double> samples) {
    if (static_cast<double>(-cycle) > run_in_) return true;
    orbit_.forcing.gate = corners_of(keying_.gate, cycle, keying_.carrier);
    orbit_.forcing.conductance = corners_of(keying_.answer, cycle, keying_.carrier);
    orbit_.scales = scales_;
    fault_ = circuit_->shooting.shoot(orbit_, {step_tolerance});
    if (fault_ == Fault::chatters && circuit_->soften_switches()) {
      orbit_.start.closed.clear();
      return run_cycle(cycle, samples);
    }
    if (fault_ != Fault::none) return false;
    const nodal::Period& period = circuit_->shooting.period();
    orbit_.start = period.end();
    const std::size_t each = samples.size() / voltages.size();
    for (std::size_t s = 0; s < voltages.size(); ++s) {
      const std::span<double> own = samples.subspan(s * each, each);
      period.trace().means(voltages[s].signal, own);
      for (double& sample : own) sample -= rest_[s];
    }
    return true;
  }

  std::unique_ptr<NetlistCircuit> circuit_;
  Windings posed_;
  Keying keying_;
  bool fades_;            // the window ends before the slow states are at rest
  nodal::Scales scales_;  // the steady carrier's
  nodal::Orbit orbit_;
  std::optional<WindingCurrents> currents_;
  std::array<double, voltages.size()> rest_{};
  double run_in_ = 0;  // in cycles
  Fault fault_ = Fault::none;
};

}  // namespace

Outcome<std::unique_ptr<KeyedLink>> keyed_netlist_link(NetlistLink link, const Modulation& modulation) {
  constexpr int fitted_harmonics = 31;
  Windings posed = link.parts.posed;
  const double carrier = link.parts.source.frequency;
  link.probes.clear();
  auto circuit = std::make_unique<NetlistCircuit>();
  circuit->set(std::move(link), fitted_harmonics, CoilDetail::ladder, modulation.answer.has_value());
  // The coupled circuit's modes decay no slower than the slower of its two halves'.
  if (Standing placed = circuit->place(0, posed); !placed.ok()) return placed;
  const Outcome<double> resting = time_to_rest(*circuit);
  if (!resting.ok()) return resting.standing();
  Keying keying(modulation, carrier, resting.value);
  // Each telegram must find the circuit at rest, and nothing may trip while its slow states fall.
  const bool may_fade = keying.pause > 0 && keying.ringing_cycles < most_ringing_cycles && !circuit->has_feedback;
  const std::optional<double> ringing = may_fade ? ringing_time(*circuit, posed, resting.value) : std::nullopt;
  if (ringing) keying = Keying(modulation, carrier, *ringing);
  return std::unique_ptr<KeyedLink>(
      std::make_unique<KeyedNetlist>(std::move(circuit), std::move(posed), std::move(keying), ringing.has_value()));
}

}  // namespace spurcast
