#include "kernels/numerics/small_complex.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "kernels/numerics/eights.hpp"

namespace spurcast {
namespace {

Complex entry(const ComplexLanes* row, std::size_t column) {
  return {row[column / eight].real[column % eight], row[column / eight].imaginary[column % eight]};
}

// Leaves the upper triangle, with the inverses of its diagonal. What stands below it then has no meaning.
SPURCAST_VECTORISED void eliminate(std::span<ComplexLanes*> rows, std::span<Complex> values, Complex* inverses) {
  const std::size_t n = rows.size();
  for (std::size_t k = 0; k < n; ++k) {
    std::size_t best = k;
    double greatest = 0;
    for (std::size_t i = k; i < n; ++i) {
      const double size = std::abs(entry(rows[i], k).real()) + std::abs(entry(rows[i], k).imag());
      best = size > greatest ? i : best;
      greatest = std::max(greatest, size);
    }
    std::swap(rows[k], rows[best]);
    std::swap(values[k], values[best]);
    inverses[k] = 1.0 / entry(rows[k], k);
    for (std::size_t i = k + 1; i < n; ++i) {
      const Complex factor = entry(rows[i], k) * inverses[k];
      values[i] -= factor * values[k];
      for (std::size_t v = (k + 1) / eight; v < eights_for(n); ++v) {
        const ComplexLanes& above = rows[k][v];
        ComplexLanes& mine = rows[i][v];
        mine = {mine.real - factor.real() * above.real + factor.imag() * above.imaginary,
                mine.imaginary - factor.real() * above.imaginary - factor.imag() * above.real};
      }
    }
  }
}

}  // namespace

void solve_small_complex(std::span<const Complex> matrix, std::span<Complex> values) {
  const std::size_t n = values.size();
  std::vector<ComplexLanes> entries(n * eights_for(n));
  std::vector<ComplexLanes*> rows(n);
  for (std::size_t i = 0; i < n; ++i) {
    rows[i] = &entries[i * eights_for(n)];
    for (std::size_t j = 0; j < n; ++j) {
      rows[i][j / eight].real[j % eight] = matrix[j * n + i].real();
      rows[i][j / eight].imaginary[j % eight] = matrix[j * n + i].imag();
    }
  }
  std::vector<Complex> inverses(n);
  eliminate(rows, values, inverses.data());
  for (std::size_t k = n; k-- > 0;) {
    values[k] *= inverses[k];
    for (std::size_t i = 0; i < k; ++i) values[i] -= entry(rows[i], k) * values[k];
  }
}

}  // namespace spurcast
