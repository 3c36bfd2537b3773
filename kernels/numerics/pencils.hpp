// Small dense problems of networks over frequency: complex equations, and the modes of two symmetric matrices.
#pragma once

#include <span>
#include <vector>

#include "kernels/numerics/constants.hpp"
#include "kernels/numerics/dense.hpp"

namespace spurcast {

// By LU with partial pivoting. The matrix has `size` rows and columns, is column-major, and is overwritten. `values`
// holds one or more right sides in a row, and then their solutions.
void solve_complex(std::span<Complex> matrix, std::size_t size, std::span<Complex> values);

// stiffness x = value mass x, for a positive definite `mass`. The values ascend, and x' mass x = 1.
struct Modes {
  std::vector<double> values;
  Matrix shapes;  // a column for each
};
Modes symmetric_modes(const Matrix& stiffness, const Matrix& mass);

}  // namespace spurcast
