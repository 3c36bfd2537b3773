// Skin and proximity effect of round turns in series, with an optional core, in SI. Each turn is a closed ring, and
// there is no displacement current. See docs/methods/coils.md, "One ladder for the whole band".
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "kernels/coil/coil_model.hpp"
#include "kernels/coil/core_panels.hpp"
#include "kernels/coil/geometry.hpp"

namespace spurcast {

inline constexpr std::size_t most_turns = 10000;
inline constexpr std::size_t most_ladder_sections = 96;

struct EddySolution {
  CoilModel model;  // its series branch
  std::vector<Ring> core_rings;
  std::vector<double> turn_resistance;  // by frequency, then by turn: each turn's loss over the rms current squared
  bool resolved = true;                 // false where a limit on the orders may cost accuracy
};

// The model holds at all frequencies up to 30 MHz, as far as most_ladder_sections allows; `frequencies` only says
// where to give the turns' losses. The core is solved at the table's first permeability.
EddySolution solve_eddy_currents(std::span<const Turn> turns, double conductivity, const std::optional<Core>& core,
                                 const MaterialTable& permeability, std::span<const double> frequencies,
                                 CoreCache& cache);
// About the most memory that this takes.
std::size_t eddy_bytes(std::span<const Turn> turns, double conductivity, const std::optional<Core>& core);

}  // namespace spurcast
