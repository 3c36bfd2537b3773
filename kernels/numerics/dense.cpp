#include "kernels/numerics/dense.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <Eigen/QR>
#include <numeric>

#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

using Index = Eigen::Index;

// 256 kB, which the second-level cache holds while the matrix is read in strips of rows.
constexpr std::size_t most_cached_entries = 32768;

Eigen::Map<const Eigen::MatrixXd> view(const Matrix& matrix) {
  return {matrix.data(), static_cast<Index>(matrix.rows()), static_cast<Index>(matrix.columns())};
}

Eigen::Map<const Eigen::VectorXd> view(std::span<const double> values) {
  return {values.data(), static_cast<Index>(values.size())};
}

// The sums of `strips` times eight rows stay in registers. `chains` columns at a time hide the additions' latency.
template <std::size_t strips, std::size_t chains>
[[gnu::always_inline]] inline void product_rows(const double* a, std::size_t rows, std::size_t columns, const double* x,
                                                double* y) {
  Eight sums[chains][strips] = {};
  std::size_t j = 0;
  for (; j + chains <= columns; j += chains) {
#pragma GCC unroll 8
    for (std::size_t k = 0; k < chains * strips; ++k)
      sums[k / strips][k % strips] +=
          reinterpret_cast<const Eight*>(a + (j + k / strips) * rows)[k % strips] * x[j + k / strips];
  }
#pragma GCC unroll 8
  for (std::size_t s = 0; s < strips; ++s) {
    Eight total = sums[0][s];
#pragma GCC unroll 8
    for (std::size_t c = 1; c < chains; ++c) total += sums[c][s];
    for (std::size_t k = j; k < columns; ++k) total += reinterpret_cast<const Eight*>(a + k * rows)[s] * x[k];
    reinterpret_cast<Eight*>(y)[s] = total;
  }
}

SPURCAST_VECTORISED void product(const double* __restrict a, std::size_t rows, std::size_t columns,
                                 const double* __restrict x, double* __restrict y) {
  std::size_t done = 0;
  // A large matrix is read in its own order instead, for the cache's sake.
  if (rows * columns <= most_cached_entries) {
    for (; done + 32 <= rows; done += 32) product_rows<4, 2>(a + done, rows, columns, x, y + done);
    for (; done + 24 <= rows; done += 24) product_rows<3, 2>(a + done, rows, columns, x, y + done);
    for (; done + 16 <= rows; done += 16) product_rows<2, 4>(a + done, rows, columns, x, y + done);
    for (; done + 8 <= rows; done += 8) product_rows<1, 4>(a + done, rows, columns, x, y + done);
    if (done == rows) return;
  }
  for (std::size_t i = done; i < rows; ++i) y[i] = 0;
  std::size_t j = 0;
  for (; j + 4 <= columns; j += 4) {
    for (std::size_t i = done; i < rows; ++i)
      y[i] += a[i] * x[j] + a[rows + i] * x[j + 1] + a[2 * rows + i] * x[j + 2] + a[3 * rows + i] * x[j + 3];
    a += 4 * rows;
  }
  for (; j < columns; ++j) {
    for (std::size_t i = done; i < rows; ++i) y[i] += a[i] * x[j];
    a += rows;
  }
}

// Forward through the unit lower triangle, then back through the upper one.
SPURCAST_VECTORISED void substitute(const double* __restrict lu, std::size_t n, double* __restrict x) {
  for (std::size_t j = 0; j < n; ++j) {
    const double known = x[j];
    for (std::size_t i = j + 1; i < n; ++i) x[i] -= lu[j * n + i] * known;
  }
  for (std::size_t j = n; j-- > 0;) {
    x[j] /= lu[j * n + j];
    const double known = x[j];
    for (std::size_t i = 0; i < j; ++i) x[i] -= lu[j * n + i] * known;
  }
}

}  // namespace

// Eight sums in a fixed order: quick, and the same bits however the arrays are aligned.
SPURCAST_VECTORISED double dot(std::span<const double> a, std::span<const double> b) {
  double sums[8] = {};
  std::size_t i = 0;
  for (; i + 8 <= a.size(); i += 8) {
    for (std::size_t k = 0; k < 8; ++k) sums[k] += a[i + k] * b[i + k];
  }
  for (; i < a.size(); ++i) sums[0] += a[i] * b[i];
  return ((sums[0] + sums[1]) + (sums[2] + sums[3])) + ((sums[4] + sums[5]) + (sums[6] + sums[7]));
}

void Matrix::multiply(const double* x, double* y) const { product(data(), rows_, columns_, x, y); }

void Matrix::multiply_transposed(const double* x, double* y) const {
  for (std::size_t j = 0; j < columns_; ++j) y[j] = dot({data() + j * rows_, rows_}, {x, rows_});
}

void Lu::factor(const Matrix& matrix) {
  factors_ = matrix;
  const auto n = static_cast<Index>(matrix.rows());
  swaps_.resize(n);
  int exchanges = 0;
  // The routine behind PartialPivLU, which works in place and so allocates nothing.
  Eigen::internal::partial_lu_impl<double, Eigen::ColMajor, int>::blocked_lu(n, n, factors_.data(), n, swaps_.data(),
                                                                             exchanges);
  for (Index i = 0; i < n; ++i) exchanges += factors_(i, i) < 0 ? 1 : 0;
  sign_ = exchanges % 2 == 0 ? 1 : -1;
}

void Lu::solve(std::span<double> values) const {
  for (std::size_t i = 0; i < swaps_.size(); ++i) std::swap(values[i], values[swaps_[i]]);
  substitute(factors_.data(), swaps_.size(), values.data());
}

// Substitutes for all columns at once: each row of the inverse is a sum of those found before it.
Matrix Lu::inverse() const {
  const std::size_t n = swaps_.size();
  std::vector<std::size_t> order(n);
  std::iota(order.begin(), order.end(), 0);
  for (std::size_t i = 0; i < n; ++i) std::swap(order[i], order[swaps_[i]]);
  Matrix rows(n, n);  // each in a column
  std::vector<double> weights(n);
  std::vector<double> sum(n);
  const auto subtract_rows = [&](std::size_t i, std::size_t first, std::size_t end, double scale) {
    for (std::size_t j = first; j < end; ++j) weights[j] = factors_(i, j);
    product(rows.data() + first * n, n, end - first, weights.data() + first, sum.data());
    for (std::size_t k = 0; k < n; ++k) rows(k, i) = (rows(k, i) - sum[k]) * scale;
  };
  for (std::size_t i = 0; i < n; ++i) {
    rows(order[i], i) = 1;
    subtract_rows(i, 0, i, 1);
  }
  for (std::size_t i = n; i-- > 0;) subtract_rows(i, i + 1, n, 1 / factors_(i, i));
  Matrix result(n, n);
  for (std::size_t j = 0; j < n; ++j) {
    for (std::size_t i = 0; i < n; ++i) result(i, j) = rows(j, i);
  }
  return result;
}

std::vector<double> least_squares(const Matrix& matrix, std::span<const double> values) {
  const Eigen::VectorXd solution = view(matrix).colPivHouseholderQr().solve(view(values));
  return {solution.begin(), solution.end()};
}

std::vector<std::complex<double>> eigenvalues(const Matrix& matrix) {
  const Eigen::EigenSolver<Eigen::MatrixXd> solver(view(matrix), false);
  return {solver.eigenvalues().begin(), solver.eigenvalues().end()};
}

Spectrum tridiagonal_spectrum(std::span<const double> diagonal, std::span<const double> beside) {
  // Eigen's test of convergence takes the entries to be near 1.
  const double scale = view(diagonal).cwiseAbs().maxCoeff();
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
  solver.computeFromTridiagonal(view(diagonal) / scale, view(beside.first(diagonal.size() - 1)) / scale);
  Spectrum spectrum;
  for (Index i = 0; i < solver.eigenvalues().size(); ++i) {
    spectrum.values.push_back(solver.eigenvalues()[i] * scale);
    spectrum.weights.push_back(solver.eigenvectors()(0, i) * solver.eigenvectors()(0, i));
  }
  return spectrum;
}

}  // namespace spurcast
