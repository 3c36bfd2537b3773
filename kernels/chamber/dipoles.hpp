// Quick estimates of a field from elementary dipoles, in SI; see "Quick estimates" in docs/methods/chamber.md. They
// know nothing of the antenna's charge, so expect them to be a few decibels off.
#pragma once

#include "kernels/chamber/layout.hpp"

namespace spurcast {

// V/m broadside to a small loop of this moment in A m^2: equation (104) of Oleszek (2021).
double loop_field(double moment, double frequency, double distance);

// The mean field along the antenna, in V/m.
struct HarnessFields {
  double per_volt = 0;    // on the open harness, fed from the ground at its first corner
  double per_ampere = 0;  // that flows through it and back through the ground
};

// From Hertzian dipoles and their images: equations (106) to (109) there.
HarnessFields dipole_fields(const ChamberLayout& layout, double frequency);

}  // namespace spurcast
