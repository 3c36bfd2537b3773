// A circuit's start-up from rest, by PETSc's TS, until it repeats itself. In SI and peak phasors. The source is
// switched on a quarter period before t = 0, where its cosine crosses zero.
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

inline constexpr int startup_samples_per_period = 32;

struct TransientRequest {
  int harmonics = 0;
  int recorded_periods = 0;
  int most_periods = 0;
};

struct Transient {
  std::vector<std::vector<Complex>> phasors;  // of the last period, for each recorded state
  std::vector<std::vector<double>> startup;   // from the moment of switching on
  double peak_voltage = 0;
  int periods = 0;
  bool settled = false;
};

Transient integrate(const StateEquations& equations, const Load& load, const Source& source,
                    const TransientRequest& request);

}  // namespace spurcast
