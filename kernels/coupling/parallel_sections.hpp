// The mutual inductance of two rings of uniform current density with parallel axes, however they touch. In SI.
// Equations: docs/methods/coupling.md, "Sections that touch".
#pragma once

#include "kernels/coupling/near_coupling.hpp"

namespace spurcast {

// The pose's centre is at x >= 0, y = 0, and its axis along z or -z. `wanted` is the accuracy, as for MutualSolver.
Mutual parallel_sections(const Ring& fixed, const Ring& posed, const Pose& pose, double wanted);

}  // namespace spurcast
