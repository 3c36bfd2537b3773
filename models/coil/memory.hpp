// How much memory a coil's solution takes. See docs/methods/coils.md, "Memory".
#pragma once

#include "models/coil/description.hpp"

namespace spurcast {

// About the most that solve_coil takes at one time, in bytes; 0 for a coil that cannot be built.
std::size_t solving_bytes(const CoilDescription& coil);

}  // namespace spurcast
