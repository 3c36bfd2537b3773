#include "models/keyed/pose_classes.hpp"

#include <algorithm>
#include <cmath>

namespace spurcast {
namespace {

// Half of a step is the error. That of the phase turns the key's fifth harmonic by 0.06 rad against the driver's.
constexpr double phase_step = 0.025;
// Of M at the carrier, so 0.26 dB.
constexpr double fade_step = 0.06;
constexpr int most_fade_steps = 4;
constexpr double probed_harmonic = 5;
// Of a coil's own R, so 0.17 dB even where nothing else damps it.
constexpr double change_step = 0.04;
constexpr int most_change_steps = 2;

// How deep a field enters metal at this multiple of the carrier, over how deep it does at the carrier.
double skin_share(double harmonic) { return 1 / std::sqrt(std::max(harmonic, 1.0)); }

Complex transfer_of(const PoseClass& kind, double harmonic) {
  const double faded = (1 - skin_share(harmonic)) / (1 - skin_share(probed_harmonic));
  return skin_transfer(kind.phase * phase_step, harmonic) + kind.fade * fade_step * faded;
}

std::optional<int> steps_of(double value, double step, int most) {
  const double steps = std::round(value / step);
  return std::abs(steps) <= most ? std::optional(static_cast<int>(steps)) : std::nullopt;
}

std::optional<std::array<int, 2>> steps_of_change(Complex change, double resistance) {
  if (change == 0.0) return std::array{0, 0};
  const std::optional<int> real = steps_of(change.real(), change_step * resistance, most_change_steps);
  const std::optional<int> imaginary = steps_of(change.imag(), change_step * resistance, most_change_steps);
  if (!real || !imaginary) return std::nullopt;
  return std::array{*real, *imaginary};
}

Complex change_of(const std::array<int, 2>& steps, double resistance, double harmonic) {
  return change_step * resistance * Complex(steps[0], steps[1] * harmonic);
}

}  // namespace

// Metal's surface impedance has equal R and X, which grow as the root of the frequency. So its part of M is a multiple
// of (1 - j) times the skin depth, and the phase at the carrier gives that multiple.
Complex skin_transfer(double phase, double harmonic) {
  return std::polar(1.0, phase) + Complex(1, -1) * std::sin(phase) * (1 - skin_share(harmonic));
}

std::optional<PoseClasses::Place> PoseClasses::place(double mutual, const Windings& posed) const {
  if (!posed) return Place{.mutual = mutual};
  const TwoPort at_carrier = posed(carrier_);
  const auto primary = steps_of_change(at_carrier.primary, primary_resistance_);
  const auto secondary = steps_of_change(at_carrier.secondary, secondary_resistance_);
  const double size = std::copysign(std::abs(at_carrier.transfer), at_carrier.transfer.real());
  if (!primary || !secondary || !std::isnormal(size)) return std::nullopt;
  PoseClass kind{.phase = static_cast<int>(std::lround(std::arg(at_carrier.transfer / size) / phase_step)),
                 .primary = *primary,
                 .secondary = *secondary};
  const Complex missed = posed(probed_harmonic * carrier_).transfer / size - transfer_of(kind, probed_harmonic);
  const std::optional<int> fade = steps_of(missed.real(), fade_step, most_fade_steps);
  if (!fade || std::abs(missed.imag()) > fade_step) return std::nullopt;
  kind.fade = *fade;
  return Place{kind, mutual * size};
}

SharedPose PoseClasses::shared(const PoseClass& kind) const {
  if (kind == PoseClass{}) return {};
  return {kind, [classes = *this, kind](double frequency) {
            const double harmonic = frequency / classes.carrier_;
            return TwoPort{change_of(kind.primary, classes.primary_resistance_, harmonic),
                           change_of(kind.secondary, classes.secondary_resistance_, harmonic),
                           transfer_of(kind, harmonic)};
          }};
}

}  // namespace spurcast
