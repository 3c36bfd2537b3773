#include "kernels/bodies/node_box.hpp"

#include "kernels/numerics/gauss.hpp"

namespace spurcast {

NodeLine::NodeLine(double middle, double length, int count)
    : unit_(count > 1 ? 4 / length : 0), integrals_(count, count) {
  for (const double node : gauss_legendre(count).nodes) nodes_.push_back(middle + node * length / 2);
  scales_.assign(size(), 1);
  for (std::size_t i = 0; i < size(); ++i) scales_[i] = 1 / cardinals(nodes_[i])[i];
  constexpr int nodes_a_step = 5;
  const GaussRule& rule = gauss_legendre(nodes_a_step);
  for (std::size_t i = 1; i < size(); ++i) {
    const double half = (nodes_[i] - nodes_[i - 1]) / 2;
    for (std::size_t j = 0; j < size(); ++j) integrals_(i, j) = integrals_(i - 1, j);
    for (int k = 0; k < nodes_a_step; ++k) {
      const std::vector<double> values = cardinals(nodes_[i - 1] + half * (1 + rule.nodes[k]));
      for (std::size_t j = 0; j < size(); ++j) integrals_(i, j) += half * rule.weights[k] * values[j];
    }
  }
}

// Lagrange's products, from either end. In a quarter of the length as the unit, they stay near 1.
std::vector<double> NodeLine::cardinals(double x) const {
  std::vector<double> values = scales_;
  double before = 1;
  double after = 1;
  for (std::size_t i = 0; i < size(); ++i) {
    values[i] *= before;
    before *= unit_ * (x - nodes_[i]);
    values[size() - 1 - i] *= after;
    after *= unit_ * (x - nodes_[size() - 1 - i]);
  }
  return values;
}

void NodeBox::add_shares(double r, double z, double factor, std::span<double> shares) const {
  const std::vector<double> across = radial.cardinals(r);
  const std::vector<double> along = axial.cardinals(z);
  for (std::size_t j = 0; j < along.size(); ++j)
    add_scaled(factor * along[j], across, shares.subspan(first + j * across.size(), across.size()));
}

// Outwards along the first row, and then up each column.
void NodeBox::integrate(std::span<const double> radial_field, std::span<const double> axial_field,
                        std::span<double> potentials) const {
  const std::size_t row = radial.size();
  for (std::size_t i = 0; i < row; ++i) {
    double start = 0;
    for (std::size_t k = 0; k < row; ++k) start -= radial.integral(i, k) * radial_field[first + k];
    for (std::size_t j = 0; j < axial.size(); ++j) {
      double value = start;
      for (std::size_t k = 0; k < axial.size(); ++k) value -= axial.integral(j, k) * axial_field[first + i + k * row];
      potentials[first + i + j * row] = value;
    }
  }
}

}  // namespace spurcast
