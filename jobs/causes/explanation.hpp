// Why a verdict's worst line is what it is: its path, its origin and what helps. See docs/causes.md.
#pragma once

#include "jobs/emission/stage.hpp"
#include "jobs/verdict/verdict.hpp"

namespace spurcast {

// `judged` has `field` and, with a receiver, its band results. `couplings` are those at its worst point.
// It fills in the verdict's `why` and `cause`, and leaves them empty where the margin is not finite.
void explain(const Stage& judged, const EmissionStage& emission, const PathValues& couplings, Verdict& verdict);

}  // namespace spurcast
