#include "kernels/coil/capacitance.hpp"

#include "kernels/coil/charge_system.hpp"
#include "kernels/numerics/dense.hpp"

namespace spurcast {

Capacitance field_capacitance(std::span<const Turn> turns, double permittivity) {
  constexpr double tolerance = 4e-3;  // the energy's error is its square
  if (turns.size() < 2) return {};
  const ChargeSystem system(turns, permittivity);
  const Iterate found = system.solve(system.even_rise(), ChargeSystem::Winding::floating, tolerance);
  const std::vector<double>& charges = found.solution;
  const double energy = dot(charges, system.even_rise());
  return {.value = ChargeSystem::charge_unit * energy,
          .enamel_share = system.in_enamel(charges) / energy,
          .converged = found.converged,
          .resolved = system.resolved()};
}

std::size_t capacitance_bytes(std::span<const Turn> turns, double permittivity) {
  return ChargeSystem::footprint(turns, permittivity).system;
}

}  // namespace spurcast
