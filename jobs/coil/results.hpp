// What the `coil` job stores: the figures for the user, and the record for later stages.
#pragma once

#include <vector>

#include "jobs/coil/stage.hpp"
#include "pipeline/plan/block.hpp"

namespace spurcast {

std::vector<ResultDeclaration> coil_results();

// Adds those that this coil has to the latest task; the last two are as for add_coil_record.
void add_coil_results(StagePlan& plan, const CoilFacts& facts, const std::vector<double>& frequencies,
                      const CoilDescription& coil, bool fitted);

void store_coil_results(Block& block, std::size_t i, const std::vector<double>& frequencies,
                        const CoilDescription& coil, const SolvedCoil& solved);

}  // namespace spurcast
