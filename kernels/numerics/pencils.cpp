#include "kernels/numerics/pencils.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

namespace spurcast {

void solve_complex(std::span<Complex> matrix, std::size_t size, std::span<Complex> values) {
  const auto n = static_cast<Eigen::Index>(size);
  Eigen::Map<Eigen::MatrixXcd> entries(matrix.data(), n, n);
  const Eigen::PartialPivLU<Eigen::Ref<Eigen::MatrixXcd>> factors(entries);
  for (std::size_t first = 0; first < values.size(); first += size) {
    Eigen::Map<Eigen::VectorXcd> column(values.data() + first, n);
    const Eigen::VectorXcd solution = factors.solve(column);
    column = solution;
  }
}

Modes symmetric_modes(const Matrix& stiffness, const Matrix& mass) {
  const auto n = static_cast<Eigen::Index>(mass.rows());
  const Eigen::MatrixXd first = Eigen::Map<const Eigen::MatrixXd>(stiffness.data(), n, n);
  const Eigen::MatrixXd second = Eigen::Map<const Eigen::MatrixXd>(mass.data(), n, n);
  const Eigen::GeneralizedSelfAdjointEigenSolver<Eigen::MatrixXd> solver(first, second);
  Modes modes{{solver.eigenvalues().begin(), solver.eigenvalues().end()}, Matrix(mass.rows(), mass.rows())};
  std::copy_n(solver.eigenvectors().data(), n * n, modes.shapes.data());
  return modes;
}

}  // namespace spurcast
