// Faults in how a netlist is wired, which leave it without a solution whatever its values.
#pragma once

#include "pipeline/formats/spice/netlist.hpp"

namespace spurcast::spice {

// Throws InputError. A node that leads nowhere is only a warning of the file.
void check_wiring(const Netlist& netlist, const std::string& where, const DataFile& file);

// Whether a voltage between these nodes has a meaning: parts, or the coil, join them.
bool are_joined(const Netlist& netlist, int first, int second);

}  // namespace spurcast::spice
