// From a source in the chamber to the field strength that the rod antenna reads, at any frequency. In SI.
// See "The antenna as a circuit" and what follows it in docs/methods/chamber.md.
#pragma once

#include <memory>
#include <optional>

#include "kernels/chamber/antenna.hpp"
#include "models/outcome.hpp"

namespace spurcast {

class FullWave;
struct SiteCorrection;

// For each open-circuit volt of a terminated harness's source.
struct HarnessGains {
  Complex field;    // in V/m
  Complex current;  // out of that source
};

struct ChamberGains {
  Complex capacitive;                   // V/m for each volt and farad
  Complex inductive;                    // V/m for each ampere and henry
  std::optional<HarnessGains> harness;  // in place of its capacitance and its mutual
  double antenna_factor = 0;            // the part of these that lies behind the preamplifier, in 1/m
};

// What the emission needs of a chamber, beside the couplings.
struct ChamberResponse {
  Antenna antenna;
  double highest_frequency = 0;               // up to which the method holds
  std::shared_ptr<const FullWave> full_wave;  // null: quasi-static
  double table_gain = 1;                      // on the full-wave harness, which is solved over an infinite plane
  std::shared_ptr<const SiteCorrection> site;

  // As computed, without the site's correction.
  ChamberGains computed_gains(double frequency) const;
  ChamberGains gains(double frequency) const;
  // The flags that a source at this frequency earns.
  Flags caveats(double frequency) const;
};

// A chamber's own measurement of CISPR 25's long wire, beside the computed one.
struct SiteCorrection {
  LevelCurve measured;  // in dBuV/m
  ChamberResponse long_wire;
  double harness_capacitance = 0;  // the long wire's

  double computed_level(double frequency) const;
  // Beyond the measurement, that at its end.
  double decibels(double frequency) const;
};

}  // namespace spurcast
