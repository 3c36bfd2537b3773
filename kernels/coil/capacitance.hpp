// A winding's capacitance from its field energy (Oleszek 2021, equation (24)), in SI. The voltage rises evenly from
// turn to turn, the total charge is zero, and enamel and air are the only dielectrics: a core or bobbin is left out.
// See docs/methods/coils.md, "Capacitance".
#pragma once

#include <span>

#include "kernels/coil/geometry.hpp"

namespace spurcast {

struct Capacitance {
  double value = 0;
  double enamel_share = 0;  // of the energy, which is also d ln C / d ln permittivity
  bool converged = true;
  bool resolved = true;  // false where the enamel is too thin for the highest order
};

Capacitance field_capacitance(std::span<const Turn> turns, double permittivity);
// About the most memory that this takes.
std::size_t capacitance_bytes(std::span<const Turn> turns, double permittivity);

}  // namespace spurcast
