#include "kernels/metrology/bridged_tee.hpp"

namespace spurcast {

// Equations (48) to (51).
BridgedTee::BridgedTee(double centre, double bandwidth, double system_resistance, double quality)
    : resistance(system_resistance),
      series_inductance(resistance / (2 * pi * bandwidth)),
      series_capacitance(bandwidth / (2 * pi * centre * centre * resistance)),
      shunt_inductance(bandwidth * resistance / (2 * pi * centre * centre)),
      shunt_capacitance(1 / (2 * pi * bandwidth * resistance)),
      loss_rate(2 * pi * centre / quality) {}

Scattering BridgedTee::scattering(double frequency, int stages) const {
  const Complex s(0, 2 * pi * frequency);
  // The series branch's impedance and the shunt branch's admittance, both normalised.
  const Complex series = ((s + loss_rate) * series_inductance + 1.0 / (s * series_capacitance)) / resistance;
  const Complex shunt = (1.0 / ((s + loss_rate) * shunt_inductance) + s * shunt_capacitance) * resistance;
  // A symmetric network's reflections with both ports driven alike, and oppositely.
  const Complex even = 1.0 / (1.0 + shunt);
  const Complex odd = -1.0 / (1.0 + series);
  const Scattering one{(even + odd) / 2.0, (even - odd) / 2.0};

  Scattering cascade{0, 1};
  for (int k = 0; k < stages; ++k) {
    // The wave that runs to and fro between one more stage and those behind it sums to this.
    const Complex echo = 1.0 / (1.0 - one.reflected * cascade.reflected);
    cascade = {one.reflected + one.passed * one.passed * cascade.reflected * echo, one.passed * cascade.passed * echo};
  }
  return cascade;
}

}  // namespace spurcast
