// The periodic solution of a load behind a linear network, from nothing but the two: it finds the solutions, picks
// one, and raises the count of harmonics until those that are reported have settled.
#pragma once

#include <vector>

#include "kernels/circuit/balance.hpp"

namespace spurcast {

enum class Branch { rising, largest };

struct PortSolution {
  std::vector<double> x;
  int level = 0;
  int stable_solutions = 1;
  double peak_voltage = 0;
  bool converged = false;
  bool settled = true;      // false where the most harmonics were too few
  bool suspect = false;     // the one-harmonic curve has a fold, or nearly one, close to this drive
  bool oscillates = false;  // it is unstable, though no fold says so; only a link judges this
  // Of X-parameters, which have no current at each voltage.
  std::vector<Complex> currents;
  bool beyond_range = false;
};

class PortSolver {
 public:
  // `odd_source`: it has no even harmonics. `reported` is the highest harmonic that must be accurate.
  PortSolver(LoadRef load, bool odd_source, int reported, Branch branch);

  void solve(const Network& network, PortSolution& solution);
  Complex harmonic(const PortSolution& solution, int k) const;

  int highest_harmonic(const PortSolution& solution) const {
    return static_cast<int>(solution.x.size()) / (odd_ ? 1 : 2) - 1;
  }
  // The load's, from harmonic 0. They come from its voltage, so they lose no digits where the source is stiff.
  std::vector<Complex> currents(const Network& network, const PortSolution& solution);

  const Load& load() const { return *load_; }
  bool is_odd() const { return odd_; }
  // Ready for this level; after `solve`, it stands at the solution.
  Balance& balance(int level);

 private:
  struct Sine {
    double amplitude, current, charge;  // first harmonics of the load's nonlinear part
  };
  struct Screen {
    double amplitude = 0;  // of the lowest one-harmonic solution
    double last_fold = 0;  // the amplitude beyond which the curve only rises
    bool suspect = false;
  };

  Sine under_sine(double amplitude);
  Screen screen(const Port& port, std::size_t fundamental);
  bool settle(const Network& network, int level, PortSolution& solution);
  bool raise_drive(const Network& network, int level, const Screen& found, PortSolution& solution);

  LoadRef load_;
  bool odd_;
  int reported_;
  Branch branch_;
  std::vector<Sine> curve_;
  LoadSamples samples_;
  std::vector<double> before_;
};

}  // namespace spurcast
