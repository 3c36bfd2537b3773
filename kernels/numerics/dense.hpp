// Small dense linear algebra. Eigen does the work, behind this header because it is slow to compile.
#pragma once

#include <boost/align/aligned_allocator.hpp>
#include <complex>
#include <cstddef>
#include <span>
#include <vector>

namespace spurcast {

// Column-major.
class Matrix {
 public:
  Matrix() = default;
  Matrix(std::size_t rows, std::size_t columns) : rows_(rows), columns_(columns), values_(rows * columns) {}

  // Zeroes it, and keeps its memory.
  void reset(std::size_t rows, std::size_t columns) {
    rows_ = rows;
    columns_ = columns;
    values_.assign(rows * columns, 0);
  }
  std::size_t rows() const { return rows_; }
  std::size_t columns() const { return columns_; }
  double& operator()(std::size_t row, std::size_t column) { return values_[column * rows_ + row]; }
  double operator()(std::size_t row, std::size_t column) const { return values_[column * rows_ + row]; }
  double* data() { return values_.data(); }
  const double* data() const { return values_.data(); }

  // y = A x and y = A' x
  void multiply(const double* x, double* y) const;
  void multiply_transposed(const double* x, double* y) const;

 private:
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  // A load that straddles two cache lines costs twice as much.
  std::vector<double, boost::alignment::aligned_allocator<double, 64>> values_;
};

// With partial pivoting.
class Lu {
 public:
  void factor(const Matrix& matrix);
  void solve(std::span<double> values) const;
  Matrix inverse() const;
  int determinant_sign() const { return sign_; }

 private:
  Matrix factors_;
  std::vector<int> swaps_;
  int sign_ = 1;
};

// By Householder QR with column pivoting.
std::vector<double> least_squares(const Matrix& matrix, std::span<const double> values);

// With no negative unknown, which leaves most of them zero. It stops early where every residual is below `enough`.
std::vector<double> nonnegative_least_squares(const Matrix& matrix, std::span<const double> values, double enough);

// A symmetric tridiagonal matrix's eigenvalues, with the squares of its eigenvectors' first components.
struct Spectrum {
  std::vector<double> values;
  std::vector<double> weights;
};
Spectrum tridiagonal_spectrum(std::span<const double> diagonal, std::span<const double> beside);

// Of a square matrix. A real one has an imaginary part of exactly zero.
std::vector<std::complex<double>> eigenvalues(const Matrix& matrix);

double dot(std::span<const double> a, std::span<const double> b);

}  // namespace spurcast
