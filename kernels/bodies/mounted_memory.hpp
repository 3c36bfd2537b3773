// How much memory a mounted coil's solution takes.
#pragma once

#include "kernels/bodies/eddy_system.hpp"

namespace spurcast {

// About the most that solve_mounted_coil takes. It counts what grows with the turns and with the bodies' outlines.
std::size_t mounted_bytes(const CoilAssembly& assembly);

}  // namespace spurcast
