#include "kernels/metrology/compensation.hpp"

#include <cmath>

namespace spurcast {
namespace {

using namespace bench;

Complex excitation(const Reading& r) {
  return r[turns_ratio] * r[generator_voltage] *
         std::polar(r[path_gain], -(r[generator_phase] + r[path_phase]) * pi / 180);
}

double source_resistance(const Reading& r) { return r[turns_ratio] * r[turns_ratio] * r[generator_resistance]; }

}  // namespace

Complex read_impedance(const Reading& r) {
  const double analyser = r[second_splitter] + r[analyser_resistance];
  const double compensator = r[first_splitter] + r[range_resistance] + r[compensator_resistance];
  const double node = std::sqrt(1e-3 * std::pow(10, r[unbalance] / 10) * r[analyser_resistance]);
  const Complex current =
      node / analyser + (node + std::polar(r[compensation_voltage], r[compensation_phase] * pi / 180)) / compensator;
  return (excitation(r) - node) / current - source_resistance(r);
}

double load_voltage(const Reading& r, Complex impedance) {
  return std::abs(excitation(r) * impedance / (read_impedance(r) + source_resistance(r)));
}

Complex parallel_impedance(double resistance, double capacitance, double f) {
  return 1.0 / Complex(1 / resistance, 2 * pi * f * capacitance);
}

Equivalents equivalents(Complex impedance, double f) {
  const Complex admittance = 1.0 / impedance;
  return {std::abs(impedance), std::arg(impedance) * 180 / pi, 1 / admittance.real(), admittance.imag() / (2 * pi * f)};
}

void calibrate_path(const Reference& reference, Reading& reading) {
  const double source = source_resistance(reference.reading);
  const Complex factor = (reference.actual + source) / (read_impedance(reference.reading) + source);
  reading[path_gain] *= std::abs(factor);
  reading[path_phase] -= std::arg(factor) * 180 / pi;
}

Complex corrected(Complex impedance, std::span<const Reference> references) {
  Complex sum = references.empty() ? impedance : 0;
  for (const Reference& own : references) {
    Complex term = own.actual;
    for (const Reference& other : references) {
      if (&other != &own)
        term *=
            (impedance - read_impedance(other.reading)) / (read_impedance(own.reading) - read_impedance(other.reading));
    }
    sum += term;
  }
  return sum;
}

Budget budget(const Reading& reading, const Reading& uncertainties, double voltage_correlation,
              double phase_correlation, std::span<const Reference> references) {
  constexpr double step = 1e-3;
  Budget found;
  for (int j = 0; j < inputs; ++j) {
    for (const double side : {1.0, -1.0}) {
      Reading moved = reading;
      moved[j] += side * step * uncertainties[j];
      const Equivalents y = equivalents(corrected(read_impedance(moved), references), moved[frequency]);
      for (std::size_t k = 0; k < y.size(); ++k) found.contributions[k][j] += side * y[k] / (2 * step);
    }
  }
  for (std::size_t k = 0; k < found.combined.size(); ++k) {
    const Reading& c = found.contributions[k];
    double variance = 2 * (voltage_correlation * c[generator_voltage] * c[compensation_voltage] +
                           phase_correlation * c[generator_phase] * c[compensation_phase]);
    for (const double part : c) variance += part * part;
    found.combined[k] = std::sqrt(variance < 0 ? 0 : variance);  // fmax would turn a NaN into 0
  }
  return found;
}

double spur_current(double power, double resistance) { return 2 * std::sqrt(2 * power / resistance); }

double measured_mutual(double feedback_resistance, double feedback_voltage, double secondary_voltage, double f) {
  return feedback_resistance * secondary_voltage / (2 * pi * f * feedback_voltage);
}

}  // namespace spurcast
