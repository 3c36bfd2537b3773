#include "kernels/metrology/bridged_tee.hpp"

namespace spurcast {

BridgedTee::BridgedTee(double centre, double bandwidth, double r, double quality)
    : resistance(r),
      series_inductance(r / (2 * pi * bandwidth)),
      series_capacitance(bandwidth / (2 * pi * centre * centre * r)),
      shunt_inductance(bandwidth * r / (2 * pi * centre * centre)),
      shunt_capacitance(1 / (2 * pi * bandwidth * r)),
      loss_rate(2 * pi * centre / quality) {}

std::array<Complex, 2> BridgedTee::scattering(double frequency, int stages) const {
  const Complex s(0, 2 * pi * frequency);
  const Complex series = ((s + loss_rate) * series_inductance + 1.0 / (s * series_capacitance)) / resistance;
  const Complex shunt = (1.0 / ((s + loss_rate) * shunt_inductance) + s * shunt_capacitance) * resistance;
  // A symmetric network's reflections with both ports driven alike, and oppositely.
  const Complex even = 1.0 / (1.0 + shunt), odd = -1.0 / (1.0 + series);
  const Complex reflected = (even + odd) / 2.0, passed = (even - odd) / 2.0;
  std::array<Complex, 2> all = {0, 1};
  for (int k = 0; k < stages; ++k) {
    const Complex echo = 1.0 / (1.0 - reflected * all[0]);
    all = {reflected + passed * passed * all[0] * echo, passed * all[1] * echo};
  }
  return all;
}

}  // namespace spurcast
