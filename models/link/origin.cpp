#include "models/link/origin.hpp"

#include "kernels/circuit/windings.hpp"

namespace spurcast {

LineOrigin::LineOrigin(DrivenLink link) : link_(std::move(link)) {
  if (link_.load && !nodal::is_linear(*link_.load)) link_.load.reset();
  const LinkSignals& carrier = link_.carrier;
  if (carrier.secondary_voltage == Complex()) return;
  carrier_admittance_ = -carrier.secondary_current / carrier.secondary_voltage -
                        link_.parts.secondary.shunt_admittance(link_.parts.source.frequency);
}

nodal::PinResponse LineOrigin::driver_response(double frequency) {
  if (!link_.driver) return {link_topology(link_.parts).feed_impedance(frequency), 0};
  // A telegram has thousands of lines in the receiver's filter, and a netlist changes little between neighbours.
  constexpr double steps_to_carrier = 64;
  const double step = link_.parts.source.frequency / steps_to_carrier;
  const double near = step * std::max(1.0, std::round(frequency / step));
  const auto [entry, is_new] = known_responses_.try_emplace(near);
  if (is_new) entry->second = nodal::small_signal_response(*link_.driver, near);
  return entry->second;
}

Complex LineOrigin::load_admittance(double frequency) const {
  if (link_.load) {
    return Complex(0, 2 * pi * frequency * link_.parts.tuning_capacitance) +
           1.0 / nodal::small_signal_response(*link_.load, frequency).voltage;
  }
  // A resistor, across a capacitor or an inductor.
  const double ratio = frequency / link_.parts.source.frequency;
  const double susceptance = carrier_admittance_.imag();
  return {carrier_admittance_.real(), susceptance > 0 ? susceptance * ratio : susceptance / ratio};
}

// With Z the windings' matrix, the currents flow into them: U1 = Z11 I1 + Z12 I2 and U2 = Z12 I1 + Z22 I2. The driver
// at rest gives U1 = -Zd I1, and the load I2 = J - Y U2, where J is its own current.
LinkSignals LineOrigin::of_load(double frequency, const LinkSignals& line) {
  const TwoPort windings = windings_at(link_.parts, frequency);
  const Complex transfer = link_.mutual * windings.transfer;
  const nodal::PinResponse driver = driver_response(frequency);
  const Complex primary_shunt = link_.parts.primary.shunt_admittance(frequency);
  const Complex across_primary = driver.voltage / (1.0 + driver.voltage * primary_shunt);
  const Complex across_secondary = load_admittance(frequency) + link_.parts.secondary.shunt_admittance(frequency);

  const Complex own_current = line.secondary_current + across_secondary * line.secondary_voltage;
  const Complex current_ratio = -transfer / (windings.primary + across_primary);
  const Complex into_secondary = windings.secondary + transfer * current_ratio;
  LinkSignals part;
  part.secondary_current = own_current / (1.0 + across_secondary * into_secondary);
  part.secondary_voltage = into_secondary * part.secondary_current;
  part.primary_current = current_ratio * part.secondary_current;
  part.primary_voltage = -across_primary * part.primary_current;
  part.primary_common_mode = -driver.common_mode * (part.primary_current + primary_shunt * part.primary_voltage);
  return part;
}

}  // namespace spurcast
