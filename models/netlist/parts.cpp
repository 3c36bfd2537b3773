#include "models/netlist/parts.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "models/link/temperature.hpp"

namespace spurcast {
namespace {

using nodal::Corner;
using nodal::PartKind;

constexpr double volts_per_kelvin = 8.617333262e-5;  // k / e
// A period that is written with four digits still counts as the link's.
constexpr double period_rounding = 5e-4;
constexpr int most_repeats = 512;
constexpr std::size_t most_corners = 20'000;

double value_or(const ModelCard& card, const char* name, double absent) {
  const auto found = card.find(name);
  return found == card.end() ? absent : found->second;
}

// SPICE 3's laws for the junction's potential and capacitance, which rest on silicon's band gap.
void warm_capacitance(nodal::Junction& junction, double nominal, double kelvin) {
  constexpr double reference = 300.15;
  const auto gap = [](double t) { return 1.16 - 7.02e-4 * t * t / (t + 1108); };
  const auto potential_at = [&, written = junction.potential](double t) {
    const double ratio = t / nominal;
    return ratio * (written - gap(nominal)) + gap(t) - 3 * volts_per_kelvin * t * std::log(ratio);
  };
  const auto growth = [&](double t) {
    return 1 + junction.grading * (4e-4 * (t - reference) - potential_at(t) / potential_at(reference) + 1);
  };
  constexpr double least_potential = 0.05;  // the law turns negative for a hot Schottky diode
  junction.capacitance *= growth(kelvin) / growth(nominal);
  junction.potential = std::max(potential_at(kelvin), least_potential);
}

// How often a source of this period repeats within the link's.
Outcome<int> repeats_of(double period, double frequency) {
  const double repeats = 1 / (period * frequency);
  const double whole = std::round(repeats);
  if (whole >= 1 && whole <= most_repeats && std::abs(repeats / whole - 1) <= period_rounding)
    return static_cast<int>(whole);
  return impossible(fmt::format(
      "it repeats at {:.6g} Hz, and so is not periodic at the link's frequency, {:.6g} Hz. Expected that "
      "frequency, or up to {} times it. A netlist's parameter follows it with 'parameters: {{NAME: frequency}}'",
      1 / period, frequency, most_repeats));
}

Outcome<nodal::Waveform> repeating(std::vector<Corner> shape, double period, double frequency) {
  const Outcome<int> repeats = repeats_of(period, frequency);
  if (!repeats.ok()) return repeats.standing();
  if (shape.size() * repeats.value > most_corners)
    return impossible(fmt::format("it has more than the limit of {} corners in a period", most_corners));
  const double delay = std::fmod(shape.front().time, period) - shape.front().time;
  for (Corner& corner : shape) corner.time = (corner.time + delay) / (period * repeats.value);
  return nodal::Waveform{.corners = nodal::repeated(shape, repeats.value)};
}

Outcome<nodal::Part> switch_of(const ModelCard& card, double default_off, nodal::Switch model) {
  const double on = value_or(card, "ron", 1);
  const double off = value_or(card, "roff", default_off);
  if (!(on > 0 && off > 0)) return impossible("its model's Ron and Roff must be above 0");
  model.on_conductance = 1 / on;
  model.off_conductance = 1 / off;
  return nodal::Part{.kind = PartKind::controlled_switch, .model = model};
}

}  // namespace

Outcome<nodal::Part> junction_diode(const ModelCard& card, double area, double celsius) {
  const auto at = [&](const char* name, double absent) { return value_or(card, name, absent); };
  const double kelvin = celsius + freezing_kelvin;
  const double nominal = at("tnom", spice_celsius) + freezing_kelvin;
  const double rise = kelvin - nominal;
  const double thermal = volts_per_kelvin * kelvin;
  const double ideality = at("n", 1);
  const double growth = (kelvin / nominal - 1) * at("eg", 1.11) / thermal + at("xti", 3) * std::log(kelvin / nominal);
  nodal::Junction d{.saturation_current = area * at("is", 1e-14) * std::exp(growth / ideality),
                    .thermal_voltage = ideality * thermal,
                    .capacitance = area * at("cjo", 0),
                    .potential = at("vj", 1),
                    .grading = std::min(at("m", 0.5), 0.9),  // SPICE's own ceilings
                    .linear_share = std::min(at("fc", 0.5), 0.95),
                    .transit_time = at("tt", 0),
                    .breakdown_voltage_scale = at("nbv", ideality) * thermal,
                    .recombination_current = area * at("isr", 0) * std::exp(growth / at("nr", 2)),
                    .recombination_voltage_scale = at("nr", 2) * thermal};
  if (at("ikf", 0) > 0) d.injection_current = area * at("ikf", 0) * (1 + at("tikf", 0) * rise);
  const double resistance = at("rs", 0) / area * (1 + rise * (at("trs1", 0) + rise * at("trs2", 0)));
  const auto positive = {area,        d.saturation_current, ideality, d.potential,        d.breakdown_voltage_scale,
                         at("nr", 2), at("ibv", 1),         nominal,  d.injection_current};
  const auto not_negative = {resistance,     d.capacitance,  d.grading,
                             d.linear_share, d.transit_time, d.recombination_current};
  if (!std::ranges::all_of(positive, [](double value) { return value > 0; }) || std::isinf(d.saturation_current))
    return impossible("its area, and its model's IS, N, VJ, NBV, NR and IBV, must be above 0");
  if (!std::ranges::all_of(not_negative, [](double value) { return value >= 0; }))
    return impossible("its model's RS, CJO, M, FC, TT and ISR cannot be negative");
  if (rise != 0) warm_capacitance(d, nominal, kelvin);
  if (at("bv", 0) != 0) {
    const double voltage = std::abs(at("bv", 0)) * (1 + rise * (at("tbv1", 0) + rise * at("tbv2", 0)));
    d.knee =
        voltage - d.breakdown_voltage_scale * std::max(0.0, std::log(area * at("ibv", 1e-3) / d.saturation_current));
    if (d.knee < 3 * d.thermal_voltage) return impossible("its model's BV is too low for its IBV and IS");
  }
  return nodal::Part{.kind = PartKind::diode, .value = resistance, .model = d};
}

Outcome<nodal::Part> ideal_diode(const ModelCard& card, double area) {
  const double on = value_or(card, "ron", 1);
  const nodal::IdealDiode d{area / on, area / value_or(card, "roff", 1e12), value_or(card, "vfwd", 0),
                            area / value_or(card, "rrev", on), std::abs(value_or(card, "vrev", HUGE_VAL))};
  for (const double conductance : {d.on_conductance, d.off_conductance, d.reverse_conductance}) {
    if (!(conductance > 0 && std::isfinite(conductance)) || d.forward_voltage < 0)
      return impossible("its model's Ron, Roff and Rrev must be above 0, and its Vfwd cannot be negative");
  }
  return nodal::Part{.kind = PartKind::diode, .model = d};
}

// In LTspice a negative hysteresis makes the change gradual.
Outcome<nodal::Part> threshold_switch(const ModelCard& card) {
  const double threshold = value_or(card, "vt", 0);
  const double hysteresis = value_or(card, "vh", 0);
  return switch_of(card, 1e12,
                   {.closes = threshold + std::abs(hysteresis),
                    .opens = threshold - std::abs(hysteresis),
                    .is_smooth = hysteresis < 0});
}

Outcome<nodal::Part> gradual_switch(const ModelCard& card) {
  const nodal::Switch model{.closes = value_or(card, "von", 1), .opens = value_or(card, "voff", 0), .is_smooth = true};
  if (model.closes == model.opens) return impossible("its model's Von and Voff must differ");
  return switch_of(card, 1e6, model);
}

Outcome<nodal::Waveform> sine_waveform(std::span<const double> arguments, double frequency) {
  if (arguments.size() < 3 || arguments.size() > 7)
    return impossible("expected SIN(offset amplitude frequency), and perhaps a delay, a damping of 0 and a phase");
  const auto at = [&](std::size_t i) { return i < arguments.size() ? arguments[i] : 0; };
  if (at(4) != 0 || at(6) != 0) return impossible("a sine that is damped, or ends after some cycles, is not periodic");
  const Outcome<int> harmonic = repeats_of(1 / at(2), frequency);
  if (!harmonic.ok()) return harmonic.standing();
  const double phase = at(5) * pi / 180 - 2 * pi * at(2) * at(3) - pi / 2;
  return nodal::Waveform{.offset = at(0), .tones = {{harmonic.value, at(1) * std::polar(1.0, phase)}}};
}

Outcome<nodal::Waveform> pulse_waveform(std::span<const double> arguments, double frequency) {
  if (arguments.size() < 7 || arguments.size() > 8 || (arguments.size() == 8 && arguments[7] != 0))
    return impossible("it is not periodic: expected PULSE(low high delay rise fall width period), and no count");
  const double low = arguments[0];
  const double high = arguments[1];
  const double start = arguments[2];
  const double rise = arguments[3];
  const double fall = arguments[4];
  const double width = arguments[5];
  const double period = arguments[6];
  if (rise < 0 || fall < 0 || width < 0 || rise + width + fall > period * (1 + 1e-9))
    return impossible("its pulse's rise, width and fall must not be negative, and must fit into its period");
  return repeating(
      {{start, low}, {start + rise, high}, {start + rise + width, high}, {start + rise + width + fall, low}}, period,
      frequency);
}

Outcome<nodal::Waveform> listed_waveform(std::span<const double> arguments, const ModelCard& options,
                                         double frequency) {
  if (arguments.size() < 2 || arguments.size() % 2 != 0)
    return impossible("expected PWL with pairs of a time and a value");
  const double from = value_or(options, "r", -1);
  if (from < 0)
    return impossible("a PWL that does not repeat is not periodic; add r=0, or REPEAT FOREVER and ENDREPEAT");
  std::vector<Corner> points;
  for (std::size_t i = 0; i < arguments.size(); i += 2) points.push_back({arguments[i], arguments[i + 1]});
  if (!std::ranges::is_sorted(points, {}, &Corner::time) || !(points.back().time > from))
    return impossible("its PWL's times must ascend, and end after the one from which it repeats");
  std::vector<Corner> shape = {{from, nodal::line_at(points, from).value}};
  std::ranges::copy_if(points, std::back_inserter(shape), [&](const Corner& point) { return point.time > from; });
  for (Corner& corner : shape) corner.time += value_or(options, "td", 0);
  return repeating(std::move(shape), points.back().time - from, frequency);
}

nodal::Subcircuit built_in_driver(const Source& source, const Topology& topology) {
  nodal::Waveform waveform;
  const double top = source.amplitude;
  if (source.square) waveform.corners = {{0, top}, {0.25, top}, {0.25, -top}, {0.75, -top}, {0.75, top}, {1, top}};
  if (!source.square) waveform.tones.push_back({1, top});
  for (int k = 2; k < std::ssize(source.distortion); ++k) {
    if (source.distortion[k] != 0.0) waveform.tones.push_back({k, source.harmonic(1) * source.distortion[k]});
  }
  nodal::Subcircuit driver{2, {1, 0}, {{.kind = PartKind::voltage_source, .pins = {1, 0}, .model = waveform}}};
  for (const CircuitElement& part : topology.elements) {
    if (!part.is_in_feed() || std::isinf(part.value)) continue;
    const bool is_resistor = part.kind == CircuitElement::Kind::resistor;
    const int next = driver.nodes++;
    driver.parts.push_back(
        {is_resistor ? PartKind::resistor : PartKind::capacitor, {driver.pins.plus, next}, part.value});
    driver.pins.plus = next;
  }
  return driver;
}

nodal::Subcircuit built_in_load(LoadRef load) {
  return {2, {1, 0}, {{.kind = PartKind::load, .pins = {1, 0}, .model = std::move(load)}}};
}

}  // namespace spurcast
