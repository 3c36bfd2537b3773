// The load's nonlinear current over a telegram, from the envelope of the fundamental and a harmonic balance at each
// amplitude. It holds where the load has no memory and the amplitude changes little in a cycle. In SI and peak phasors.
// See "The hybrid" in docs/methods/receiver.md.
#pragma once

#include "kernels/circuit/balance.hpp"
#include "kernels/keyed/telegram_transient.hpp"

namespace spurcast {

// The link at one M, with a linear part of the load inside it.
struct EnvelopeCircuit {
  StateEquations equations;  // as at the carrier
  Network network;           // at the harmonics
  Complex drive;             // the source's fundamental
  // What that linear part has beyond the load's own. X-parameters state none, and the envelope needs it.
  double lent_capacitance = 0;
};

// What the load draws beyond that linear part.
LoadLines hybrid_current(const EnvelopeCircuit& circuit, const LoadRef& load, const Keying& keying, std::size_t count);

// Whether the impedance that each harmonic meets is about the same across that harmonic's sidebands.
// `lines` is the port at 0, 1 / window, ...
bool harmonics_follow_envelope(const Port& lines, const Keying& keying);

}  // namespace spurcast
