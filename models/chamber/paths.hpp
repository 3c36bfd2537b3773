// The ways from the device to the rod antenna.
#pragma once

#include <array>
#include <string_view>

namespace spurcast {

// One number for each path. As couplings they are in farads and henries.
struct PathValues {
  double harness_capacitance = 0;
  double primary_capacitance = 0;
  double secondary_capacitance = 0;
  double harness_mutual = 0;
  double primary_mutual = 0;
  double secondary_mutual = 0;
  // How a coil's capacitance to the antenna changes along its axis, in F/m. Its electric dipole couples through that,
  // as a part of its capacitive path. They are 0 where no grounding needs them.
  double primary_dipole = 0;
  double secondary_dipole = 0;
};

struct Path {
  std::string_view name;
  double PathValues::*value;
  bool is_capacitive;  // else inductive
  bool from_coil;      // else from the harness
};

// In the order in which they are stored.
inline constexpr std::array<Path, 6> all_paths = {{
    {"harness_capacitance", &PathValues::harness_capacitance, true, false},
    {"primary_capacitance", &PathValues::primary_capacitance, true, true},
    {"secondary_capacitance", &PathValues::secondary_capacitance, true, true},
    {"harness_mutual", &PathValues::harness_mutual, false, false},
    {"primary_mutual", &PathValues::primary_mutual, false, true},
    {"secondary_mutual", &PathValues::secondary_mutual, false, true},
}};

inline constexpr std::array<Path, 4> coil_paths = {all_paths[1], all_paths[2], all_paths[4], all_paths[5]};

}  // namespace spurcast
