// A chamber stage's keys, and the description that they make.
#pragma once

#include "jobs/chamber/stage.hpp"
#include "pipeline/study/settings.hpp"

namespace spurcast {

std::vector<Key> chamber_keys();
// Refuses keys that do not go together.
void check_chamber_keys(const Settings& settings);

std::string given_key(const Path& path);
bool is_terminated(const Settings& settings);
ChamberFiles read_chamber_files(const Settings& settings);
ChamberDescription describe_chamber(const Settings& settings, const ChamberFiles& files, const Point& point);

}  // namespace spurcast
