// The sum of all ways from the circuit to the antenna at one frequency: equation (128) of Oleszek (2021), in SI.
// It runs for each harmonic of each pose, so it is inline. kernels/chamber/path_lanes.hpp has it for many poses.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>

#include "models/chamber/paths.hpp"
#include "models/chamber/response.hpp"
#include "models/link/spectrum.hpp"

namespace spurcast {

// In dBuV/m, of an rms field in V/m.
inline double field_level(double field) {
  constexpr double one_volt = 120;
  if (field > 0) return one_volt + 20 / std::numbers::ln10 * std::log(field);
  return field == 0 ? -HUGE_VAL : NAN;
}

// By their bits, without the branches of ten comparisons.
inline bool is_silent(const LinkSignals& signals) {
  const auto bits = [](Complex z) {
    return std::bit_cast<std::uint64_t>(z.real()) | std::bit_cast<std::uint64_t>(z.imag());
  };
  const std::uint64_t all = bits(signals.primary_voltage) | bits(signals.secondary_voltage) |
                            bits(signals.primary_current) | bits(signals.secondary_current) |
                            bits(signals.primary_common_mode);
  return all << 1 == 0;  // without the signs, for -0
}

// Rms fields in V/m.
struct PathSum {
  double field = 0;  // of the phasors' sum
  double bound = 0;  // the sum of the sizes
  PathValues sizes;
};

// What a coil's grounding and its higher resonances make of its two paths.
struct CoilGains {
  Complex potential = 1;  // at which it stands, over its terminal voltage
  Complex lever = 0;      // its electric dipole for each volt, over its capacitance in free space; in metres
  Complex moment = 1;     // its magnetic moment for each ampere, over that at low frequency
  // Its potential counts from the mean of its terminals, so it stands at a driver's common mode besides.
  bool is_balanced = false;
};

struct PathGains {
  Complex capacitive;      // V/m for each volt and farad
  Complex inductive;       // V/m for each ampere and henry
  double common_mode = 0;  // the harness's voltage over the primary's
  // Measured, rms. They have no phase, so they add at their worst.
  double harness_voltage = 0;
  double harness_current = 0;
  // Only where `is_refined` do the four after it differ from their defaults.
  bool is_refined = false;
  bool follows_driver = false;  // the harness has the driver's own common mode, in place of that ratio
  std::optional<HarnessGains> harness;
  CoilGains primary;
  CoilGains secondary;

  // Peak phasors in V/m, without the measured sources.
  struct PathFields {
    Complex harness;
    Complex primary_electric;
    Complex secondary_electric;
    Complex primary_magnetic;
    Complex secondary_magnetic;

    Complex total() const {
      return harness + primary_electric + secondary_electric + primary_magnetic + secondary_magnetic;
    }
  };
  PathFields fields(const PathValues& path, const LinkSignals& signals) const;
  Complex field(const PathValues& path, const LinkSignals& signals) const { return fields(path, signals).total(); }

  // The link's common-mode voltage on the harness.
  Complex harness_drive(const LinkSignals& signals) const {
    return follows_driver ? signals.primary_common_mode : common_mode * signals.primary_voltage;
  }
  bool has_measured_source() const { return harness_voltage != 0 || harness_current != 0; }

  PathSum sum(const PathValues& path, const LinkSignals& signals) const {
    if (is_silent(signals) && !has_measured_source()) return {};
    if (is_refined) return refined_sum(path, signals);
    const double by_voltage = size_of(capacitive);
    const double by_current = size_of(inductive);
    const double by_primary_voltage = rms * by_voltage * size_of(signals.primary_voltage);
    const double by_harness_voltage = path.harness_capacitance * by_voltage * harness_voltage;
    const PathValues sizes{
        .harness_capacitance =
            path.harness_capacitance * std::abs(common_mode) * by_primary_voltage + by_harness_voltage,
        .primary_capacitance = path.primary_capacitance * by_primary_voltage,
        .secondary_capacitance = path.secondary_capacitance * rms * by_voltage * size_of(signals.secondary_voltage),
        .harness_mutual = std::abs(path.harness_mutual) * by_current * harness_current,
        .primary_mutual = std::abs(path.primary_mutual) * rms * by_current * size_of(signals.primary_current),
        .secondary_mutual = std::abs(path.secondary_mutual) * rms * by_current * size_of(signals.secondary_current)};
    const Complex charge =
        (path.harness_capacitance * common_mode + path.primary_capacitance) * signals.primary_voltage +
        path.secondary_capacitance * signals.secondary_voltage;
    const Complex flux =
        path.primary_mutual * signals.primary_current + path.secondary_mutual * signals.secondary_current;
    return {.field = rms * size_of(capacitive * charge + inductive * flux) + by_harness_voltage + sizes.harness_mutual,
            .bound = total_of(sizes),
            .sizes = sizes};
  }

 private:
  static constexpr double rms = std::numbers::sqrt2 / 2;

  PathSum refined_sum(const PathValues& path, const LinkSignals& signals) const;
  static double total_of(const PathValues& sizes) {
    return sizes.harness_capacitance + sizes.primary_capacitance + sizes.secondary_capacitance + sizes.harness_mutual +
           sizes.primary_mutual + sizes.secondary_mutual;
  }
  // Without std::abs's care for overflow, which costs more than all else here.
  static double size_of(Complex z) { return std::sqrt(z.real() * z.real() + z.imag() * z.imag()); }
};

}  // namespace spurcast
