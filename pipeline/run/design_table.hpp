// The summary's row for each design: each step of the sweeps that are no poses.
#pragma once

#include <string>
#include <vector>

#include "pipeline/plan/stage.hpp"

namespace spurcast {

// The lines of a table of the stored results that have the attribute design_column; none where nothing is swept. Stages
// whose sweeps do not fit into one table get one each. For the summary only, since it reads overviews.
std::vector<std::string> design_table(const std::vector<const Stage*>& stages);

}  // namespace spurcast
