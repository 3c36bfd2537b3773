// A load on the bench, behind a source and its resistance. In SI and peak phasors.
#pragma once

#include "kernels/circuit/xparameters.hpp"
#include "models/link/method.hpp"

namespace spurcast {

struct FrontEndBench {
  Source source;
  LoadRef load;
  CircuitMethod method;
};

struct BenchSolution {
  // Across and into the load, from harmonic 0: all that were solved, and at least those reported.
  std::vector<Complex> voltage;
  std::vector<Complex> current;
  // In parallel, of the fundamental.
  double equivalent_resistance = NAN;
  double equivalent_capacitance = NAN;
  // Of a transient. The start-up has startup_samples_per_period.
  int periods = 0;
  std::vector<double> startup_voltage;
  std::vector<double> startup_current;
};

// It keeps its memory from one solution to the next.
class BenchSolver {
 public:
  Outcome<BenchSolution> solve(const FrontEndBench& bench);

 private:
  PortSolver solver_;
  PortSolution port_;
};

// Under a pure cosine of the source's amplitude, with its resistance as their reference. `offset` is 0 for the solver's
// Jacobian, else the offset-phase method's small signal over the large one.
Outcome<WaveRow> bench_xparameters(const FrontEndBench& bench, double offset);

// In dB relative to the fundamental, and in dBm in a resistance.
double spur_level(Complex current, Complex fundamental);
double spur_power(Complex current, double resistance);

// Both signals, evenly over one period.
void sample_period(const BenchSolution& solution, std::span<double> voltage, std::span<double> current);

}  // namespace spurcast
