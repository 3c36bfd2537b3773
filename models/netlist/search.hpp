// Finds a circuit's periodic state, tells whether it is the only one and whether it is stable.
// See "Several solutions" in docs/methods/netlists.md.
#pragma once

#include "kernels/nodal/shooting.hpp"
#include "models/link/method.hpp"

namespace spurcast {

// Its solver refers to its equations, so it stays where it is.
class SearchedCircuit {
 public:
  SearchedCircuit() = default;
  SearchedCircuit(const SearchedCircuit&) = delete;
  SearchedCircuit& operator=(const SearchedCircuit&) = delete;
  virtual ~SearchedCircuit() = default;

  virtual void scale_drive(double factor) = 0;

  // A switch without hysteresis that undoes its own control holds that on the threshold, as a steep gradual one does.
  // This makes such switches gradual, and returns whether there were any.
  bool soften_switches();

  nodal::Equations equations;
  nodal::Shooting shooting;
  int reported_harmonic = 1;
  int highest_harmonic = 1;  // at which the remainders end
  double least_loss = 0;     // 1 / Q of its sharpest known resonance
  bool is_softened = false;
  bool has_feedback = false;  // through which it could latch
};

// Whether it has a switch or a source that its own state controls, or a load that is not monotone.
bool may_latch(const nodal::Subcircuit& circuit);

// The greatest difference of a state, over its own peak or its side's amplitude.
double distance(const nodal::Memory& a, const nodal::Memory& b, const nodal::Scales& scales);

Standing standing_of(nodal::Fault fault);

// `orbit` holds a start, or is empty, and becomes the solution. It stops before the harmonics.
Standing find_orbit(SearchedCircuit& circuit, Branch branch, nodal::Orbit& orbit);
// After that.
Standing find_harmonics(SearchedCircuit& circuit, nodal::Orbit& orbit, nodal::Harmonics& found);

struct Startup {
  std::vector<std::vector<double>> signals;  // with startup_samples_per_period
  int periods = 0;
};

// The built-in source is switched on where its cosine rises through zero, at this share of a period.
inline constexpr double source_onset = 0.75;

// All of it, by the method's way. A transient fills `startup`, and its gated sources begin at `onset`.
Standing solve_periodic(SearchedCircuit& circuit, const CircuitMethod& method, double onset, nodal::Orbit& orbit,
                        nodal::Harmonics& found, Startup& startup);

}  // namespace spurcast
