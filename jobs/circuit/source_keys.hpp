// The keys of the source and of the solver, which `link` and `front_end` share.
#pragma once

#include <vector>

#include "jobs/circuit/planned_load.hpp"
#include "models/link/method.hpp"

namespace spurcast {

// `source`, then `harmonics`, `branch` and `method`.
std::vector<Key> source_keys();

// The key of the carrier's frequency: the source's, or that of a link's driver.
const char* frequency_path(const Settings& settings);

// Refuses a load that does not go with the source or the method. Defines the axis `harmonic`, and for a transient
// `cycle`. By default the harmonics reach the coils' bandwidth.
CircuitMethod plan_method(StagePlan& plan, const PlannedLoad& load, double bandwidth = 0);

// Its amplitude is 0 where the study gives none.
Source source_at(const Settings& settings, const Point& point);

}  // namespace spurcast
