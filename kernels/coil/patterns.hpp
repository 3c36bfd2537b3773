// From a winding's turns to the network of a few current patterns, in SI. See docs/methods/resonances.md.
#pragma once

#include "kernels/coil/core_panels.hpp"
#include "kernels/coil/geometry.hpp"
#include "kernels/coil/turn_network.hpp"

namespace spurcast {

struct NetworkProblem {
  std::vector<Turn> turns;
  double conductivity = 0;
  double resistance_factor = 1;  // on each turn's resistance at direct current
  double permittivity = 1;
  std::optional<Core> core;  // centred on axial 0
  double permeability = 1;
  // Where the winding is at the ground's potential, as a share of its voltage from its start; none where it floats.
  std::optional<double> grounded_at;
  double bandwidth = 0;  // 0 asks for the first pattern alone, without eddy currents
};

struct NetworkSolution {
  TurnNetwork network;  // it holds to less than the bandwidth where most_patterns are too few
  bool converged = true;
  bool resolved = true;  // false where most_network_poles are too few
};

NetworkSolution solve_turn_network(const NetworkProblem& problem, CoreCache& cache);
// About the most memory that this takes.
std::size_t network_bytes(const NetworkProblem& problem);

}  // namespace spurcast
