#include "kernels/metrology/compensation.hpp"

#include <cmath>

namespace spurcast {
namespace {

// Of an input's uncertainty: small enough for a derivative, and far above rounding.
constexpr double difference_step = 1e-3;
constexpr double milliwatt = 1e-3;

// (62)
Complex excitation(const Reading& reading) {
  const double lag = reading.generator_phase + reading.path_phase;
  return reading.turns_ratio * reading.generator_voltage * std::polar(reading.path_gain, -lag * pi / 180);
}

// The generator's, seen through the transformer.
double source_resistance(const Reading& reading) {
  return reading.turns_ratio * reading.turns_ratio * reading.generator_resistance;
}

// (63), where only the two generators are correlated.
double combined_uncertainty(const Reading& parts, const InputUncertainties& uncertainties) {
  double variance = 2 * (uncertainties.voltage_correlation * parts.generator_voltage * parts.compensation_voltage +
                         uncertainties.phase_correlation * parts.generator_phase * parts.compensation_phase);
  for (const auto input : reading_inputs) variance += parts.*input * parts.*input;
  return std::sqrt(variance < 0 ? 0 : variance);  // fmax would turn a NaN into 0
}

}  // namespace

// The load's current is the sum of those that leave the splitter's node through its two arms.
Complex read_impedance(const Reading& reading) {
  const double to_analyser = reading.second_splitter + reading.analyser_resistance;
  const double to_compensator = reading.first_splitter + reading.range_resistance + reading.compensator_resistance;
  const double node_voltage = std::sqrt(milliwatt * std::pow(10, reading.unbalance / 10) * reading.analyser_resistance);
  const Complex compensation = std::polar(reading.compensation_voltage, reading.compensation_phase * pi / 180);
  const Complex current = node_voltage / to_analyser + (node_voltage + compensation) / to_compensator;
  return (excitation(reading) - node_voltage) / current - source_resistance(reading);
}

double load_voltage(const Reading& reading, Complex impedance) {
  return std::abs(excitation(reading) * impedance / (read_impedance(reading) + source_resistance(reading)));
}

Complex parallel_impedance(double resistance, double capacitance, double frequency) {
  return 1.0 / Complex(1 / resistance, 2 * pi * frequency * capacitance);
}

Equivalents equivalents(Complex impedance, double frequency) {
  const Complex admittance = 1.0 / impedance;
  return {.magnitude = std::abs(impedance),
          .angle = std::arg(impedance) * 180 / pi,
          .resistance = 1 / admittance.real(),
          .capacitance = admittance.imag() / (2 * pi * frequency)};
}

// The loop's whole impedance, the source's included, reads in proportion to the excitation.
Reading with_calibrated_path(const Reading& reading, const Reference& reference) {
  const double source = source_resistance(reference.reading);
  const Complex factor = (reference.actual + source) / (read_impedance(reference.reading) + source);
  Reading calibrated = reading;
  calibrated.path_gain *= std::abs(factor);
  calibrated.path_phase -= std::arg(factor) * 180 / pi;
  return calibrated;
}

// Lagrange's polynomial through the pairs of what a reference reads and what it is.
Complex corrected(Complex impedance, std::span<const Reference> references) {
  if (references.empty()) return impedance;
  Complex sum = 0;
  for (const Reference& own : references) {
    Complex term = own.actual;
    for (const Reference& other : references) {
      if (&other == &own) continue;
      const Complex other_read = read_impedance(other.reading);
      term *= (impedance - other_read) / (read_impedance(own.reading) - other_read);
    }
    sum += term;
  }
  return sum;
}

// A contribution is the derivative times the input's uncertainty, by a central difference.
Budget budget(const Reading& reading, const InputUncertainties& uncertainties, std::span<const Reference> references) {
  Budget found;
  for (const auto input : reading_inputs) {
    for (const double side : {1.0, -1.0}) {
      Reading moved = reading;
      moved.*input += side * difference_step * uncertainties.standard.*input;
      const Equivalents result = equivalents(corrected(read_impedance(moved), references), moved.frequency);
      for (std::size_t k = 0; k < equivalent_terms.size(); ++k) {
        found.contributions[k].*input += side * result.*equivalent_terms[k] / (2 * difference_step);
      }
    }
  }
  for (std::size_t k = 0; k < equivalent_terms.size(); ++k) {
    found.combined.*equivalent_terms[k] = combined_uncertainty(found.contributions[k], uncertainties);
  }
  return found;
}

// The splitter sends half of the current to the analyser.
double spur_current(double power, double resistance) { return 2 * std::sqrt(2 * power / resistance); }

double measured_mutual(double feedback_resistance, double feedback_voltage, double secondary_voltage,
                       double frequency) {
  return feedback_resistance * secondary_voltage / (2 * pi * frequency * feedback_voltage);
}

}  // namespace spurcast
