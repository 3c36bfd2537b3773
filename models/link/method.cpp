#include "models/link/method.hpp"

#include <fmt/format.h>

namespace spurcast {

Standing standing_of(const PortSolution& solution, const Load& load) {
  if (!solution.converged)
    return no_answer(Status::not_converged, "harmonic balance found no stable periodic solution");
  Standing standing;
  if (solution.peak_voltage > load.range || solution.beyond_range) standing.flags |= flag::beyond_table;
  if (solution.stable_solutions > 1) standing.flags |= flag::bistable;
  if (solution.oscillates) standing.flags |= flag::oscillating;
  if (!solution.settled) standing.flags |= flag::accuracy_missed;
  return standing;
}

Outcome<Transient> run_transient(PortSolver& solver, const Network& network, const StateEquations& equations,
                                 const Source& source, const TransientLimits& limits) {
  constexpr double most_ladder_misfit = 0.05;
  // Under a small signal the load's rounding would keep every period different from the last.
  PortSolution linear;
  const LoadRef tangent = solver.solve_small_signal(network, linear) ? small_signal_load(solver.load()) : nullptr;
  const Load& load = tangent ? *tangent : solver.load();

  Outcome<Transient> outcome;
  outcome.value =
      integrate(equations, load, source, {most_reported_harmonics, limits.recorded_periods, limits.most_periods});
  if (!outcome.value.settled) {
    outcome.status = Status::not_converged;
    outcome.reason = outcome.value.phasors.empty()
                         ? fmt::format("the transient's time steps failed in period {}", outcome.value.periods + 1)
                         : fmt::format("the transient had not settled after {} periods", outcome.value.periods);
  }
  if (outcome.value.peak_voltage > load.range) outcome.flags |= flag::beyond_table;
  if (equations.misfit > most_ladder_misfit) outcome.flags |= flag::accuracy_missed;
  return outcome;
}

}  // namespace spurcast
