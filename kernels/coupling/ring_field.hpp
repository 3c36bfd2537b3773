// The field of circular filaments about the z axis, in SI, for one ampere. Vectorised, with the instruction set chosen
// at run time. The arithmetic-geometric mean is arranged so that nothing cancels on the axis or far away.
// Equations: docs/methods/coupling.md, "The field of a filament".
#pragma once

#include <cstddef>
#include <vector>

namespace spurcast {

// Arrays passed below hold a multiple of this many values.
inline constexpr std::size_t lane_padding = 8;
constexpr std::size_t padded(std::size_t count) { return (count + lane_padding - 1) / lane_padding * lane_padding; }

// One entry of each array for each filament.
struct Filaments {
  std::vector<double> radius;
  std::vector<double> axial;
  std::vector<double> current;
};

// A_phi / rho at each point, summed over the filaments.
void filament_potential(const Filaments& filaments, std::size_t count, const double* rho, const double* z,
                        double* potential);

// B_rho / rho and B_z at each point, summed over the filaments.
void filament_field(const Filaments& filaments, std::size_t count, const double* rho, const double* z, double* radial,
                    double* axial);

// Toroidal functions Q_{m - 1/2}(chi) for m = 0 and 1, given chi - 1 > 0: the Green's functions of rings of charge and
// of current. Not padded.
void toroidal_functions(std::size_t count, const double* chi_less_one, double* q_charge, double* q_current);

}  // namespace spurcast
