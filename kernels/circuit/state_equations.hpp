// A circuit around its load, in the time domain and in SI.
#pragma once

#include "kernels/circuit/link.hpp"

namespace spurcast {

// mass x' + stiffness x = the source's voltage in row `driven`. State 0 is the load's voltage, and row 0 also has its
// current.
struct StateEquations {
  Matrix mass, stiffness;
  std::size_t driven = 0;
  std::size_t observed = 0;  // the first states, which are recorded
  double misfit = 0;         // of the coils' ladders
};

// Records the load's voltage and current.
StateEquations bench_equations(const Source& source);
// Records the secondary's voltage and current, then the primary's. Each coil is a ladder fitted over the harmonics; M
// and the coils' shunts are those at the fundamental.
StateEquations link_equations(const LinkParts& parts, double mutual, int harmonics);
// Six states, with the coils' R and L at the fundamental too, and with the load's linear part.
StateEquations narrowband_equations(const LinkParts& parts, double mutual, const Load& load);

}  // namespace spurcast
