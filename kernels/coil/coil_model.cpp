#include "kernels/coil/coil_model.hpp"

#include "kernels/coil/turn_network.hpp"
#include "kernels/numerics/interpolation.hpp"

namespace spurcast {
namespace {

Complex computed_impedance(const CoilModel& coil, double frequency) {
  const double omega = 2 * pi * frequency;
  Complex z(coil.dc_resistance * coil.dowell.factor(frequency), omega * coil.dc_inductance);
  // Each section less its inductance, which dc_inductance holds already.
  for (const LadderSection& section : coil.ladder) {
    const double x = omega * section.time_constant;
    z += section.resistance * x * x / (1 + x * x) * Complex(1, -x);
  }
  Complex core = Complex(0, omega) * coil.core_inductance.change(coil.permeability, frequency);
  if (coil.steinmetz_resistance > 0) core.real(coil.core_resistance(frequency));
  for (const BodyMaterial& body : coil.body_materials)
    z += Complex(0, omega) * body.inductance.change(body.permeability, frequency);
  return z + (core + coil.radiated_resistance(frequency));
}

// What the permittivity's table makes of the capacitance.
Complex enamel_gain(const CoilModel& coil, double frequency) {
  const MaterialTable& enamel = coil.permittivity;
  return coil.enamel_share > 0 ? std::pow(enamel.at(frequency) / enamel.real[0], coil.enamel_share) : 1.0;
}

}  // namespace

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
  // Outside these the closed form cancels or overflows, and its limits hold.
  constexpr double thin = 1e-2;
  constexpr double thick = 40;
  if (layers == 0) return 1;
  const double a = argument * std::sqrt(frequency);
  if (a < thin) return 1 + (5 * layers * layers - 1) / 45 * std::pow(a, 4);
  const double proximity = 2 * (layers * layers - 1) / 3;
  if (a > thick) return a * (1 + proximity);
  // The thesis prints a plus in the first denominator.
  return a * ((std::sinh(2 * a) + std::sin(2 * a)) / (std::cosh(2 * a) - std::cos(2 * a)) +
              proximity * (std::sinh(a) - std::sin(a)) / (std::cosh(a) + std::cos(a)));
}

Complex CoilModel::series_impedance(double frequency) const {
  Complex z = 0;
  if (std::isnan(given_resistance) || std::isnan(given_inductance))
    z = fitted ? fitted->impedance(frequency) : computed_impedance(*this, frequency);
  if (!std::isnan(given_resistance)) z.real(given_resistance);
  if (!std::isnan(given_inductance)) z.imag(2 * pi * frequency * given_inductance);
  return z;
}

Complex CoilModel::shunt_admittance(double frequency) const {
  const double omega = 2 * pi * frequency;
  if (network) return network_response(frequency).shunt + (1 / parallel_resistance + omega * dielectric_loss);
  Complex admittance = Complex(0, omega * capacitance) * enamel_gain(*this, frequency);
  if (!std::isinf(parallel_resistance)) admittance.real(1 / parallel_resistance);
  if (dielectric_loss > 0) admittance += omega * dielectric_loss;
  return admittance;
}

NetworkResponse CoilModel::network_response(double frequency) const {
  if (frequency == 0) return {};
  if (network->table) return network->table(frequency);
  const Complex gain = enamel_gain(*this, frequency);
  return network->response(frequency, {.capacitance_gain = std::isinf(parallel_resistance) ? gain : gain.real(),
                                       .core_inductance = core_inductance.change(permeability, frequency),
                                       .core_moment = core_mutual.change(permeability, frequency)});
}

Complex CoilModel::mutual_gain(double frequency) const {
  return network ? material_gain(frequency) * network_response(frequency).resonant_gain : material_gain(frequency);
}

Complex CoilModel::material_gain(double frequency) const {
  Complex gain = 1.0 + core_mutual.change(permeability, frequency);
  for (const BodyMaterial& body : body_materials) gain += body.mutual.change(body.permeability, frequency);
  return gain;
}

Complex CoilModel::moment_gain(double frequency) const {
  if (ladder_moments.empty()) {
    if (!network) return 1;
    const NetworkResponse response = network_response(frequency);
    return material_gain(frequency) * response.resonant_gain * response.eddy_gain;
  }
  Complex gain = dc_moment;
  for (std::size_t k = 0; k < ladder_moments.size(); ++k) {
    const Complex x(0, 2 * pi * frequency * ladder[k].time_constant);
    gain += ladder_moments[k] * x / (1.0 + x);
  }
  return gain * mutual_gain(frequency);
}

double CoilModel::core_resistance(double frequency) const {
  if (steinmetz_resistance > 0) return steinmetz_resistance * std::pow(frequency, steinmetz_exponent);
  return -2 * pi * frequency * core_inductance.change(permeability, frequency).imag();
}

double CoilModel::low_frequency_inductance() const {
  if (!std::isnan(given_inductance)) return given_inductance;
  return fitted ? fitted->dc_inductance() : dc_inductance;
}

double CoilModel::low_frequency_resistance() const {
  if (!std::isnan(given_resistance)) return given_resistance;
  return fitted ? fitted->resistance : dc_resistance;
}

// The core's own demagnetisation makes it that much more linear than its material.
double CoilModel::core_distortion() const {
  if (!(flux_density_per_ampere > 0)) return 0;
  return material_distortion / (1 + core_mutual.demagnetisation * (permeability.real[0] - 1));
}

// From far below the resonance of L and C, by steps to the first change of sign, and then by bisection. With higher
// resonances the sign can change back within an octave.
double CoilModel::self_resonance() const {
  const double far_below = network ? 0.1 : 1e-3;
  const double step = network ? 1.2 : 2;
  const double across = network ? network->capacitance(0, 0) : capacitance;
  constexpr int most_steps = 60;
  constexpr int bisections = 45;
  if (std::isnan(low_frequency_inductance())) return NAN;
  if (!(across > 0)) return HUGE_VAL;
  const auto inductive = [&](double f) { return (1.0 / series_impedance(f) + shunt_admittance(f)).imag() < 0; };
  double low = far_below / (2 * pi * std::sqrt(low_frequency_inductance() * across));
  if (!inductive(low)) return HUGE_VAL;
  for (int taken = 0; taken < most_steps && inductive(step * low); ++taken) low *= step;
  double high = step * low;
  for (int taken = 0; taken < bisections; ++taken) {
    const double middle = (low + high) / 2;
    if (inductive(middle)) {
      low = middle;
    } else {
      high = middle;
    }
  }
  return low;
}

}  // namespace spurcast
