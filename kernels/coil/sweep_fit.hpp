// Fits the lumped coil of Oleszek (2021), equation (10), to a measured impedance, in SI.
#pragma once

#include <span>

#include "kernels/numerics/constants.hpp"

namespace spurcast {

struct SweepFit {
  bool is_coil = false;  // the values below mean nothing where it is not
  double inductance = 0;
  double resistance = 0;
  double capacitance = 0;
  double conductance = 0;  // 1 / R_p
  double misfit = 0;       // rms, relative to |Z|
};

// Frequencies ascend. No value comes out negative.
SweepFit fit_sweep(std::span<const double> frequencies, std::span<const Complex> impedances);

}  // namespace spurcast
