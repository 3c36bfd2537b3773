// Where a winding is tied to the ground, and the potential that it then shows a distant antenna. In SI.
// See "Grounding" in docs/methods/chamber.md.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "kernels/numerics/constants.hpp"

namespace spurcast {

// `whole` is the assumption of Oleszek (2021): all of the coil stands at its terminal voltage.
enum class Grounding : std::uint8_t { whole, start, end, balanced, floating };

struct GroundingName {
  Grounding grounding;
  std::string_view name;
};
inline constexpr std::array<GroundingName, 5> grounding_names = {{{Grounding::whole, "whole"},
                                                                  {Grounding::start, "start"},
                                                                  {Grounding::end, "end"},
                                                                  {Grounding::balanced, "balanced"},
                                                                  {Grounding::floating, "floating"}}};

inline std::string_view name_of(Grounding grounding) {
  return grounding_names.at(static_cast<std::size_t>(grounding)).name;
}

inline std::optional<Grounding> grounding_named(std::string_view name) {
  for (const GroundingName& known : grounding_names) {
    if (known.name == name) return known.grounding;
  }
  return std::nullopt;
}

// The share of the terminal voltage, from the winding's start, that is at the ground's potential.
inline std::optional<double> grounded_at(Grounding grounding) {
  if (grounding == Grounding::start) return 0.0;
  if (grounding == Grounding::end) return 1.0;
  if (grounding == Grounding::balanced) return 0.5;
  return std::nullopt;
}

// For one volt from the winding's start to its end. The defaults stand for a coil whose turns are not known.
struct CoilPotential {
  Complex mean = 0.5;           // above the start's potential
  Complex dipole = 0;           // along the axis
  double free_capacitance = 0;  // of the winding as one conductor

  // Against the ground.
  Complex standing(Grounding grounding) const {
    if (const std::optional<double> share = grounded_at(grounding)) return mean - *share;
    return grounding == Grounding::whole ? 1 : 0;
  }
  // What that adds across the terminals.
  double added_capacitance(Grounding grounding) const {
    return grounded_at(grounding) ? free_capacitance * std::norm(standing(grounding)) : 0;
  }
};

}  // namespace spurcast
