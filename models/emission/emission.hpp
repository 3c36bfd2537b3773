// From a link's spectrum and a chamber's couplings to each harmonic's field strength and its margin to the limit.
// Frequencies are in hertz, levels in dBuV/m (rms) and margins in dB. Every list has an entry for each harmonic, from
// 0.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "models/chamber/chamber.hpp"
#include "models/emission/limits.hpp"
#include "models/emission/measured_spectrum.hpp"
#include "models/emission/path_sum.hpp"

namespace spurcast {

// Measured on the harness, rms, in dBuV or dBuA: one level for every harmonic, a spectrum, or neither.
struct HarnessLevel {
  double constant = NAN;
  std::shared_ptr<const MeasuredSpectrum> spectrum;
};

struct EmittingCoil {
  double holds_to = HUGE_VAL;                        // the frequency up to which its model holds
  std::function<CoilGains(double frequency)> gains;  // empty: those of one conductor with one current
};

struct EmissionDescription {
  double fundamental = 0;
  int harmonics = 1;            // the highest
  double common_mode = 0;       // the harness's voltage over the primary's
  bool follows_driver = false;  // the harness has the driver's own common mode, in place of that ratio
  HarnessLevel harness_voltage;
  HarnessLevel harness_current;
  Limits limits;
  EmittingCoil primary;
  EmittingCoil secondary;
};

// That ratio for a balanced drive, from the series capacitors in the primary's positive wire and in its other.
double balanced_common_mode(double first_capacitance, double second_capacitance);

// What is known of a harmonic before the chamber and the pose are.
struct Channel {
  double frequency = 0;
  double limit = NAN;             // NaN where no band applies
  double harness_voltage = NAN;   // measured, in volts rms; NaN where there is none
  double harness_current = NAN;   // likewise, in amperes
  double current_estimate = NAN;  // the level that this current suggests
  bool on_envelope = false;       // a measured level is taken between two distant rows
  Flags caveats = 0;              // the flags that a source at this frequency earns
};
std::vector<Channel> channels_of(const EmissionDescription& description);

struct HarmonicReading {
  double level = NAN;
  double margin = NAN;  // NaN where no band applies, and infinite where nothing radiates
  PathSum paths;
};

struct WorstMargin {
  double margin = NAN;
  Flags flags = 0;

  // Once every harmonic is added.
  void flag_if_marginal() {
    if (std::abs(margin) < marginal_decibels) flags |= flag::marginal;
  }
};

// All that does not change from pose to pose.
class FieldMeter {
 public:
  FieldMeter(const EmissionDescription& description, const ChamberResponse& chamber);

  // With the chamber's caveats too.
  const std::vector<Channel>& channels() const { return channels_; }
  const PathGains& gains(std::size_t harmonic) const { return gains_[harmonic]; }
  // At any frequency above 0, without the harness's measured levels.
  PathGains gains_at(double frequency) const;
  Flags caveats_at(double frequency) const;

  // The coils that have a part in a reading at this frequency, although their models do not hold there.
  struct FailingCoils {
    bool primary = false;
    bool secondary = false;
  };
  FailingCoils failing_coils(double frequency, const LinkSignals& signals, const PathSum& paths) const;

  // signals_of(harmonic) gives its LinkSignals, and take(harmonic, HarmonicReading) gets what it comes to.
  template <class SignalsOf, class Take>
  WorstMargin read(const PathValues& couplings, SignalsOf signals_of, Take take) const {
    WorstMargin worst;
    for (std::size_t harmonic = 0; harmonic < channels_.size(); ++harmonic) {
      const Channel& channel = channels_[harmonic];
      const LinkSignals signals = signals_of(harmonic);
      const PathSum paths = gains_[harmonic].sum(couplings, signals);
      const double level = field_level(paths.field);
      const double margin = channel.limit - level;
      take(harmonic, HarmonicReading{level, margin, paths});
      if ((channel.caveats & ~worst.flags) != 0) worst.flags |= earned_caveats(harmonic, signals, paths);
      add_margin(channel, margin, worst);
    }
    worst.flag_if_marginal();
    return worst;
  }

  // Those of a harmonic's caveats that hold for this reading.
  Flags earned_caveats(std::size_t harmonic, const LinkSignals& signals, const PathSum& paths) const {
    const bool has_source = !is_silent(signals) || gains_[harmonic].has_measured_source();
    return has_source ? earned_caveats(channels_[harmonic], signals, paths) : 0;
  }

  void add_margin(const Channel& channel, double margin, WorstMargin& worst) const {
    // A terminated harness's current has a computed field, and needs no estimate.
    if (channel.current_estimate > channel.limit && margin >= 0 && !chamber_.full_wave)
      worst.flags |= flag::current_over_limit;
    if (margin < worst.margin || std::isnan(worst.margin)) worst.margin = margin;
  }

 private:
  Flags earned_caveats(const Channel& channel, const LinkSignals& signals, const PathSum& paths) const;

  ChamberResponse chamber_;
  double common_mode_;
  bool follows_driver_;
  EmittingCoil primary_;
  EmittingCoil secondary_;
  std::vector<Channel> channels_;
  std::vector<PathGains> gains_;
};

struct Emission {
  std::vector<HarmonicReading> harmonics;
  double worst_margin = NAN;
};

// For one pose. Without a link the spectrum is empty; else it has a line for each of the meter's harmonics.
Outcome<Emission> solve_emission(const FieldMeter& meter, const PathValues& couplings, const LinkSpectrum& spectrum);

}  // namespace spurcast
