#include "kernels/nodal/devices.hpp"

#include <algorithm>
#include <numbers>

#include "kernels/numerics/vectorised.hpp"

namespace spurcast::nodal {
namespace {

constexpr double least_conductance = 1e-12;  // SPICE's GMIN, across each junction
constexpr double small_move = 0.2;           // on an exponential, in units of its scale
constexpr double highest_exponent = 120;     // beyond it an exponential goes on as a straight line

// PSpice's forward current is I sqrt(IKF / (IKF + I)) + ISR (exp(v / (NR Vt)) - 1) ((1 - v / VJ)^2 + 0.005)^(M / 2).
void add_pspice_terms(const Junction& d, double v, double& current, double& conductance) {
  if (current > 0 && std::isfinite(d.injection_current)) {
    const double share = d.injection_current / (d.injection_current + current);
    conductance *= std::sqrt(share) * (1 + share) / 2;
    current *= std::sqrt(share);
  }
  if (d.recombination_current == 0) return;
  const double rise = std::exp(std::min(v / d.recombination_voltage_scale, highest_exponent));
  const double depth = 1 - v / d.potential;
  const double width = depth * depth + 0.005;
  const double scale = d.recombination_current * std::pow(width, d.grading / 2);
  current += scale * (rise - 1);
  conductance +=
      scale * (rise / d.recombination_voltage_scale - (rise - 1) * d.grading * depth / (width * d.potential));
}

struct Flow {
  Stages current;
  Stages slope;
};

inline Flow reverse_flow(const Junction& d, const Stages& voltage) {
  const Stages::Vector inverse = Stages::Vector{1, 1, 1, 0} / (voltage.v + Stages::Vector{0, 0, 0, 1});
  const Stages::Vector ratio = 3 / std::numbers::e * d.thermal_voltage * inverse;
  const Stages::Vector cube = ratio * ratio * ratio;
  return {{-d.saturation_current * (at_all_stages(1).v + cube)}, {3 * d.saturation_current * cube * inverse}};
}

// For stages that lie in different parts of the curve, or in a rare one.
Flow mixed_flow(const Junction& d, const Stages& voltage) {
  Flow flow;
  for (int s = 0; s < stage_count; ++s) {
    const double v = voltage[s];
    const bool breaks_down = v < -d.knee;
    const double scale = breaks_down ? d.breakdown_voltage_scale : d.thermal_voltage;
    const double exponent = (breaks_down ? -d.knee - v : v) / scale;
    double current = 0;
    double slope = 0;
    if (exponent >= -3) {
      const double grown = d.saturation_current * std::exp(std::min(exponent, highest_exponent));
      const double extended = grown * (1 + std::max(exponent - highest_exponent, 0.0));
      current = breaks_down ? -extended : extended - d.saturation_current;
      slope = grown / scale;
    } else {
      const Flow reverse = reverse_flow(d, at_all_stages(v));
      current = reverse.current[0];
      slope = reverse.slope[0];
    }
    add_pspice_terms(d, v, current, slope);
    flow.current.v[s] = current;
    flow.slope.v[s] = slope;
  }
  return flow;
}

inline Flow junction_flow(const Junction& d, const Stages& voltage) {
  const double lowest = std::min({voltage[0], voltage[1], voltage[2]});
  const double highest = std::max({voltage[0], voltage[1], voltage[2]});
  if (d.recombination_current > 0 || std::isfinite(d.injection_current)) return mixed_flow(d, voltage);
  if (highest < -3 * d.thermal_voltage && lowest >= -d.knee) return reverse_flow(d, voltage);
  if (lowest < -3 * d.thermal_voltage || highest > highest_exponent * d.thermal_voltage) return mixed_flow(d, voltage);
  const double gain = 1 / d.thermal_voltage;
  const Stages grown = exponential(voltage * gain) * at_all_stages(d.saturation_current);
  return {grown - at_all_stages(d.saturation_current), grown * gain};
}

// The diode of SPICE 3.
SPURCAST_VECTORISED void evaluate_junction(const Junction& d, Tangent& t) {
  const double corner = d.linear_share * d.potential;
  const Flow flow = junction_flow(d, t.voltage);
  const Stages& current = flow.current;
  const Stages& slope = flow.slope;
  t.current = current + t.voltage * least_conductance;
  t.conductance = slope + at_all_stages(least_conductance);
  t.charge = current * d.transit_time;
  t.capacitance = slope * d.transit_time;
  if (d.capacitance == 0) return;
  // C = CJO (1 - v / VJ)^-M up to the corner, and its tangent beyond.
  const Stages below = {
      {std::min(t.voltage[0], corner), std::min(t.voltage[1], corner), std::min(t.voltage[2], corner), 0}};
  const Stages above = t.voltage - below;
  const Stages depth = {1 - below.v * (1 / d.potential)};
  const Stages capacitance = exponential(logarithm(depth) * -d.grading) * d.capacitance;
  const Stages growth = capacitance * above * (d.grading / (d.potential - corner));
  t.charge.v += (d.capacitance - capacitance.v * depth.v) * (d.potential / (1 - d.grading));
  t.charge += above * (capacitance + growth * 0.5);
  t.capacitance += capacitance + growth;
}

void evaluate_ideal(const IdealDiode& d, Tangent& t) {
  for (int s = 0; s < stage_count; ++s) {
    const double v = t.voltage[s];
    const double within = std::clamp(v, -d.reverse_voltage, d.forward_voltage);
    const double slope = v > within ? d.on_conductance : v < within ? d.reverse_conductance : d.off_conductance;
    t.current.v[s] = d.off_conductance * within + slope * (v - within);
    t.conductance.v[s] = slope;
  }
}

// As in PSpice, the logarithm of the conductance is a cubic in the control, level at both ends.
void evaluate_switch(const Switch& d, Tangent& t) {
  const double span = std::log(d.on_conductance / d.off_conductance);
  for (int s = 0; s < stage_count; ++s) {
    const double x = std::clamp((t.control[s] - d.opens) / (d.closes - d.opens), 0.0, 1.0);
    t.conductance.v[s] = d.off_conductance * std::exp(span * x * x * (3 - 2 * x));
    t.current.v[s] = t.conductance[s] * t.voltage[s];
    t.transconductance.v[s] = t.current[s] * span * 6 * x * (1 - x) / (d.closes - d.opens);
  }
}

void evaluate_load(const Load& load, Tangent& t, LoadSamples& room) {
  const std::array<double, stage_count> voltages = {t.voltage[0], t.voltage[1], t.voltage[2]};
  load.evaluate(voltages, room);
  for (int s = 0; s < stage_count; ++s) {
    t.current.v[s] = room.current[s] + least_conductance * voltages[s];
    t.conductance.v[s] = room.slope[s] + least_conductance;
    t.charge.v[s] = load.has_charge ? room.charge[s] : 0;
    t.capacitance.v[s] = load.has_charge ? room.capacitance[s] : 0;
  }
}

// In units of the exponential's own scale, from where it carries the saturation current.
double approach_exponential(double from, double to, double saturation_current, bool boldly) {
  constexpr double conducting = 2;
  constexpr double modest_current = 1e-3;  // no tangent at less than this can do harm
  const double move = to - from;
  if (move < -small_move && boldly && from > conducting) {
    if (move > -1) return std::max(from + std::log(1 + move), std::min(to, 0.0));
    return move > -4 ? std::min(to, 0.0) : to;  // a long way down is the work of a voltage, and not of a current
  }
  if (move < small_move || to < conducting) return to;
  const double base = std::max(from, std::log(1 + modest_current / saturation_current));
  return to > base ? base + std::log(1 + to - base) : to;
}

}  // namespace

void evaluate(const Device& device, Tangent& tangent, LoadSamples& room) {
  if (const auto* junction = std::get_if<Junction>(&device.model)) return evaluate_junction(*junction, tangent);
  if (const auto* ideal = std::get_if<IdealDiode>(&device.model)) return evaluate_ideal(*ideal, tangent);
  if (const auto* smooth = std::get_if<Switch>(&device.model)) return evaluate_switch(*smooth, tangent);
  if (const auto* load = std::get_if<LoadRef>(&device.model)) return evaluate_load(**load, tangent, room);
  tangent.current = tangent.conductance * tangent.voltage;
}

SPURCAST_VECTORISED bool approach(const Device& device, const Stages& wanted, bool boldly, Stages& voltage) {
  constexpr double close = 0.03;
  const auto* d = std::get_if<Junction>(&device.model);
  const Stages last = {voltage.v};
  voltage.v = wanted.v;
  if (d == nullptr) return true;
  // Mostly it stays shut, or hardly moves.
  const auto is_harmless = [&](int s) {
    return std::abs(wanted[s] - last[s]) < small_move * std::min(d->thermal_voltage, d->breakdown_voltage_scale) ||
           (std::max(wanted[s], last[s]) <= 0 && std::min(wanted[s], last[s]) >= -d->knee);
  };
  bool is_close = true;
  for (int s = 0; s < stage_count; ++s) {
    if (is_harmless(s)) continue;
    const bool is_forward = std::max(wanted[s], last[s]) > 0 && wanted[s] >= -d->knee;
    const double origin = is_forward ? 0 : -d->knee;
    const double scale = is_forward ? d->thermal_voltage : -d->breakdown_voltage_scale;
    const double to = (wanted[s] - origin) / scale;
    const double reached = approach_exponential((last[s] - origin) / scale, to, d->saturation_current, boldly);
    if (reached == to) continue;
    voltage.v[s] = origin + scale * reached;
    is_close = is_close && std::abs(reached - to) < close;
  }
  return is_close;
}

}  // namespace spurcast::nodal
