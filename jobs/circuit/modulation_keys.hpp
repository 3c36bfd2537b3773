// The keys under `modulation`, which a link's source and its driver share.
#pragma once

#include "kernels/keyed/telegram.hpp"
#include "pipeline/plan/stage_plan.hpp"

namespace spurcast {

// `owner` is the group that holds them, such as "source".
std::vector<Key> modulation_keys(const std::string& owner);

// These two take the path of a modulation that the study gives, such as "source.modulation".
Modulation modulation_at(const Settings& settings, const std::string& path, const Point& point);
void check_modulation_keys(StagePlan& plan, const std::string& path, const Number& carrier);

}  // namespace spurcast
