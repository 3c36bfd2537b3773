// The sum of all ways from the circuit to the rod at one harmonic, equation (128) of Oleszek (2021), in SI.
#pragma once

#include <array>
#include <cmath>

#include "kernels/numerics/constants.hpp"

namespace spurcast {

// The harness, the primary and the secondary by their capacitances to the rod; then the same by their mutuals.
inline constexpr std::size_t path_count = 6;
using PathValues = std::array<double, path_count>;

// Without std::abs's care for overflow, which costs more than all else here.
inline double magnitude(Complex z) { return std::sqrt(z.real() * z.real() + z.imag() * z.imag()); }

// In dBuV/m, of an rms field.
inline double field_level(double field) {
  return field > 0 ? 120 + 20 / std::numbers::ln10 * std::log(field) : field == 0 ? -HUGE_VAL : NAN;
}

// Peak phasors: the primary's and the secondary's voltage, then their currents.
using Signals = std::array<Complex, 4>;

struct PathSum {
  double field = 0;  // V/m, rms
  double bound = 0;
  PathValues sizes{};
};

struct PathGains {
  Complex capacitive, inductive;  // V/m for each volt and farad, and for each ampere and henry
  double common_mode = 0;         // the harness's voltage over the primary's
  // Measured, rms. They have no phase, so they add at their worst.
  double harness_voltage = 0, harness_current = 0;

  PathSum sum(const PathValues& coupling, const Signals& s) const {
    constexpr double rms = std::numbers::sqrt2 / 2;
    if (s == Signals{} && harness_voltage == 0 && harness_current == 0) return {};
    const double by_voltage = magnitude(capacitive), by_current = magnitude(inductive);
    const double primary = rms * by_voltage * magnitude(s[0]);
    const double measured = coupling[0] * by_voltage * harness_voltage;
    PathSum found;
    found.sizes = {coupling[0] * std::abs(common_mode) * primary + measured,
                   coupling[1] * primary,
                   coupling[2] * rms * by_voltage * magnitude(s[1]),
                   std::abs(coupling[3]) * by_current * harness_current,
                   std::abs(coupling[4]) * rms * by_current * magnitude(s[2]),
                   std::abs(coupling[5]) * rms * by_current * magnitude(s[3])};
    const Complex charge = (coupling[0] * common_mode + coupling[1]) * s[0] + coupling[2] * s[1];
    found.field = rms * magnitude(capacitive * charge + inductive * (coupling[4] * s[2] + coupling[5] * s[3])) +
                  measured + found.sizes[3];
    for (const double size : found.sizes) found.bound += size;
    return found;
  }
};

}  // namespace spurcast
