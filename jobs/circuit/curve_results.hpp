// The results that `resonance` and `duffing` share.
#pragma once

#include "kernels/circuit/resonance_curve.hpp"
#include "pipeline/plan/block.hpp"
#include "pipeline/run/summary.hpp"

namespace spurcast {

std::vector<ResultDeclaration> curve_results();
// Adds them to the latest task. Only a curve over frequency has a bandwidth.
void add_curve_results(Stage& stage, const std::string& parameter_unit, const std::string& response_unit,
                       bool over_frequency);
void store_curve(Block& block, std::size_t i, const ResonanceCurve& curve);
void summarize_curve(const Stage& stage, Summary& summary);

}  // namespace spurcast
