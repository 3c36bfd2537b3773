// How much work the sensitivities of a verdict get. Every cost is a rough one in seconds, and follows from the study
// alone, so that the figures depend on neither the machine nor the ranks. See "What is tried" in docs/causes.md.
#pragma once

#include "jobs/causes/inputs.hpp"

namespace spurcast {

// For each input, at how many of the judged stage's points it is tried: 0 where it is left out.
std::vector<std::uint64_t> points_to_try(const Stage& judged, const EmissionStage& emission,
                                         const std::vector<RaisedInput>& inputs);

}  // namespace spurcast
