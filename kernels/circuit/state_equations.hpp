// A circuit around its load, in the time domain and in SI. See "The transient" in docs/methods/link.md.
#pragma once

#include "kernels/circuit/load.hpp"
#include "kernels/circuit/topology.hpp"
#include "kernels/numerics/dense.hpp"

namespace spurcast {

// The states that are observed. A node's voltage has the row of its currents' sum, and a current that of its loop.
namespace state {
inline constexpr std::size_t load_voltage = 0;
inline constexpr std::size_t bench_current = 1;
// Of a link, whose secondary's voltage is the load's.
inline constexpr std::size_t secondary_current = 1;
inline constexpr std::size_t primary_voltage = 2;
inline constexpr std::size_t primary_current = 3;
}  // namespace state

// mass x' + stiffness x = the source's voltage in row `driven`. The load's current adds to the row of its voltage.
struct StateEquations {
  Matrix mass;
  Matrix stiffness;
  std::size_t driven = 0;
  std::size_t observed = 0;  // the count of states that a transient records
  double misfit = 0;         // of the coils' ladders
};

StateEquations bench_equations(const Source& source);
// Each coil is a ladder fitted over the harmonics; M and the coils' shunts are those at the fundamental.
StateEquations link_equations(const LinkParts& parts, double mutual, int harmonics);
// Six states, with the coils' R and L at the fundamental too, and with the load's linear part.
StateEquations narrowband_equations(const LinkParts& parts, double mutual, const Load& load);

}  // namespace spurcast
