// The load's voltage over a telegram, by equal time steps. It holds for any load that has a current at each voltage.
// In SI and peak phasors. See "The transient" in docs/methods/receiver.md.
#pragma once

#include "kernels/circuit/state_equations.hpp"
#include "kernels/keyed/telegram.hpp"

namespace spurcast {

// One signal of the load under a keyed carrier.
struct LoadLines {
  std::vector<Complex> lines;  // at 0, 1 / window, ...; none where the method failed
  bool repeats = true;         // with the telegram
  bool beyond_range = false;   // of the load's data
};

// The equations lack the load, also its linear part.
LoadLines transient_voltage(StateEquations equations, const Load& load, const Source& source, const Keying& keying,
                            std::size_t count);

}  // namespace spurcast
