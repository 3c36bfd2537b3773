// A coil's higher resonances at very many frequencies, such as the lines of a telegram. In SI.
// See "In the link and the emission" in docs/methods/resonances.md.
#pragma once

#include "kernels/coil/coil_model.hpp"

namespace spurcast {

// The same coil, whose network is solved only at the carrier's harmonics and at as many frequencies between them as
// straight lines need. A value depends on its frequency alone. Its copies share the table, and belong to one thread.
CoilModel with_tabulated_network(CoilModel coil, double carrier);

}  // namespace spurcast
