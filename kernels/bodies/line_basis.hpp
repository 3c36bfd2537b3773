// Continuous piecewise polynomials along one direction of a body's rectangle, and the modes that they give. In metres.
// See docs/methods/bodies.md, "Inside a body".
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "kernels/numerics/matrix_algebra.hpp"

namespace spurcast {

inline constexpr std::size_t highest_line_degree = 7;

// Element e holds the functions e degree to (e + 1) degree. The first and the last of them are 1 at its two ends.
struct LineBasis {
  using Values = std::array<double, highest_line_degree + 1>;

  std::vector<double> breaks;
  std::size_t degree = 1;
  bool is_square_at_axis = false;  // the first element's functions have the factor r^2, as a flux has

  std::size_t elements() const { return breaks.size() - 1; }
  std::size_t size() const { return elements() * degree + 1; }
  Values values(std::size_t element, double x, Values* slopes = nullptr) const;
  // Calls visit(element, x, weight) at the nodes of a rule that is all but exact for two functions and 1 / x.
  void integrate(const std::function<void(std::size_t, double, double)>& visit) const;
};

// The eigenfunctions of -(w u')' + w (order / x)^2 u = value w u, with no slope at either end and the integral of w u^2
// being 1. The lowest comes first.
struct LineModes {
  LineModes(const LineBasis& fine, const std::function<double(double)>& weight, int order = 0);

  // The integral of w times each of the coarse functions, by row, times each mode.
  Matrix moments(const LineBasis& coarse, const std::function<double(double)>& weight) const;
  // Of each mode, at a break.
  std::vector<double> at_break(std::size_t index) const;

  LineBasis basis;
  std::vector<double> values;
  Matrix vectors;
};

}  // namespace spurcast
