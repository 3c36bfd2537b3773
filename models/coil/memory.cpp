#include "models/coil/memory.hpp"

#include <algorithm>

#include "kernels/bodies/mounted_memory.hpp"
#include "kernels/coil/capacitance.hpp"
#include "kernels/coil/eddy.hpp"
#include "models/coil/mounting.hpp"
#include "models/coil/resonances.hpp"
#include "models/coil/shape.hpp"

namespace spurcast {

// The currents, the charges and the network are solved one after another, and each gives its memory back.
std::size_t solving_bytes(const CoilDescription& coil) {
  if (coil.method != CoilMethod::field) return 0;
  const Outcome<CoilSources> shape = coil_shape(coil);
  const std::vector<Turn>& turns = shape.value.turns;
  if (!shape.ok() || turns.empty()) return 0;
  const std::size_t currents = coil.is_mounted()
                                   ? mounted_bytes({{{turns, coil.conductivity, coil.litz}}, bodies_with_core(coil)})
                                   : eddy_bytes(turns, coil.conductivity, shape.value.core);
  const std::size_t charges = coil.given.capacitance ? 0 : capacitance_bytes(turns, coil.permittivity.real[0]);
  return std::max({currents, charges, resonances_bytes(coil, shape.value)});
}

}  // namespace spurcast
