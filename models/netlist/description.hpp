// A link of which one side at least is a netlist. In SI and peak phasors.
#pragma once

#include <optional>

#include "kernels/circuit/topology.hpp"
#include "kernels/nodal/parts.hpp"

namespace spurcast {

// A voltage between two nodes of one side.
struct Probe {
  bool is_in_load = false;
  nodal::Pair nodes;
};

struct NetlistLink {
  // With a driver, its source gives only the frequency. With a load's netlist, its tuning capacitor is an extra one.
  LinkParts parts;
  std::optional<nodal::Subcircuit> driver;
  nodal::Subcircuit load;
  std::vector<Probe> probes;
  std::optional<int> output;  // the load's part whose power counts as the output; else all that the load takes
};

// The order of a solution's signals and powers.
namespace netlist_signal {
inline constexpr int primary_voltage = 0;
inline constexpr int primary_current = 1;
inline constexpr int secondary_voltage = 2;
inline constexpr int secondary_current = 3;
inline constexpr int common_mode = 4;
inline constexpr int first_probe = 5;
}  // namespace netlist_signal
namespace netlist_power {
inline constexpr int in = 0;
inline constexpr int out = 1;
}  // namespace netlist_power

}  // namespace spurcast
