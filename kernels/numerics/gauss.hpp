// Gauss-Legendre quadrature.
#pragma once

#include <vector>

namespace spurcast {

// Ascending nodes on [-1, 1]; the weights sum to 2.
struct GaussRule {
  std::vector<double> nodes;
  std::vector<double> weights;
};

inline constexpr int max_gauss_order = 64;

// The rule of 1 to max_gauss_order nodes. The reference stays valid for the life of the program.
const GaussRule& gauss_legendre(int order);

}  // namespace spurcast
