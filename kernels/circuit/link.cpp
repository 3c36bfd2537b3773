#include "kernels/circuit/link.hpp"

#include <algorithm>

#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

// Stands for no resistance at all, which would leave the direct current, or that at a resonance, undetermined.
constexpr double least_resistance = 1e-7;

Complex lossy_impedance(const CoilModel& coil, double frequency) {
  const Complex z = coil.series_impedance(frequency);
  return {std::max(z.real(), least_resistance), z.imag()};
}

Complex inverse(Complex z) { return std::conj(z) * (1 / (z.real() * z.real() + z.imag() * z.imag())); }

SPURCAST_VECTORISED void fill_port(const std::array<Complex, 4>* __restrict terms, std::size_t count, double mutual,
                                   Complex* __restrict impedance, Complex* __restrict voltage) {
  for (std::size_t i = 0; i < count; ++i) {
    const Complex open = terms[i][0] - mutual * mutual * terms[i][1];
    const Complex divider = inverse(1.0 + open * terms[i][2]);
    impedance[i] = open * divider, voltage[i] = mutual * terms[i][3] * divider;
  }
}

struct Thevenin {
  Complex impedance;
  Complex gain;
};

// The source as the primary's series branch sees it.
Thevenin feed(const LinkParts& parts, double frequency) {
  const Complex series(parts.source.resistance,
                       std::isinf(parts.series_capacitance) ? 0 : -1 / (2 * pi * frequency * parts.series_capacitance));
  const Complex gain = inverse(1.0 + series * parts.primary.shunt_admittance(frequency));
  return {series * gain, gain};
}

}  // namespace

Complex Source::harmonic(int k) const {
  const double fundamental = square ? 4 / pi * amplitude : amplitude;
  const double own = k == 1 ? 1 : square && k % 2 == 1 ? (k % 4 == 1 ? 1.0 : -1.0) / k : 0;
  return fundamental * (own + (k < std::ssize(extra) ? extra[k] : 0));
}

bool Source::is_odd() const {
  for (std::size_t k = 0; k < extra.size(); k += 2) {
    if (extra[k] != 0.0) return false;
  }
  return true;
}

double LinkParts::resonant_series_capacitance() const {
  return 1 / (2 * pi * source.frequency * primary.impedance(source.frequency).imag());
}

double LinkParts::resonant_tuning_capacitance(const Load& load) const {
  return -inverse(secondary.impedance(source.frequency)).imag() / (2 * pi * source.frequency) - load.tuning_share;
}

double LinkParts::amplitude_for_current(double current) const {
  const Thevenin t = feed(*this, source.frequency);
  return current * std::abs((lossy_impedance(primary, source.frequency) + t.impedance) / t.gain) *
         (source.square ? pi / 4 : 1);
}

LinkCircuit::LinkCircuit(LinkParts parts, const Load& load)
    : parts_(std::move(parts)), load_conductance_(load.conductance), load_capacitance_(load.capacitance) {}

const LinkCircuit::Harmonic& LinkCircuit::at(int harmonic) {
  if (harmonic >= std::ssize(known_)) harmonics_.resize(2 * harmonic + 32), known_.resize(harmonics_.size());
  Harmonic& h = harmonics_[harmonic];
  if (known_[harmonic]) return h;
  known_[harmonic] = true;
  const double f = harmonic * parts_.source.frequency;
  h.secondary = lossy_impedance(parts_.secondary, f);
  h.shunt = parts_.secondary.shunt_admittance(f) +
            Complex(load_conductance_, 2 * pi * f * (parts_.tuning_capacitance + load_capacitance_));
  if (harmonic == 0) return h;
  const Thevenin t = feed(parts_, f);
  h.primary = lossy_impedance(parts_.primary, f);
  h.loop = inverse(h.primary + t.impedance);
  h.uncoupled = parts_.source.harmonic(harmonic) * t.gain * h.loop;
  h.coupling = Complex(0, 2 * pi * f) * parts_.primary.mutual_gain(f) * parts_.secondary.mutual_gain(f);
  return h;
}

void LinkCircuit::fill(double mutual, int first, int step, Port& port) {
  port.omega = 2 * pi * parts_.source.frequency;
  if (first != terms_first_ || step != terms_step_) terms_.clear();
  terms_first_ = first, terms_step_ = step;
  while (terms_.size() < port.voltage.size()) {
    const Harmonic& h = at(first + step * static_cast<int>(terms_.size()));
    terms_.push_back({h.secondary, h.coupling * h.coupling * h.loop, h.shunt, h.coupling * h.uncoupled});
  }
  fill_port(terms_.data(), port.voltage.size(), mutual, port.impedance.data(), port.voltage.data());
}

LinkPhasors LinkCircuit::phasors(double mutual, int harmonic, Complex secondary_voltage) {
  const Harmonic& h = at(harmonic);
  const Complex x = mutual * h.coupling;
  const Complex secondary = (secondary_voltage - x * h.uncoupled) * inverse(h.secondary - x * x * h.loop);
  const Complex primary = h.uncoupled - x * h.loop * secondary;
  return {h.primary * primary + x * secondary, primary, secondary};
}

double LinkCircuit::series_gain(double mutual, int harmonic) {
  const Harmonic& h = at(harmonic);
  return 1 / std::sqrt(std::norm(1.0 + (h.secondary - mutual * mutual * h.coupling * h.coupling * h.loop) * h.shunt));
}

}  // namespace spurcast
