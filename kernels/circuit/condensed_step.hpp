// A Radau step of one width through state equations. All that is linear is solved once, which leaves the load's voltage
// at the three stages as the only unknowns. In SI. See "The transient" in docs/methods/link.md.
#pragma once

#include "kernels/circuit/state_equations.hpp"
#include "kernels/nodal/stages.hpp"

namespace spurcast {

// The circuit at one time.
struct Instant {
  std::vector<double> states;
  // The load's nonlinear part there, as in LoadSamples.
  double current = 0;
  double slope = 0;
  double charge = 0;
  double capacitance = 0;
};

class CondensedStep {
 public:
  // The load must outlive it.
  CondensedStep(const StateEquations& equations, const Load& load, double seconds);

  // `drive` is the source's voltage at the stages, and `peak` the most that the load's voltage has reached. Returns
  // whether Newton's method converged. `to` must have room for the states.
  bool take(const Instant& from, const nodal::Stages& drive, double peak, Instant& to);

 private:
  const Load* load_;
  nodal::Block slopes_;  // for each second
  // From the states and the drive to the changes that they make by themselves: those of the load's voltage at the
  // stages, and then those of all states at the end.
  Matrix free_response_;
  // The same changes for each ampere in the load's nonlinear part, at each stage.
  nodal::Block voltage_by_current_;
  nodal::Block voltage_by_charge_;
  std::vector<nodal::Stages> states_by_current_;

  std::vector<double> inputs_, changes_;
  LoadSamples samples_{nodal::stage_count};
};

}  // namespace spurcast
