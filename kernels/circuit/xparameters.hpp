// X-parameters of a one-port, equations (75)-(85) of Oleszek (2021). Waves are in root watts: with peak phasors and a
// real reference Z, a = (U + Z I) / sqrt(8 Z) and b = (U - Z I) / sqrt(8 Z). Harmonics count from 0.
#pragma once

#include "kernels/circuit/port_solver.hpp"

namespace spurcast {

// b_k = f_k + sum over l of s_kl a_l + t_kl conj(a_l), where a_1 = `incident` is real. Column 1 of s and t is 0.
struct WaveRow {
  double incident = 0;
  std::vector<Complex> f, s, t;  // s and t are row-major
};

// A load behind a resistance: `source` gives each harmonic's unloaded voltage.
Network bench_network(const Load& load, double frequency, double resistance, std::function<Complex(int)> source);

// Under a cosine behind the reference resistance. `offset` is 0 for the solver's Jacobian, else the offset-phase
// method's small signal over the large one. Empty where the solver fails.
WaveRow extract_xparameters(const LoadRef& load, double frequency, double reference, double amplitude, int harmonics,
                            double offset);

// From the currents that were measured there. With no more known, the spurs are ideal current sources.
WaveRow row_from_spurs(double reference, double amplitude, std::span<const Complex> currents);

class WaveLoad : public Load {
 public:
  // Two or more rows of one size, whose incident waves are positive and ascend.
  WaveLoad(std::vector<WaveRow> rows, double frequency, double reference);

  int harmonics() const { return static_cast<int>(rows_[0].f.size()) - 1; }
  double frequency() const { return frequency_; }
  // Gives every harmonic from 0, with the load's currents. Beyond the rows, the nearest is scaled.
  void solve(const Network& network, Branch branch, PortSolution& solution) const;

 private:
  WaveRow at(double incident, int fewer = 0) const;
  double drive_needed(const Port& port, const WaveRow& row, PortSolution& solution) const;
  bool holds(const Port& port, double incident, const PortSolution& solution) const;

  std::vector<WaveRow> rows_;
  double frequency_, reference_;
};

}  // namespace spurcast
