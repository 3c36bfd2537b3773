// The high harmonics of a port's voltage, once harmonic balance has found the low ones. In SI and peak phasors.
// See "Hundreds of harmonics" in docs/methods/resonances.md.
#pragma once

#include "kernels/circuit/period_transform.hpp"
#include "kernels/circuit/port_solver.hpp"

namespace spurcast {

// It keeps its memory from one use to the next, and no answer depends on an earlier one.
class HarmonicTail {
 public:
  // Up to the harmonic `reported`. Returns whether they settled.
  bool solve(const PortSolver& solver, const PortSolution& solution, const Network& network, int reported);
  // Of a harmonic that was solved: with an odd solver, an odd one.
  Complex harmonic(int k) const { return voltages_[odd_ ? k / 2 : k]; }

 private:
  int order(std::size_t index) const { return static_cast<int>(odd_ ? 2 * index + 1 : index); }
  void evaluate_load(const Load& load, bool renews_slopes);
  double correct(std::size_t first, std::size_t last_judged);

  bool odd_ = true;
  Port port_;
  std::vector<Complex> voltages_;
  PeriodTransform transform_;
  std::vector<double> wave_;
  LoadSamples samples_;
  std::vector<Complex> currents_;  // of the load's nonlinear part
  Complex admittance_;             // that part's at the fundamental, with its slopes at the middle of their range
  std::vector<double> steps_;      // squared
  std::vector<double> sizes_;      // of the voltages, squared
};

}  // namespace spurcast
