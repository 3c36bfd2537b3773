// Polynomial interpolation of a smooth scalar potential over a ring's rectangle, from its values at Gauss's points.
// In metres. See docs/methods/bodies.md, "Ferrite in any pose".
#pragma once

#include "kernels/coil/geometry.hpp"
#include "kernels/numerics/matrix_algebra.hpp"

namespace spurcast {

class NodeLine {
 public:
  NodeLine(double middle, double length, int count);

  std::size_t size() const { return nodes_.size(); }
  double operator[](std::size_t i) const { return nodes_[i]; }
  // The polynomials that are 1 at one node and 0 at the others.
  std::vector<double> cardinals(double x) const;
  // The integral of polynomial j from the first node to node i.
  double integral(std::size_t i, std::size_t j) const { return integrals_(i, j); }

 private:
  std::vector<double> nodes_;
  std::vector<double> scales_;
  double unit_;
  Matrix integrals_;
};

// Node (i, j) is number first + i + j radial.size().
struct NodeBox {
  NodeLine radial;
  NodeLine axial;
  std::size_t first;

  std::size_t size() const { return radial.size() * axial.size(); }
  // Adds `factor` times each node's share in the value at a point.
  void add_shares(double r, double z, double factor, std::span<double> shares) const;
  // The potential whose gradient is minus this field, and which is 0 at the first node.
  void integrate(std::span<const double> radial_field, std::span<const double> axial_field,
                 std::span<double> potentials) const;
};

}  // namespace spurcast
