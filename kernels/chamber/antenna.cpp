#include "kernels/chamber/antenna.hpp"

#include "kernels/numerics/interpolation.hpp"

namespace spurcast {
namespace {

Complex rod_impedance(const Antenna& a, double omega) {
  return {0, omega * a.inductance - 1 / (omega * a.capacitance)};
}

Complex divider(const Antenna& a, double omega) {
  return 1.0 / (1.0 + rod_impedance(a, omega) * Complex(1 / a.input_resistance, omega * a.input_capacitance));
}

}  // namespace

double LevelCurve::at(double hertz) const { return over_log_frequency(frequency, level, hertz); }

Complex Antenna::inductive(double frequency) const {
  return Complex(0, -2 * pi * frequency) * divider(*this, 2 * pi * frequency);
}

Complex Antenna::capacitive(double frequency) const {
  const double omega = 2 * pi * frequency;
  return charged_at_terminal ? -inductive(frequency) * rod_impedance(*this, omega)
                             : divider(*this, omega) / capacitance;
}

double Antenna::factor(double frequency) const {
  if (!calibration.level.empty()) return std::pow(10, calibration.at(frequency) / 20);
  return 1 / (effective_height * std::abs(divider(*this, 2 * pi * frequency)));
}

double thin_rod_inductance(double height, double radius) {
  return mu0 / (2 * pi) * height * std::acosh(height / radius);
}

double thin_rod_capacitance(double height, double radius) {
  return 2 * pi * epsilon0 * height / (std::log(height / radius) - 1);
}

double loop_field(double moment, double frequency, double distance) {
  const double wavelength = speed_of_light / frequency;
  return mu0 * speed_of_light * pi * moment / (wavelength * wavelength * distance) *
         std::hypot(1, wavelength / (2 * pi * distance));
}

std::vector<Band> cispr25_bands(int limit_class) {
  // LW and MW are table 1 of the thesis; SW and CB are from a public transcription of the standard.
  const auto band = [&](const char* name, double from, double to, double peak, double per_class) {
    const double level = peak + per_class * (5 - limit_class);
    return Band{name, from, to, {level, level - 13, level - 20}};
  };
  return {band("LW", 150e3, 300e3, 46, 10), band("MW", 530e3, 1.8e6, 40, 8), band("SW", 5.9e6, 6.2e6, 40, 6),
          band("CB", 26e6, 28e6, 40, 6)};
}

const Band* find_band(const std::vector<Band>& bands, double frequency) {
  const Band* found = nullptr;
  for (const Band& band : bands) {
    const bool inside = frequency >= band.from * (1 - 1e-12) && frequency <= band.to * (1 + 1e-12);
    if (inside && (found == nullptr || band.lowest() < found->lowest())) found = &band;
  }
  return found;
}

}  // namespace spurcast
