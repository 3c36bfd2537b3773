// Winds a coil turn by turn (Oleszek 2021, appendix 8.1), in metres. The bobbin is centred on axial 0.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "kernels/coil/geometry.hpp"
#include "kernels/coil/wire.hpp"

namespace spurcast {

struct Winding {
  double bobbin_diameter = 0;
  double length = 0;
  double pitch = 0;
  int turns_per_layer = 0;
  int turns = 0;
  Wire wire;
};

struct Disorder {
  double axial = 0;  // a turn's shift is uniform within plus and minus this
  double first_layer_axial = 0;
  double radial = 0;  // its lift is uniform from 0 to this
  bool wire_tolerances = false;
  std::function<double()> uniform;  // draws within (0, 1)
};

// Why the nominal winding does not fit, or nothing.
std::string why_unfit(const Winding& winding);

std::vector<Turn> wind(const Winding& winding, const Disorder& disorder = {});

// The first two turns that overlap by more than a file's rounding.
std::optional<std::pair<std::size_t, std::size_t>> find_overlap(std::span<const Turn> turns);

// The smallest rectangle around the turns.
Ring outline(std::span<const Turn> turns);

}  // namespace spurcast
