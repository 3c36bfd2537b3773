// Where a receiver is tuned, and what its readings come to against the limits. Frequencies are in hertz, levels in
// dBuV/m and margins in dB. See "The scan" in docs/methods/receiver.md.
#pragma once

#include <optional>

#include "kernels/receiver/scanner.hpp"
#include "models/emission/limits.hpp"

namespace spurcast {

// CISPR 16-1-1's band B, the only one that is modelled.
inline constexpr double band_b_start = 150e3;
inline constexpr double band_b_stop = 30e6;

struct ReceiverDescription {
  IfFilter filter = IfFilter::gaussian;
  std::vector<double> listed;  // frequencies whose readings are wanted for their own sake
  Limits limits;
  double fundamental = 0;
  int harmonics = 1;  // the highest that the link reports. A band is scanned as far as they cover it
};

// Each band in steps of 5 kHz, with its end and the harmonics in it. Under a steady carrier those two kinds are enough.
ScanPlan plan_scan(const ReceiverDescription& receiver, bool is_keyed);
double highest_frequency(const ScanPlan& plan);

// A laboratory's plot: those steps of every band, and the gaps between the bands up to 2 MHz. They ascend.
std::vector<double> whole_scan(const ReceiverDescription& receiver);

Readings limits_of(const Band& band);

// The band and detector with the least margin.
struct Governing {
  std::size_t band = 0;
  Detector detector = peak_detector;
  double margin = NAN;  // NaN where no band is scanned, and infinite where nothing is received in one
};
Governing governing_reading(const Scan& scan, const Limits& limits);

// What a steady carrier below or between the bands reads at a band's edge, through the filter's skirt alone.
struct CarrierLeak {
  std::size_t band = 0;
  double frequency = 0;
  double gaussian = NAN;
  double transformers = NAN;
  double limit = NAN;  // the lowest of the detectors'
};
// In the band where it comes nearest to the limit; none where the carrier lies in every band.
std::optional<CarrierLeak> carrier_leak(double carrier, double level, const Limits& limits);

}  // namespace spurcast
