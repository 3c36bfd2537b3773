// A port's fundamental as one parameter runs over a range, through its folds. In SI and peak values.
// See "Resonance curves" in docs/methods/link.md.
#pragma once

#include <functional>
#include <vector>

#include "kernels/circuit/port_solver.hpp"
#include "kernels/circuit/state_equations.hpp"

namespace spurcast {

inline constexpr std::size_t most_curve_points = 400;

struct ResonancePoint {
  double parameter = NAN;  // NaN parts two pieces of curve
  double amplitude = NAN;
  double phase = NAN;  // degrees
  bool stable = false;
  bool is_fold = false;
};

struct ResonanceCurve {
  std::vector<ResonancePoint> points;  // in the curve's order; none where it was lost
  ResonancePoint peak;                 // NaN where it lies at an end
  double bandwidth = NAN;              // between the outermost points 3 dB below the peak
  double linear_peak = NAN;            // the parameter of the peak under a small drive
  double peak_voltage = 0;             // instantaneous
  bool is_multivalued = false;         // also where the folds lie beyond the range
  bool oscillates = false;             // somewhere that the folds call stable
};

// A load behind a circuit that varies with one parameter.
struct VariedCircuit {
  LoadRef load;
  bool odd_source = true;
  std::function<Network(double)> network;
  std::function<StateEquations(double)> equations;  // for stability; without them the folds alone judge it
};

// The parameter at a share of its range: in equal ratios, where the range is wide.
double along_range(double from, double to, double share);
// From all of a curve's points, over a range of this width: its peak and bandwidth, and the points that are kept.
void finish_curve(ResonanceCurve& curve, double width);

// `from` is less than `to`. A closed branch that touches neither end is not found.
ResonanceCurve trace_resonance(const VariedCircuit& circuit, double from, double to);

}  // namespace spurcast
