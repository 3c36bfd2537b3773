// A netlist's load on the bench, behind a source and its resistance. In SI and peak phasors.
#pragma once

#include "kernels/nodal/parts.hpp"
#include "models/link/bench.hpp"

namespace spurcast {

// The source floats between the load's two pins.
Outcome<BenchSolution> solve_netlist_bench(const Source& source, const nodal::Subcircuit& load,
                                           const CircuitMethod& method);

}  // namespace spurcast
