// A chamber stage's keys, and the description that they make.
#pragma once

#include "models/chamber/chamber.hpp"
#include "pipeline/study/settings.hpp"

namespace spurcast {

std::vector<Key> chamber_keys();
// Refuses keys that do not go together.
void check_chamber_keys(const Settings& settings);

std::string given_key(const Path& path);
// Empty unless the study names a file.
LevelCurve read_antenna_factor_file(const Settings& settings);
ChamberDescription describe_chamber(const Settings& settings, const LevelCurve& antenna_factor_file,
                                    const Point& point);

}  // namespace spurcast
