// Complex linear systems of a few dozen unknowns, where a general library spends most of its time outside the sums.
#pragma once

#include <span>

#include "kernels/numerics/constants.hpp"

namespace spurcast {

// Replaces the values by the solution. The matrix is column-major. By Gauss's elimination with partial pivoting.
void solve_small_complex(std::span<const Complex> matrix, std::span<Complex> values);

}  // namespace spurcast
