// How long a netlist must be followed after its telegram. In SI. See docs/methods/combined.md.
#pragma once

#include <optional>

#include "kernels/keyed/window.hpp"
#include "models/netlist/circuit.hpp"

namespace spurcast {

inline constexpr double at_rest = 1e-4;  // of a state's start

inline nodal::Forcing switched_off() { return {.gate = {{0, 0}, {1, 0}}}; }

// With the gate shut, until the slowest state has fallen by 80 dB. A load with sources of its own never rests.
Outcome<double> time_to_rest(NetlistCircuit& circuit);

// From the steady carrier's end until no signal rings, while a storage capacitor or a bleeder's charge may still fall.
// None where that is not well short of `resting`. It leaves the circuit placed at a weak coupling.
std::optional<double> ringing_time(NetlistCircuit& circuit, const Windings& posed, double resting);

// As run_window after a pause, for voltages in a window that ends with the ringing. What is left then is too slow for
// any receiver, and is faded out. The waves do not `repeat` where a signal still rings.
WindowWaves run_fading_window(const Keying& keying, std::size_t signals, std::size_t samples_per_cycle,
                              const CycleStep& step);

}  // namespace spurcast
