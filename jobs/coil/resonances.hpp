// The keys `bandwidth` and `grounding` of the `coil` job, and what they store.
#pragma once

#include "jobs/coil/stage.hpp"
#include "pipeline/plan/block.hpp"

namespace spurcast {

std::vector<Key> resonance_keys();
std::vector<ResultDeclaration> resonance_results();

// Refuses a bandwidth for a coil without turns to solve, and completes the facts.
void plan_resonances(const Settings& settings, CoilFacts& facts);
void describe_resonances(const Settings& settings, const Point& point, CoilDescription& coil);

// These do nothing for a coil without a bandwidth. The first adds to the latest task.
void add_resonance_results(StagePlan& plan, const CoilFacts& facts);
void store_resonances(Block& block, std::size_t i, const std::vector<double>& frequencies, const SolvedCoil& solved);
void read_resonances(const Stage& stage, const Point& point, CoilModel& model);
void summarize_resonances(const CoilStage& coil, Summary& summary);

}  // namespace spurcast
