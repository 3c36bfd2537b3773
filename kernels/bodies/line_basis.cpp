#include "kernels/bodies/line_basis.hpp"

#include <cmath>

#include "kernels/numerics/gauss.hpp"

namespace spurcast {

// Between the two linear functions stand the integrals of Legendre's polynomials, P(k) - P(k - 2).
LineBasis::Values LineBasis::values(std::size_t element, double x, Values* slopes) const {
  const double scale = 2 / (breaks[element + 1] - breaks[element]);
  const double t = (x - breaks[element]) * scale - 1;
  Values found{};
  Values rates{};
  found[0] = (1 - t) / 2;
  found[degree] = (1 + t) / 2;
  rates[0] = -scale / 2;
  rates[degree] = scale / 2;
  double before = 1;
  double last = t;
  for (std::size_t k = 2; k <= degree; ++k) {
    const auto n = static_cast<double>(k);
    const double next = ((2 * n - 1) * t * last - (n - 1) * before) / n;
    found[k - 1] = next - before;
    rates[k - 1] = (2 * n - 1) * last * scale;
    before = last;
    last = next;
  }
  if (is_square_at_axis && element == 0) {
    const double share = x / breaks[1];
    for (std::size_t k = 0; k <= degree; ++k) {
      rates[k] = share * (share * rates[k] + 2 * found[k] / breaks[1]);
      found[k] *= share * share;
    }
  }
  if (slopes != nullptr) *slopes = rates;
  return found;
}

void LineBasis::integrate(const std::function<void(std::size_t, double, double)>& visit) const {
  constexpr int nodes = 14;
  const GaussRule& rule = gauss_legendre(nodes);
  for (std::size_t element = 0; element < elements(); ++element) {
    const double half = (breaks[element + 1] - breaks[element]) / 2;
    for (int k = 0; k < nodes; ++k)
      visit(element, breaks[element] + half * (1 + rule.nodes[k]), half * rule.weights[k]);
  }
}

// The problem is inverted about a shift, so that the low modes keep their digits however fine the smallest element is.
LineModes::LineModes(const LineBasis& fine, const std::function<double(double)>& weight, int order) : basis(fine) {
  constexpr double least_inverse = 1e-17;  // of the greatest; rounding leaves nothing of those below it
  const std::size_t n = fine.size();
  const double shift = 1 / std::pow(fine.breaks.back() - fine.breaks.front(), 2);
  Matrix mass(n, n);
  Matrix shifted(n, n);
  fine.integrate([&](std::size_t element, double x, double length) {
    LineBasis::Values slopes;
    const LineBasis::Values heights = fine.values(element, x, &slopes);
    const double w = weight(x) * length;
    const double level = order == 0 ? shift : shift + order * order / (x * x);
    const std::size_t first = element * fine.degree;
    for (std::size_t i = 0; i <= fine.degree; ++i) {
      for (std::size_t j = 0; j <= fine.degree; ++j) {
        mass(first + i, first + j) += w * heights[i] * heights[j];
        shifted(first + i, first + j) += w * (slopes[i] * slopes[j] + level * heights[i] * heights[j]);
      }
    }
  });
  const Eigensystem inverse = symmetric_eigensystem(mass, shifted);
  vectors.reset(n, n);
  for (std::size_t k = 0; k < n; ++k) {
    const double value = std::max(inverse.values[n - 1 - k], least_inverse * inverse.values.back());
    values.push_back(1 / value - shift);
    add_scaled(1 / std::sqrt(value), column(inverse.vectors, n - 1 - k), column(vectors, k));
  }
  if (order == 0 && !fine.is_square_at_axis) values[0] = 0;  // a constant
}

Matrix LineModes::moments(const LineBasis& coarse, const std::function<double(double)>& weight) const {
  Matrix overlap(coarse.size(), basis.size());
  basis.integrate([&](std::size_t element, double x, double length) {
    const LineBasis::Values rows = coarse.values(element, x);
    const LineBasis::Values columns = basis.values(element, x);
    const double w = weight(x) * length;
    for (std::size_t i = 0; i <= coarse.degree; ++i) {
      for (std::size_t j = 0; j <= basis.degree; ++j)
        overlap(element * coarse.degree + i, element * basis.degree + j) += w * rows[i] * columns[j];
    }
  });
  return product(overlap, vectors);
}

std::vector<double> LineModes::at_break(std::size_t index) const {
  std::vector<double> heights(values.size());
  for (std::size_t k = 0; k < heights.size(); ++k) heights[k] = vectors(index * basis.degree, k);
  return heights;
}

}  // namespace spurcast
