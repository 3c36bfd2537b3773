#include "kernels/nodal/devices.hpp"

#include <algorithm>
#include <numbers>

#include "kernels/numerics/vectorised.hpp"

namespace spurcast::nodal {
namespace {

constexpr double least_conductance = 1e-12;  // SPICE's GMIN, across each junction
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

// The diode of SPICE 3.
SPURCAST_VECTORISED void evaluate_junction(const Junction& d, Tangent& t) {
  const double forward_gain = 1 / d.thermal_voltage;
  const double corner = d.linear_share * d.potential;
  const auto exponent_of = [&](double v) {
    return v < -d.knee ? (-d.knee - v) / d.breakdown_voltage_scale : v * forward_gain;
  };
  const auto held = [](double x) { return std::clamp(x, -3.0, highest_exponent); };
  const Stages exponent = {{exponent_of(t.voltage[0]), exponent_of(t.voltage[1]), exponent_of(t.voltage[2]), 0}};
  const Stages rise = exponential({Stages::Vector{held(exponent[0]), held(exponent[1]), held(exponent[2]), 0}});
  std::array<double, stage_count> currents{};
  std::array<double, stage_count> slopes{};
  for (int s = 0; s < stage_count; ++s) {
    const double v = t.voltage[s];
    const double grown = d.saturation_current * rise[s];
    const double extended = grown * (1 + std::max(exponent[s] - highest_exponent, 0.0));
    if (v < -d.knee) {
      currents[s] = -extended;
      slopes[s] = grown / d.breakdown_voltage_scale;
    } else if (exponent[s] >= -3) {
      currents[s] = extended - d.saturation_current;
      slopes[s] = grown * forward_gain;
    } else {
      const double inverse = 1 / v;
      const double ratio = 3 / std::numbers::e * d.thermal_voltage * inverse;
      const double cube = ratio * ratio * ratio;
      currents[s] = -d.saturation_current * (1 + cube);
      slopes[s] = 3 * d.saturation_current * cube * inverse;
    }
    if (d.recombination_current > 0 || std::isfinite(d.injection_current))
      add_pspice_terms(d, v, currents[s], slopes[s]);
  }
  const Stages current = {{currents[0], currents[1], currents[2], 0}};
  const Stages slope = {{slopes[0], slopes[1], slopes[2], 0}};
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
  constexpr double small_move = 0.1;
  constexpr double conducting = 2;
  constexpr double modest_current = 1e-3;  // no tangent at less than this can do harm
  const double move = to - from;
  if (move < -small_move && boldly && from > conducting) {
    if (move > -1) return std::max(from + std::log1p(move), std::min(to, 0.0));
    return move > -4 ? std::min(to, 0.0) : to;  // a long way down is the work of a voltage, and not of a current
  }
  if (move < small_move || to < conducting) return to;
  const double base = std::max(from, std::log1p(modest_current / saturation_current));
  return to > base ? base + std::log1p(to - base) : to;
}

}  // namespace

void evaluate(const Device& device, Tangent& tangent, LoadSamples& room) {
  if (const auto* junction = std::get_if<Junction>(&device.model)) return evaluate_junction(*junction, tangent);
  if (const auto* ideal = std::get_if<IdealDiode>(&device.model)) return evaluate_ideal(*ideal, tangent);
  if (const auto* smooth = std::get_if<Switch>(&device.model)) return evaluate_switch(*smooth, tangent);
  if (const auto* load = std::get_if<LoadRef>(&device.model)) return evaluate_load(**load, tangent, room);
  tangent.current = tangent.conductance * tangent.voltage;
}

bool approach(const Device& device, const Stages& wanted, bool boldly, Stages& voltage) {
  constexpr double close = 0.03;
  const auto* d = std::get_if<Junction>(&device.model);
  const Stages last = voltage;
  voltage = wanted;
  if (d == nullptr) return true;
  bool is_close = true;
  for (int s = 0; s < stage_count; ++s) {
    const bool is_forward = std::max(wanted[s], last[s]) > 0 && wanted[s] >= -d->knee;
    if (!is_forward && std::min(wanted[s], last[s]) >= -d->knee) continue;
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
