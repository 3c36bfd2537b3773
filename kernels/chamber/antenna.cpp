#include "kernels/chamber/antenna.hpp"

#include <cmath>

#include "kernels/numerics/interpolation.hpp"

namespace spurcast {
namespace {

Complex own_impedance(const Antenna& antenna, double omega) {
  return {0, omega * antenna.inductance - 1 / (omega * antenna.capacitance)};
}

// The preamplifier's voltage over the antenna's open-circuit voltage.
Complex divider(const Antenna& antenna, double omega) {
  const Complex input_admittance(1 / antenna.input_resistance, omega * antenna.input_capacitance);
  return 1.0 / (1.0 + own_impedance(antenna, omega) * input_admittance);
}

}  // namespace

double LevelCurve::at(double hertz) const { return over_log_frequency(frequency, level, hertz); }

Complex Antenna::inductive(double frequency) const {
  return Complex(0, -2 * pi * frequency) * divider(*this, 2 * pi * frequency);
}

Complex Antenna::capacitive(double frequency) const {
  const double omega = 2 * pi * frequency;
  return charged_at_terminal ? -inductive(frequency) * own_impedance(*this, omega)
                             : divider(*this, omega) / capacitance;
}

double Antenna::factor(double frequency) const {
  if (!calibration.empty()) return std::pow(10, calibration.at(frequency) / 20);
  return 1 / (effective_height * std::abs(divider(*this, 2 * pi * frequency)));
}

double thin_antenna_inductance(double height, double radius) {
  return mu0 / (2 * pi) * height * std::acosh(height / radius);
}

double thin_antenna_capacitance(double height, double radius) {
  return 2 * pi * epsilon0 * height / (std::log(height / radius) - 1);
}

}  // namespace spurcast
