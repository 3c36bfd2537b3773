// The constant-resistance bandpass filter, equations (46) to (57) of Oleszek (2021), in SI.
// docs/methods/bench.md derives its response.
#pragma once

#include "kernels/numerics/constants.hpp"

namespace spurcast {

// Of a symmetric two-port between equal resistances.
struct Scattering {
  Complex reflected;  // S11
  Complex passed;     // S21
};

// A series L-C bridges two resistors, from whose junction a parallel L-C goes to ground.
struct BridgedTee {
  // The inductors' `quality` is at the centre, and their resistance is constant.
  BridgedTee(double centre, double bandwidth, double system_resistance, double quality);

  // Of equal stages in cascade.
  Scattering scattering(double frequency, int stages) const;

  double resistance;
  double series_inductance;
  double series_capacitance;
  double shunt_inductance;
  double shunt_capacitance;
  double loss_rate;  // each inductor's R / L
};

}  // namespace spurcast
