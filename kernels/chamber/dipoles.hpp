// A quick estimate of the harness's field from Hertzian dipoles and their images, equations (106)-(109) of Oleszek
// (2021), in SI. It knows nothing of the rod's charge, so expect it to be a few decibels off.
#pragma once

#include <array>

#include "kernels/chamber/chamber.hpp"

namespace spurcast {

// The mean field along the rod, in V/m, for one volt on the open harness, fed from the ground at its first corner; and
// for one ampere that flows through it and back through the ground.
std::array<double, 2> dipole_fields(const ChamberLayout& layout, double frequency);

}  // namespace spurcast
