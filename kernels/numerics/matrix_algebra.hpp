// Products of dense matrices, and symmetric eigenproblems.
#pragma once

#include "kernels/numerics/dense.hpp"

namespace spurcast {

inline std::span<double> column(Matrix& matrix, std::size_t j) {
  return {matrix.data() + j * matrix.rows(), matrix.rows()};
}
inline std::span<const double> column(const Matrix& matrix, std::size_t j) {
  return {matrix.data() + j * matrix.rows(), matrix.rows()};
}

// y += factor x
void add_scaled(double factor, std::span<const double> x, std::span<double> y);

std::vector<double> times(const Matrix& a, std::span<const double> x);
std::vector<double> transposed_times(const Matrix& a, std::span<const double> x);
Matrix product(const Matrix& a, const Matrix& b);
Matrix transposed_product(const Matrix& a, const Matrix& b);  // A' B
// Replaces a square matrix by the mean of itself and its transpose.
void symmetrise(Matrix& matrix);

// The values ascend, and each column is a vector.
struct Eigensystem {
  std::vector<double> values;
  Matrix vectors;
};
// A v = value B v with v' B v = 1, for a symmetric A and a positive definite B.
Eigensystem symmetric_eigensystem(const Matrix& a, const Matrix& b);

}  // namespace spurcast
