#include "models/netlist/ringing.hpp"

#include <algorithm>

#include "models/link/link.hpp"

namespace spurcast {
namespace {

using nodal::Fault;

// It lies within the time that every window keeps free for the receiver's filter. A raised cosine of this length puts
// less than 1e-7 of its height through that filter at 150 kHz.
constexpr double fade_time = 0.5e-3;
// A weaker signal counts against this share of the strongest, since it may be mere rounding.
constexpr double faintest_signal = 1e-4;

// The greatest distance of one cycle's samples from the line through its ends.
double swing_of(std::span<const double> cycle) {
  const double slope = (cycle.back() - cycle.front()) / static_cast<double>(cycle.size() - 1);
  double swing = 0;
  for (std::size_t i = 0; i < cycle.size(); ++i)
    swing = std::max(swing, std::abs(cycle[i] - cycle.front() - slope * static_cast<double>(i)));
  return swing;
}

using Swings = std::vector<double>;  // of voltages

bool have_died(const Swings& swings, const Swings& highest, double share) {
  const double least = faintest_signal * std::ranges::max(highest);
  return std::ranges::equal(swings, highest,
                            [&](double now, double top) { return now <= share * std::max(top, least); });
}

// Of the period that was last shot.
Swings swings_of(const NetlistCircuit& circuit) {
  std::array<double, 64> means{};
  Swings swings;
  for (const int signal :
       {netlist_signal::primary_voltage, netlist_signal::secondary_voltage, netlist_signal::common_mode}) {
    circuit.shooting.period().trace().means(signal, means);
    swings.push_back(swing_of(means));
  }
  return swings;
}

}  // namespace

Outcome<double> time_to_rest(NetlistCircuit& circuit) {
  const auto runs_on = [](const nodal::Drive& drive) { return !drive.is_gated && !drive.waveform.is_constant(); };
  if (std::ranges::any_of(circuit.equations.drives, runs_on)) return HUGE_VAL;
  nodal::Orbit orbit{.forcing = switched_off()};
  if (Standing rest = standing_of(circuit.shooting.settle(orbit)); !rest.ok()) return rest;
  const double decay = -std::log(std::abs(circuit.shooting.largest_multiplier()));
  return decay > 0 ? std::log(1 / at_rest) / decay / circuit.equations.frequency : HUGE_VAL;
}

// The coupling is weak, so that the key rings too but neither half damps the other.
std::optional<double> ringing_time(NetlistCircuit& circuit, const Windings& posed, double resting) {
  constexpr double weak_coupling = 1e-3;
  constexpr double worthwhile_share = 0.5;
  const LinkParts& parts = circuit.link().parts;
  if (!circuit.place(weak_coupling * greatest_possible_mutual(parts.primary, parts.secondary), posed).ok())
    return std::nullopt;
  nodal::Orbit orbit;
  if (circuit.shooting.settle(orbit) != Fault::none || circuit.shooting.shoot(orbit, {}) != Fault::none)
    return std::nullopt;
  const Swings steady = swings_of(circuit);
  const nodal::Scales scales = orbit.scales;
  const double carrier = circuit.equations.frequency;
  for (int cycles = 1; cycles < worthwhile_share * resting * carrier; ++cycles) {
    orbit = {circuit.shooting.period().end(), switched_off(), scales};
    if (circuit.shooting.shoot(orbit, {}) != Fault::none) break;
    if (have_died(swings_of(circuit), steady, at_rest)) return cycles / carrier;
  }
  return std::nullopt;
}

WindowWaves run_fading_window(const Keying& keying, std::size_t signals, std::size_t samples_per_cycle,
                              const CycleStep& step) {
  constexpr double still_rings = 10 * at_rest;
  const std::int64_t fading = std::min(keying.cycles, static_cast<std::int64_t>(std::ceil(fade_time * keying.carrier)));
  WindowWaves waves{std::vector<std::vector<double>>(signals)};
  for (std::vector<double>& signal : waves.signals)
    signal.reserve(static_cast<std::size_t>(keying.cycles) * samples_per_cycle);
  std::vector<double> samples(signals * samples_per_cycle);
  Swings swings(signals);
  Swings highest(signals);
  for (std::int64_t cycle = 0; cycle < keying.cycles; ++cycle) {
    if (!step(cycle, samples)) return {};
    for (std::size_t s = 0; s < signals; ++s) {
      const auto own = std::span(samples).subspan(s * samples_per_cycle, samples_per_cycle);
      swings[s] = swing_of(own);
      highest[s] = std::max(highest[s], swings[s]);
      waves.signals[s].insert(waves.signals[s].end(), own.begin(), own.end());
    }
    if (cycle == keying.cycles - fading) waves.repeats = have_died(swings, highest, still_rings);
  }
  const std::size_t faded = static_cast<std::size_t>(fading) * samples_per_cycle;
  for (std::size_t i = 0; i < faded; ++i) {
    const double kept = (1 - std::cos(pi * static_cast<double>(i) / static_cast<double>(faded))) / 2;
    for (std::vector<double>& signal : waves.signals) signal[signal.size() - 1 - i] *= kept;
  }
  return waves;
}

}  // namespace spurcast
