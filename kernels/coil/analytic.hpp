// The closed forms of Oleszek (2021), chapters 2 and 3, in SI. Numbers in brackets are its equations.
#pragma once

#include <span>

#include "kernels/coil/coil_model.hpp"
#include "kernels/coil/geometry.hpp"

namespace spurcast {

// Without a core, (15)-(19).
struct InductanceParts {
  double internal = 0;
  double external = 0;
  double mutual = 0;

  double total() const { return internal + external + mutual; }
};
InductanceParts inductance_parts(std::span<const Turn> turns);

// Of the conical spiral through the turns, (21).
double conical_resistance(std::span<const Turn> turns, double conductivity);
// Each turn as a plain circle, (20).
double circular_resistance(std::span<const Turn> turns, double conductivity);

Dowell dowell_model(std::span<const Turn> turns, double conductivity);

// The layer sum (23), written over pairs of neighbouring turns so that it takes any winding.
double layer_capacitance(std::span<const Turn> turns, double permittivity);

// At 1 Hz, (9).
double radiation_resistance(std::span<const Turn> turns, double effective_permeability);

// (30)-(33), for a core that is longer than it is wide, in a winding of some length.
bool has_ferrite_factor(const Core& core, double winding_length);
struct FerriteFactor {
  double value = 1;
  CoreResponse response;  // its part is a share of the value
};
FerriteFactor ferrite_factor(const Core& core, const Ring& winding, double permeability);

}  // namespace spurcast
