// The periodic state of nodal equations, by Newton's method on the states after one period.
// See "The periodic state" in docs/methods/netlists.md.
#pragma once

#include "kernels/nodal/period.hpp"
#include "kernels/numerics/dense.hpp"

namespace spurcast::nodal {

// A periodic solution, or a guess at one. As it is made, it is the circuit at rest.
struct Orbit {
  Memory start;
  Forcing forcing;
  Scales scales;
};

struct Harmonics {
  Phasors phasors;
  Powers powers{};
  bool is_accurate = false;
};

enum class Closeness {
  rough,      // enough for a start to something else
  refinable,  // enough for `refine`
  close
};

enum class Span { whole_period, half_if_symmetric };

// It keeps its memory from one solution to the next, but no answer depends on an earlier one.
class Shooting {
 public:
  // It refers to `equations`, whose values may change between the calls below.
  bool set(const Equations& equations) { return period_.set(equations); }

  // Brings the orbit close to a periodic one. After half periods, `refine` takes halves too, and `period` and
  // `monodromy` are those of a half.
  Fault settle(Orbit& orbit, Closeness closeness = Closeness::close, Span span = Span::whole_period);
  // After `settle`: halves the steps until the harmonics agree, with the equations' remainders.
  // Up to `reported` they are checked, and up to `highest_harmonic` corrected.
  Fault refine(Orbit& orbit, int reported, int highest_harmonic, Harmonics& found);
  // After `settle`: the Floquet multiplier of the greatest magnitude, trapped charges aside.
  Complex largest_multiplier() const;
  // Whether its magnitude is above this. Mostly it is far quicker to tell.
  bool grows_by(double factor) const;

  // For other searches. One period from the orbit's start, which sets the scales, the residual and the monodromy.
  Fault shoot(Orbit& orbit, const Pace& pace);
  const Period& period() const { return period_; }
  // The next three are in units of `units`, and keep each trapped charge at zero.
  const std::vector<double>& units() const { return units_; }
  const Matrix& monodromy() const { return monodromy_; }
  std::vector<double> residual(const Orbit& orbit) const;

 private:
  const Symmetry* symmetry() const { return is_halved_ ? &finder_.symmetry() : nullptr; }
  void take_monodromy();
  std::vector<double> damped_step(const std::vector<double>& residual, double damping);
  std::vector<double> step_within(const std::vector<double>& residual, std::vector<double> newton, double radius);
  void move(Orbit& orbit, std::span<const double> step) const;
  Fault settle_on(Orbit& orbit, Pace pace, double goal);
  void transform(int highest_harmonic, Phasors& phasors) const;
  void transform_after(std::span<const double> step, int highest_harmonic, Phasors& phasors);
  bool foresee(int highest_harmonic, Phasors& phasors);
  bool finish_linearly(Orbit& orbit, const std::vector<double>& step, int highest_harmonic, Harmonics& found);
  Fault polish(Orbit& orbit, double tolerance, int highest_harmonic, Harmonics& found);

  Period period_;
  SymmetryFinder finder_;
  bool is_halved_ = false;  // the monodromy is that of half a period
  std::vector<double> times_;
  std::vector<double> settling_step_;  // with which `settle` ended; none once another period has run
  std::vector<double> units_;
  std::vector<std::vector<double>> trapped_;  // orthonormal, in those units
  Matrix monodromy_;
  Matrix work_;
  Lu lu_;
};

}  // namespace spurcast::nodal
