// Runs a circuit through a telegram until it repeats itself, and turns the samples into spectral lines.
// See "The transient" in docs/methods/receiver.md.
#pragma once

#include <functional>
#include <span>

#include "kernels/keyed/telegram.hpp"

namespace spurcast {

// Takes a circuit through the cycle that begins at t = cycle / carrier, and gives each signal's samples in it, one
// signal after the other. The first call starts from rest and may have a negative cycle; each later one has the next.
// It returns false where the steps fail.
using CycleStep = std::function<bool(std::int64_t cycle, std::span<double> samples)>;

struct WindowWaves {
  std::vector<std::vector<double>> signals;  // each over the window; none where a step failed
  bool repeats = true;                       // else its end has only been blended into its start
};

WindowWaves run_window(const Keying& keying, std::size_t signals, std::size_t samples_per_cycle, const CycleStep& step);

// What a sample stands for: the value at the end of its step, or the mean over it. A signal that jumps needs means.
enum class SampleKind { at_end, mean };

// Peak phasors at 0, 1 / window, ... of one window's samples, of which there are more than twice `count`.
std::vector<Complex> lines_of(std::vector<double> samples, SampleKind sampling, std::size_t count);

// The amplitude of a signal's fundamental at the start of each of the window's cycles, from its lines.
std::vector<double> carrier_envelope(std::span<const Complex> lines, const Keying& keying);

}  // namespace spurcast
