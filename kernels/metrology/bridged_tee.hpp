// The constant-resistance bandpass filter, equations (46)-(57) of Oleszek (2021), in SI.
#pragma once

#include <array>

#include "kernels/numerics/constants.hpp"

namespace spurcast {

struct BridgedTee {
  // The inductors' `quality` is at the centre, and their resistance is constant.
  BridgedTee(double centre, double bandwidth, double resistance, double quality);

  // S11 and S21 of equal stages in cascade.
  std::array<Complex, 2> scattering(double frequency, int stages) const;

  double resistance, series_inductance, series_capacitance, shunt_inductance, shunt_capacitance;
  double loss_rate;  // each inductor's R / L
};

}  // namespace spurcast
