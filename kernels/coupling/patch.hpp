// B_rho / rho and B_z as polynomials on a square. Vectorised, with the instruction set chosen at run time.
#pragma once

#include <array>
#include <cstddef>

namespace spurcast {

inline constexpr int patch_order = 8;

// Entry i * patch_order + j multiplies across^i along^j.
struct alignas(64) Patch {
  std::array<double, std::size_t{patch_order} * patch_order> radial, axial;
};

struct PatchPoint {
  const Patch* patch;
  double across, along;  // from -1 to 1
};

// The sum over the points of radial_weights B_rho / rho + axial_weights B_z.
double weighted_field(std::size_t count, const PatchPoint* points, const double* radial_weights,
                      const double* axial_weights);

}  // namespace spurcast
