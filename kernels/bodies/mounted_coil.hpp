// A winding with its bodies: its circuit, and its field sources at every frequency. In SI, for one ampere.
// See docs/methods/bodies.md.
#pragma once

#include "kernels/bodies/reduction.hpp"
#include "kernels/coil/coil_model.hpp"

namespace spurcast {

// All currents that the winding induces: those at rest, plus each mode's times its strength.
struct InducedCurrents {
  std::vector<Ring> at_rest;
  std::vector<double> time_constants;
  std::vector<std::vector<double>> modes;  // the currents of the same rings

  // The real and the imaginary part.
  std::array<std::vector<Ring>, 2> at(double frequency) const;
};

// How the coil follows one body's permeability.
struct PermeableResponse {
  CoreResponse inductance;
  CoreResponse mutual;  // its part is a share of the dipole moment
  double peak_flux_density = 0;
};

struct MountedCoil {
  CoilAssembly assembly;  // of one winding
  ModalImpedance impedance;
  InducedCurrents induced;
  double bare_moment = 0;                     // of the turns' centre lines
  std::vector<PermeableResponse> permeables;  // for each body
  // Each one's loss over the rms current squared: by frequency, then by turn or body.
  std::vector<double> turn_resistance;
  std::vector<double> body_resistance;
  bool resolved = true;
};

// `frequencies` only says where to give the losses.
MountedCoil solve_mounted_coil(CoilAssembly assembly, std::span<const double> frequencies);

double dipole_moment(std::span<const Ring> rings);
// The series branch, and the dipole moment over its real part at reference_frequency.
CoilModel circuit_of(const MountedCoil& coil);

}  // namespace spurcast
