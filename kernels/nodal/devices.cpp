#include "kernels/nodal/devices.hpp"

#include <algorithm>

namespace spurcast::nodal {
namespace {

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

}  // namespace

void evaluate(const Device& device, Tangent& tangent, LoadSamples& room) {
  if (const auto* ideal = std::get_if<IdealDiode>(&device.model)) return evaluate_ideal(*ideal, tangent);
  if (const auto* smooth = std::get_if<Switch>(&device.model)) return evaluate_switch(*smooth, tangent);
  if (const auto* load = std::get_if<LoadRef>(&device.model)) return evaluate_load(**load, tangent, room);
  tangent.current = tangent.conductance * tangent.voltage;
}

}  // namespace spurcast::nodal
