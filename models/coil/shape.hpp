// A coil's turns, section and core, which need no field solution.
#pragma once

#include <string>

#include "models/coil/description.hpp"
#include "models/outcome.hpp"

namespace spurcast {

// Why the coil cannot be built, or solved by its method, as far as can be told without winding it; or nothing.
std::string why_impossible(const CoilDescription& coil);

// Without the core's currents. The same description always gives the same turns.
Outcome<CoilSources> coil_shape(const CoilDescription& coil);

}  // namespace spurcast
