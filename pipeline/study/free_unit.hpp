// A number whose unit the study chooses, such as a netlist's parameter.
#pragma once

#include <string>
#include <string_view>

#include "pipeline/study/document.hpp"

namespace spurcast {

// The unit that such a key declares.
inline constexpr std::string_view free_unit = "any";

// The unit in which the value, the sweep or the tolerance is written: "F" for 752 pF, and "1" where it has none.
// Numbers with SPICE's suffixes, such as 752p or 4k7, are rewritten as plain ones. Throws InputError.
std::string take_free_unit(Node& node, const std::string& path);

}  // namespace spurcast
