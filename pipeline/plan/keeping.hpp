// The study's `keep`: which results are stored. See docs/cluster.md.
#pragma once

#include <vector>

#include "pipeline/plan/passes.hpp"
#include "pipeline/study/document.hpp"

namespace spurcast {

// Marks the results that are not kept. Throws InputError for an entry that names no stage or result.
void apply_keep(const Node& keep, const std::vector<OpenStage>& stages);

// The size of the results that are stored whatever `keep` says.
double least_kept_bytes(const std::vector<const Stage*>& stages);

}  // namespace spurcast
