// Exact equal steps of a linear circuit, mass x' + stiffness x = inputs, whose mass may be singular. In SI.
// See "The transient" in docs/methods/receiver.md.
#pragma once

#include "kernels/circuit/state_equations.hpp"

namespace spurcast {

// Over a step, input i is `value + change * (the share of the step that has passed)` in its row of the equations.
// Then the state becomes transition x + the sum of value held[i] + change ramped[i].
struct ExactStep {
  Matrix transition;
  std::vector<std::vector<double>> held;
  std::vector<std::vector<double>> ramped;
};

ExactStep exact_step(const Matrix& mass, const Matrix& stiffness, const std::vector<std::size_t>& input_rows,
                     double step);

// The time in which the slowest oscillation falls by 120 dB; infinite where one is not damped.
double ringing_time(const StateEquations& equations, double carrier);

}  // namespace spurcast
