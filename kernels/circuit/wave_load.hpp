// A load that is known only by its X-parameters at some drives, in the waves of xparameters.hpp.
// See "X-parameters" in docs/methods/link.md.
#pragma once

#include "kernels/circuit/port_solver.hpp"
#include "kernels/circuit/xparameters.hpp"

namespace spurcast {

class WaveLoad : public Load {
 public:
  // Two or more rows of one size, whose incident waves are positive and ascend.
  WaveLoad(std::vector<WaveRow> rows, double frequency, double reference);

  int harmonics() const { return static_cast<int>(rows_[0].f.size()) - 1; }
  double frequency() const { return frequency_; }
  // Gives every harmonic from 0, with the load's currents. Beyond the rows, the nearest is scaled.
  void solve(const Network& network, Branch branch, PortSolution& solution) const;

 private:
  WaveRow at(double incident, int rows_left_out = 0) const;
  std::vector<double> first_guesses(const Port& port) const;
  Matrix small_wave_equations(const Port& port, const WaveRow& row) const;
  double drive_needed(const Port& port, const WaveRow& row, PortSolution& solution) const;
  bool holds(const Port& port, double incident, const PortSolution& solution) const;

  std::vector<WaveRow> rows_;
  double frequency_;
  double reference_;
};

}  // namespace spurcast
