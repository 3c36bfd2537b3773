#include "kernels/numerics/matrix_algebra.hpp"

#include <Eigen/Eigenvalues>

#include "kernels/numerics/vectorised.hpp"

namespace spurcast {

SPURCAST_VECTORISED void add_scaled(double factor, std::span<const double> x, std::span<double> y) {
  for (std::size_t i = 0; i < x.size(); ++i) y[i] += factor * x[i];
}

std::vector<double> times(const Matrix& a, std::span<const double> x) {
  std::vector<double> y(a.rows());
  a.multiply(x.data(), y.data());
  return y;
}

std::vector<double> transposed_times(const Matrix& a, std::span<const double> x) {
  std::vector<double> y(a.columns());
  a.multiply_transposed(x.data(), y.data());
  return y;
}

Matrix product(const Matrix& a, const Matrix& b) {
  Matrix result(a.rows(), b.columns());
  for (std::size_t j = 0; j < b.columns(); ++j) a.multiply(column(b, j).data(), column(result, j).data());
  return result;
}

Matrix transposed_product(const Matrix& a, const Matrix& b) {
  Matrix result(a.columns(), b.columns());
  for (std::size_t j = 0; j < b.columns(); ++j) a.multiply_transposed(column(b, j).data(), column(result, j).data());
  return result;
}

void symmetrise(Matrix& matrix) {
  for (std::size_t j = 0; j < matrix.columns(); ++j) {
    for (std::size_t i = 0; i < j; ++i) {
      const double mean = (matrix(i, j) + matrix(j, i)) / 2;
      matrix(i, j) = mean;
      matrix(j, i) = mean;
    }
  }
}

Eigensystem symmetric_eigensystem(const Matrix& a, const Matrix& b) {
  const auto n = static_cast<Eigen::Index>(a.rows());
  if (n == 0) return {};
  const Eigen::MatrixXd left = Eigen::Map<const Eigen::MatrixXd>(a.data(), n, n);
  const Eigen::MatrixXd right = Eigen::Map<const Eigen::MatrixXd>(b.data(), n, n);
  const Eigen::GeneralizedSelfAdjointEigenSolver<Eigen::MatrixXd> solver(left, right);
  Eigensystem found{{solver.eigenvalues().begin(), solver.eigenvalues().end()}, Matrix(a.rows(), a.rows())};
  std::copy_n(solver.eigenvectors().data(), n * n, found.vectors.data());
  return found;
}

}  // namespace spurcast
