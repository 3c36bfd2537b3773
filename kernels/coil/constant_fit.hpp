// Fits the coil of four constant parts, Oleszek (2021) equation (10), to a measured impedance, in SI.
#pragma once

#include <optional>
#include <span>

#include "kernels/numerics/constants.hpp"

namespace spurcast {

// L and R in series, with C and a conductance across them.
struct ConstantCoil {
  double inductance = 0;
  double resistance = 0;
  double capacitance = 0;
  double conductance = 0;
};

// Frequencies ascend. No value comes out negative. Nothing where the sweep does not begin as an inductor's.
std::optional<ConstantCoil> fit_constant_coil(std::span<const double> frequencies, std::span<const Complex> impedances);

}  // namespace spurcast
