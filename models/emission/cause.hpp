// By which path one reading reaches the antenna, and what makes it. See "The cause" in docs/causes.md.
#pragma once

#include "kernels/keyed/telegram.hpp"
#include "kernels/receiver/tuner.hpp"
#include "models/emission/emission.hpp"

namespace spurcast {

// The size of what each part would give alone, in any one unit.
struct LineCause {
  PathValues paths;
  double driver = 0;
  double load = 0;
  double measured = 0;  // a common mode that the study gives for the harness
};

// The part of a line's signals that the load makes.
using LoadPart = std::function<LinkSignals(double frequency, const LinkSignals& line)>;

LineCause harmonic_cause(const FieldMeter& meter, const PathValues& couplings, std::size_t harmonic,
                         const LinkSignals& signals, const LoadPart& load_part);

// One detector of a receiver, at one frequency.
struct Tuning {
  IfFilter filter = IfFilter::gaussian;
  double frequency = 0;
  Detector detector = peak_detector;
};

// The harmonic of a steady carrier that is strongest behind the receiver's filter. `levels` are in dB, from 0.
std::size_t received_harmonic(const Tuning& tuning, double fundamental, std::span<const double> levels);

// Each part is read by the receiver itself. `lines` are as KeyedLink gives them.
LineCause keyed_cause(const FieldMeter& meter, const PathValues& couplings, const Tuning& tuning, const Keying& keying,
                      std::span<const LinkSignals> lines, const LoadPart& load_part);

}  // namespace spurcast
