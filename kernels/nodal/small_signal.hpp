// A subcircuit as a small signal sees it from its two pins, with its own sources at rest. In SI.
// See "The cause" in docs/causes.md.
#pragma once

#include "kernels/nodal/parts.hpp"
#include "kernels/numerics/constants.hpp"

namespace spurcast::nodal {

// For one ampere into the first pin and out of the second.
struct PinResponse {
  Complex voltage;      // between the pins
  Complex common_mode;  // their mean against ground
};

// Exact for a linear subcircuit. A diode counts as off, and a switch as closed for half of the time, as in a bridge.
PinResponse small_signal_response(const Subcircuit& circuit, double frequency);

bool is_linear(const Subcircuit& circuit);

}  // namespace spurcast::nodal
