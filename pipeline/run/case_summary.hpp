// The summary of a stage that has cases, from theirs.
#pragma once

#include "pipeline/run/summary.hpp"

namespace spurcast {

// In place of Handle::summarize. Of a verdict it is the worst case's; else the first few cases' are listed.
void summarize_cases(const Stage& whole, Summary& summary);

}  // namespace spurcast
