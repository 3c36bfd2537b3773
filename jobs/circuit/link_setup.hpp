// A link stage's circuit, for its own worker and for later stages.
#pragma once

#include "kernels/circuit/link.hpp"
#include "pipeline/plan/stage.hpp"

namespace spurcast {

// `side` is "primary" or "secondary".
const Stage& link_coil(const Stage& link, std::string_view side);
// The axes on which anything but M varies.
Axes circuit_axes(const Stage& link);

double mutual_at(const Stage& link, const Point& point);

// Throws std::invalid_argument where an automatic capacitor does not exist.
LinkParts link_parts(const Stage& link, const Point& point, CoilModel primary, CoilModel secondary, const Load& load);
LinkParts stored_link_parts(const Stage& link, const Point& point, const Load& load);

// While planning: refuses a coupling factor above 1, or an automatic capacitor that does not exist.
void check_link(const Stage& link);

}  // namespace spurcast
