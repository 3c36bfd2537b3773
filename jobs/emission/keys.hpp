// An emission stage's keys, their files, and what it refuses and warns of while it plans.
#pragma once

#include "jobs/emission/stage.hpp"

namespace spurcast {

std::vector<Key> emission_keys();
void check_emission(StagePlan& plan, const EmissionStage& emission);

// Each is empty unless the study names a file.
std::optional<Limits> read_limits_file(const Settings& settings);
std::shared_ptr<const MeasuredSpectrum> read_spectrum_file(const Settings& settings, std::string_view path,
                                                           const std::string& unit);

// The harness's voltage over the primary's; 0 where a measured voltage takes its place.
double common_mode_at(const Settings& settings, const Point& point);

}  // namespace spurcast
