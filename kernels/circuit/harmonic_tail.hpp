// The high harmonics of a port's voltage, once harmonic balance has found the low ones. In SI and peak phasors.
// See "Hundreds of harmonics" in docs/methods/resonances.md.
#pragma once

#include "kernels/circuit/port_solver.hpp"
#include "kernels/numerics/fourier.hpp"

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
  std::size_t mirror(std::size_t index) const { return odd_ ? lines_.size() - 1 - index : lines_.size() - index; }
  void lay_out(int reported);
  void transform_load(const Load& load);
  double correct(const Load& load, std::size_t first, std::size_t last_judged);

  bool odd_ = true;
  Port port_;
  std::vector<Complex> voltages_;
  Fourier fourier_;
  std::vector<Complex> lines_;
  std::vector<Complex> turns_;  // the fundamental's phase at each sample of half a period; empty unless odd
  std::vector<double> wave_;
  LoadSamples samples_;
  std::vector<double> steps_;
};

}  // namespace spurcast
