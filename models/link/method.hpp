// How a link or a bench is solved, and what each way of solving says of its answer.
#pragma once

#include <optional>

#include "kernels/circuit/port_solver.hpp"
#include "kernels/circuit/transient.hpp"
#include "models/outcome.hpp"

namespace spurcast {

// By harmonic balance, by default, and in a file.
inline constexpr int most_reported_harmonics = 127;
// Beyond those, a link adds a HarmonicTail. A bench and a transient are solved by shooting, as a netlist is.
inline constexpr int highest_harmonic_limit = 511;

struct TransientLimits {
  int recorded_periods = 40;
  int most_periods = 3000;
};

struct CircuitMethod {
  int harmonics = 11;  // the highest that is reported
  Branch branch = Branch::rising;
  std::optional<TransientLimits> transient;  // none: harmonic balance
};

Standing standing_of(const PortSolution& solution, const Load& load);

// From rest until it repeats itself. `solver` holds the load; `network` and `equations` are the circuit around it.
Outcome<Transient> run_transient(PortSolver& solver, const Network& network, const StateEquations& equations,
                                 const Source& source, const TransientLimits& limits);

}  // namespace spurcast
