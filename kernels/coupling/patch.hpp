// B_rho / rho and B_z as polynomials on a square of the meridian plane.
#pragma once

#include <array>
#include <cstddef>
#include <memory>

namespace spurcast {

inline constexpr int patch_order = 8;
using PatchValues = std::array<double, std::size_t{patch_order} * patch_order>;

// Entry i * patch_order + j multiplies across^i along^j.
struct alignas(64) Patch {
  PatchValues radial;
  PatchValues axial;
};

// By its centre, in metres.
struct PatchSquare {
  double rho;
  double z;
  double half_side;
};

// Where a fit needs the field.
struct PatchNodes {
  PatchValues rho;
  PatchValues z;
};
PatchNodes patch_nodes(const PatchSquare& square);

// From the field at those nodes. Null where the square is too large for the tolerance, which is relative to the field.
std::unique_ptr<Patch> fit_patch(const PatchSquare& square, const PatchValues& radial, const PatchValues& axial,
                                 double tolerance);

// Its coordinates run from -1 to 1.
struct PatchPoint {
  const Patch* patch;
  double across;
  double along;
};

// The sum over the points of radial_weights B_rho / rho + axial_weights B_z. Vectorised, with the instruction set
// chosen at run time.
double weighted_field(std::size_t count, const PatchPoint* points, const double* radial_weights,
                      const double* axial_weights);

struct PotentialSum {
  double value = 0;
  double size = 0;  // roughly the sum of its terms' magnitudes
};

// The same for a table of the potential, which has no axial part.
PotentialSum weighted_potential(std::size_t count, const PatchPoint* points, const double* weights);

}  // namespace spurcast
