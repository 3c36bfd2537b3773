// Makes a patch by Chebyshev interpolation. Equations: docs/methods/coupling.md, "Field tables".
#include <algorithm>
#include <cmath>

#include "kernels/coupling/patch.hpp"
#include "kernels/numerics/constants.hpp"
#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

constexpr int n = patch_order;
static_assert(sizeof(Eight) == n * sizeof(double));
// A series cannot be seen to fall below this share of its first term.
constexpr double rounding = 1e-14;
// Keeps the ratio of two vanishing terms finite.
constexpr double tiny = 1e-300;

std::array<double, n> chebyshev_nodes() {
  std::array<double, n> nodes{};
  for (int k = 0; k < n; ++k) nodes[k] = std::cos(pi * (k + 0.5) / n);
  return nodes;
}

// Row-major matrices that act along one side of the square.
struct Transforms {
  PatchValues to_chebyshev{};  // from the values at the nodes: the discrete cosine transform
  PatchValues to_powers{};     // from those coefficients: column k holds the powers in T_k

  Transforms() {
    for (int degree = 0; degree < n; ++degree) {
      for (int k = 0; k < n; ++k)
        to_chebyshev[degree * n + k] = (degree == 0 ? 1.0 : 2.0) / n * std::cos(pi * degree * (k + 0.5) / n);
    }
    const auto term = [&](int power, int degree) -> double& { return to_powers[power * n + degree]; };
    term(0, 0) = 1;
    term(1, 1) = 1;
    for (int degree = 2; degree < n; ++degree) {
      for (int power = 0; power <= degree; ++power)
        term(power, degree) = (power > 0 ? 2 * term(power - 1, degree - 1) : 0) - term(power, degree - 2);
    }
  }
};

// Applies a transform T across and along, which gives T X T'. Each pass takes X to T X'.
PatchValues both_ways(const PatchValues& transform, PatchValues values) {
  // A table of one quantity leaves the other part empty.
  if (values == PatchValues{}) return values;
  for (int pass = 0; pass < 2; ++pass) {
    PatchValues transposed;
    for (int i = 0; i < n * n; ++i) transposed[i] = values[i % n * n + i / n];
    for (int i = 0; i < n; ++i) {
      Eight row{};
      for (int k = 0; k < n; ++k) row += transform[i * n + k] * *reinterpret_cast<const Eight*>(&transposed[k * n]);
      *reinterpret_cast<Eight*>(&values[i * n]) = row;
    }
  }
  return values;
}

// Estimates the first degree that is left out from how the last ones fall: in steps of one degree, and of two for a
// field that is nearly even or odd on the square.
bool has_died_away(const PatchValues& radial, const PatchValues& axial, double outer_rho, double tolerance) {
  std::array<double, n> sizes{};
  for (int k = 0; k < n * n; ++k) sizes[std::max(k / n, k % n)] += std::abs(radial[k]) * outer_rho + std::abs(axial[k]);
  const double last = sizes[n - 1];
  const double before = sizes[n - 2];
  const double next = std::max(last * last / (before + tiny), before * before / (sizes[n - 4] + tiny));
  return next <= std::max(tolerance, rounding) * sizes[0] || last < rounding * sizes[0];
}

}  // namespace

PatchNodes patch_nodes(const PatchSquare& square) {
  static const std::array<double, n> places = chebyshev_nodes();
  PatchNodes nodes;
  for (int k = 0; k < n * n; ++k) {
    nodes.rho[k] = square.rho + square.half_side * places[k / n];
    nodes.z[k] = square.z + square.half_side * places[k % n];
  }
  return nodes;
}

std::unique_ptr<Patch> fit_patch(const PatchSquare& square, const PatchValues& radial, const PatchValues& axial,
                                 double tolerance) {
  static const Transforms transforms;
  const PatchValues radial_series = both_ways(transforms.to_chebyshev, radial);
  const PatchValues axial_series = both_ways(transforms.to_chebyshev, axial);
  if (!has_died_away(radial_series, axial_series, square.rho + square.half_side, tolerance)) return {};
  return std::make_unique<Patch>(
      Patch{both_ways(transforms.to_powers, radial_series), both_ways(transforms.to_powers, axial_series)});
}

}  // namespace spurcast
