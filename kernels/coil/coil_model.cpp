#include "kernels/coil/coil_model.hpp"

#include "kernels/numerics/interpolation.hpp"

namespace spurcast {

Complex MaterialTable::at(double hertz) const {
  return {over_log_frequency(frequency, real, hertz), -over_log_frequency(frequency, loss, hertz)};
}

MaterialTable ferrite_3c90() {
  return {{100e3, 200e3, 300e3, 400e3, 500e3, 600e3, 700e3, 800e3, 1000e3, 1200e3, 1500e3, 1800e3, 2000e3},
          {2211, 2232, 2273, 2336, 2428, 2553, 2709, 2861, 2967, 2772, 2059, 1191, 747},
          {18, 26, 39, 58, 89, 149, 266, 469, 1063, 1670, 2332, 2445, 2298}};
}

Complex CoreResponse::change(const MaterialTable& permeability, double frequency) const {
  if (part == 0 || permeability.real[0] == 1) return 0;
  const Complex susceptibility = permeability.at(frequency) - 1.0;
  return part * (susceptibility * (1 / (permeability.real[0] - 1) + demagnetisation) /
                     (1.0 + susceptibility * demagnetisation) -
                 1.0);
}

double Dowell::factor(double frequency) const {
  const double a = argument * std::sqrt(frequency);
  if (layers == 0 || a < 1e-2) return 1 + (layers == 0 ? 0 : (5 * layers * layers - 1) / 45 * std::pow(a, 4));
  const double proximity = 2 * (layers * layers - 1) / 3;
  if (a > 40) return a * (1 + proximity);
  // The thesis prints a plus in the first denominator.
  return a * ((std::sinh(2 * a) + std::sin(2 * a)) / (std::cosh(2 * a) - std::cos(2 * a)) +
              proximity * (std::sinh(a) - std::sin(a)) / (std::cosh(a) + std::cos(a)));
}

Complex CoilModel::series_impedance(double frequency) const {
  const double omega = 2 * pi * frequency;
  Complex z(dc_resistance * dowell.factor(frequency), omega * dc_inductance);
  if (std::isnan(given_resistance) || std::isnan(given_inductance)) {
    for (const LadderSection& section : ladder) {
      const double x = omega * section.time_constant;
      z += section.resistance * x * x / (1 + x * x) * Complex(1, -x);
    }
    Complex core = Complex(0, omega) * core_inductance.change(permeability, frequency);
    if (steinmetz_resistance > 0) core.real(steinmetz_resistance * std::pow(frequency, steinmetz_exponent));
    z += core + radiation_resistance * std::pow(frequency, 4);
  }
  if (!std::isnan(given_resistance)) z.real(given_resistance);
  if (!std::isnan(given_inductance)) z.imag(omega * given_inductance);
  return z;
}

Complex CoilModel::shunt_admittance(double frequency) const {
  const Complex gain =
      enamel_share > 0 ? std::pow(permittivity.at(frequency) / permittivity.real[0], enamel_share) : 1.0;
  const Complex admittance = Complex(0, 2 * pi * frequency * capacitance) * gain;
  return std::isinf(parallel_resistance) ? admittance : Complex(1 / parallel_resistance, admittance.imag());
}

double CoilModel::self_resonance() const {
  if (std::isnan(low_frequency_inductance())) return NAN;
  if (!(capacitance > 0)) return HUGE_VAL;
  const auto inductive = [&](double f) { return (1.0 / series_impedance(f) + shunt_admittance(f)).imag() < 0; };
  double low = 1e-3 / (2 * pi * std::sqrt(low_frequency_inductance() * capacitance));
  if (!inductive(low)) return HUGE_VAL;
  for (int step = 0; step < 60 && inductive(2 * low); ++step) low *= 2;
  double high = 2 * low;
  for (int step = 0; step < 45; ++step) (inductive((low + high) / 2) ? low : high) = (low + high) / 2;
  return low;
}

}  // namespace spurcast
