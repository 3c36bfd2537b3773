// The three detectors of a CISPR 16-1-1 receiver in band B, for an envelope that has repeated for ever. Times are in
// seconds, and readings in the envelope's unit. See "The detectors" in docs/methods/receiver.md.
#pragma once

#include <array>
#include <cstddef>
#include <span>

namespace spurcast {

enum Detector : std::size_t { peak_detector, quasi_peak_detector, average_detector, detector_count };
using Readings = std::array<double, detector_count>;

// The detectors run for this many tuned frequencies at once, one in each lane of the processor's vectors.
inline constexpr std::size_t lane_count = 16;
struct alignas(64) FloatLanes : std::array<float, lane_count> {};
using LaneReadings = std::array<FloatLanes, detector_count>;

// The signal lasts for the window, and is then silent for the pause.
struct Repetition {
  double window = 0;
  double pause = 0;
};

// An envelope's count of samples must be a multiple of this.
inline constexpr std::size_t envelope_granule = 128;
// Every sample must be at least this, so that nothing is divided by 0.
inline constexpr float least_envelope = 1e-12F;

// The envelope is sampled evenly over the window, at 60 kHz or more.
LaneReadings detect(std::span<const FloatLanes> envelope, const Repetition& repetition);

}  // namespace spurcast
