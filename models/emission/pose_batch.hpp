// What FieldMeter::read gives for one pose, for some dozens at a time and several times as fast.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "kernels/chamber/path_lanes.hpp"
#include "models/emission/emission.hpp"

namespace spurcast {

// No pose's reading depends on the others in its batch.
class PoseBatch {
 public:
  static constexpr std::size_t most_poses = lanes::most_poses;

  // couplings_of(pose) gives its PathValues, and signals_of(pose, harmonic) its LinkSignals. take(harmonic, sums) gets
  // what all poses come to, which is lanes::silence() itself where none has a source. Returns each pose's worst margin.
  template <class CouplingsOf, class SignalsOf, class Take>
  std::span<const WorstMargin> read(const FieldMeter& meter, std::size_t poses, CouplingsOf couplings_of,
                                    SignalsOf signals_of, Take take) {
    const std::span<WorstMargin> worst(worst_.data(), poses);
    std::ranges::fill(worst, WorstMargin());
    for (std::size_t pose = 0; pose < poses; ++pose) set_couplings(pose, couplings_of(pose));
    for (std::size_t harmonic = 0; harmonic < meter.channels().size(); ++harmonic) {
      const PathGains& gains = meter.gains(harmonic);
      const Channel channel = meter.channels()[harmonic];
      std::size_t silent = 0;
      while (silent < poses && is_silent(signals_of(silent, harmonic))) ++silent;
      const bool has_source = silent < poses || gains.has_measured_source();  // half of all harmonics have none
      if (has_source) {
        for (std::size_t pose = 0; pose < poses; ++pose) set_signals(pose, gains, signals_of(pose, harmonic));
        lanes::sum_paths(factors_of(gains), sources_, poses, sums_);
      }
      const lanes::Sums& sums = has_source ? sums_ : lanes::silence();
      take(harmonic, sums);
      for (std::size_t pose = 0; has_source && channel.caveats != 0 && pose < poses; ++pose) {
        if ((channel.caveats & ~worst[pose].flags) != 0)
          worst[pose].flags |= meter.earned_caveats(harmonic, signals_of(pose, harmonic), sizes_of(pose));
      }
      if (std::isnan(channel.limit)) continue;
      for (std::size_t pose = 0; pose < poses; ++pose)
        meter.add_margin(channel, channel.limit - sums.level[pose], worst[pose]);
    }
    for (WorstMargin& each : worst) each.flag_if_marginal();
    return worst;
  }

 private:
  static lanes::Factors factors_of(const PathGains& gains) {
    const auto of_coil = [&](const CoilGains& coil) {
      return lanes::CoilFactors{.of_capacitance = gains.capacitive * coil.potential,
                                .of_dipole = gains.capacitive * coil.lever,
                                .of_mutual = gains.inductive * coil.moment};
    };
    lanes::HarnessFactors harness{.measured_voltage = gains.harness_voltage, .measured_current = gains.harness_current};
    if (gains.harness) {
      harness.fixed = gains.harness->field;
      harness.admittance = std::sqrt(std::norm(gains.harness->current));
      harness.fixed_per_ampere = std::sqrt(std::norm(harness.fixed)) / harness.admittance;
    } else {
      harness.of_capacitance = gains.capacitive;
      harness.of_mutual = std::sqrt(std::norm(gains.inductive));
    }
    return {harness, of_coil(gains.primary), of_coil(gains.secondary),
            gains.primary.is_balanced ? gains.capacitive : 0};
  }

  void set_couplings(std::size_t pose, const PathValues& couplings) {
    sources_.harness.capacitance[pose] = couplings.harness_capacitance;
    sources_.harness.mutual[pose] = couplings.harness_mutual;
    sources_.primary.capacitance[pose] = couplings.primary_capacitance;
    sources_.primary.dipole[pose] = couplings.primary_dipole;
    sources_.primary.mutual[pose] = couplings.primary_mutual;
    sources_.secondary.capacitance[pose] = couplings.secondary_capacitance;
    sources_.secondary.dipole[pose] = couplings.secondary_dipole;
    sources_.secondary.mutual[pose] = couplings.secondary_mutual;
  }

  void set_signals(std::size_t pose, const PathGains& gains, const LinkSignals& signals) {
    sources_.harness.voltage.set(pose, gains.harness_drive(signals));
    if (gains.primary.is_balanced) sources_.common_mode.set(pose, signals.primary_common_mode);
    sources_.primary.voltage.set(pose, signals.primary_voltage);
    sources_.primary.current.set(pose, signals.primary_current);
    sources_.secondary.voltage.set(pose, signals.secondary_voltage);
    sources_.secondary.current.set(pose, signals.secondary_current);
  }

  // Without the field of the phasors' sum.
  PathSum sizes_of(std::size_t pose) const {
    PathSum paths{.bound = sums_.bound[pose]};
#pragma GCC unroll 6
    for (std::size_t p = 0; p < all_paths.size(); ++p)
      paths.sizes.*all_paths[p].value = sums_.shares[p][pose] * paths.bound;
    return paths;
  }

  lanes::Sources sources_{};
  lanes::Sums sums_{};
  std::array<WorstMargin, most_poses> worst_;
};

}  // namespace spurcast
