// A coil stage's keys, as the kernels take them at one point.
#pragma once

#include <optional>
#include <vector>

#include "kernels/coil/coil_model.hpp"
#include "kernels/coil/geometry.hpp"
#include "pipeline/plan/stage.hpp"

namespace spurcast {

std::vector<Key> coil_keys();

// While planning: refuses keys that contradict each other or parts that do not fit, and reads the stage's files.
void check_coil_design(Stage& coil);

std::optional<Ring> coil_section(const Stage& coil, const Point& point);
std::optional<Rod> coil_rod(const Stage& coil, const Point& point);
MaterialTable core_permeability(const Stage& coil, const Point& point);
MaterialTable enamel_permittivity(const Stage& coil, const Point& point);
// Where `user` needs the coil at a higher frequency than its materials reach.
void warn_of_short_tables(Stage& user, std::string_view path, const Stage& coil, double highest);

// Turns, section and rod. Throws std::invalid_argument where they do not fit.
CoilSources coil_shape(const Stage& coil, const Point& point);

}  // namespace spurcast
