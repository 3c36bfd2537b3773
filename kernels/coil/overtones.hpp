// A coil's higher resonances as constant parts, for transients and SPICE. In SI.
// See docs/methods/resonances.md, "Overtones".
#pragma once

#include <vector>

#include "kernels/coil/turn_network.hpp"

namespace spurcast {

// R, L and C in series, across the coil's terminals.
struct Overtone {
  double resistance = 0;
  double inductance = 0;
  double capacitance = 0;
  double mutual_share = 0;  // its inductor's mutual inductance to any other coil, over the winding's

  Complex admittance(double frequency) const {
    const Complex s(0, 2 * pi * frequency);
    return 1.0 / (resistance + s * inductance + 1.0 / (s * capacitance));
  }
};

// The rest of the shunt is a capacitor.
struct Overtones {
  std::vector<Overtone> branches;
  double misfit = 0;  // the largest relative error of the admittance or the magnetic moment
};

// Up to this frequency, or as far as the network holds.
Overtones fit_overtones(const TurnNetwork& network, double highest);

}  // namespace spurcast
