// The periodic solution of a load behind a linear network, from nothing but the two: it finds the solutions, picks
// one, and raises the count of harmonics until those that are reported have settled.
// See "Finding the solution" in docs/methods/link.md.
#pragma once

#include <array>
#include <vector>

#include "kernels/circuit/balance.hpp"

namespace spurcast {

// Of several stable solutions: the one that a slow rise of the drive reaches, or the largest.
enum class Branch { rising, largest };

struct PortSolution {
  std::vector<double> x;  // as the balance's unknowns
  int level = 0;
  int stable_solutions = 1;
  double peak_voltage = 0;
  bool converged = false;
  bool settled = true;           // false where the most harmonics were too few
  bool near_fold = false;        // the one-harmonic curve has a fold, or nearly one, close to this drive
  bool oscillates = false;       // it is unstable, though no fold says so; only a link judges this
  bool is_small_signal = false;  // the load was taken as its slope at rest
  // Of X-parameters, which have no current at each voltage.
  std::vector<Complex> currents;
  bool beyond_range = false;
};

// It owns all its working memory, and keeps it from one load to the next.
class PortSolver {
 public:
  PortSolver() = default;
  PortSolver(LoadRef load, bool odd_source, int reported, Branch branch) {
    set(std::move(load), odd_source, reported, branch);
  }
  // `odd_source`: it has no even harmonics. `reported` is the highest harmonic that must be accurate.
  void set(LoadRef load, bool odd_source, int reported, Branch branch);

  void solve(const Network& network, PortSolution& solution);
  // With the load as its slope at rest. Returns whether the voltage is small enough for that.
  bool solve_small_signal(const Network& network, PortSolution& solution);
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
  // The first harmonics of the load's nonlinear part, under a cosine.
  struct Sine {
    double amplitude, current, charge;
  };
  // What the fundamental alone says of the solutions.
  struct Screen {
    double amplitude = 0;  // of the lowest one
    double last_fold = 0;  // the amplitude beyond which the curve only rises
    bool near_fold = false;
  };

  Sine under_sine(double amplitude);
  Screen screen(const Port& port, std::size_t fundamental);
  void solve_linear(const Network& network, PortSolution& solution);
  bool settle(const Network& network, int first, PortSolution& solution);
  bool has_settled(const Balance& now, const PortSolution& solution) const;
  bool raise_drive(const Network& network, int level, const Screen& found, PortSolution& solution);

  LoadRef load_;
  bool odd_ = true;
  int reported_ = 1;
  Branch branch_ = Branch::rising;
  std::array<Balance, level_harmonics.size()> balances_;
  std::vector<Sine> sines_;  // over a wide range of amplitudes; none for a monotone load
  LoadSamples samples_;
  std::vector<double> coarser_;  // the solution of the level before
};

}  // namespace spurcast
