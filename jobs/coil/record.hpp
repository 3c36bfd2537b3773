// The stored form of a coil's circuit model and field sources. It is whole: reading it needs none of the stage's keys.
#pragma once

#include <vector>

#include "jobs/coil/stage.hpp"
#include "pipeline/plan/block.hpp"

namespace spurcast {

std::vector<ResultDeclaration> coil_record_results();

// Adds those that this coil needs to the latest task. `coil` is that of any point; `fitted` says that some may have a
// fit.
void add_coil_record(StagePlan& plan, const CoilFacts& facts, const CoilDescription& coil, bool fitted);
void store_coil_record(Block& block, std::size_t i, const SolvedCoil& solved);

Outcome<CoilModel> read_stored_model(const Stage& stage, const Point& point);
Outcome<CoilSources> read_stored_sources(const Stage& stage, const Point& point);

}  // namespace spurcast
