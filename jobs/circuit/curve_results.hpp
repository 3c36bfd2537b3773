// What `resonance` and `duffing` share: a curve's results and its summary.
#pragma once

#include <functional>

#include "kernels/circuit/resonance_curve.hpp"
#include "models/outcome.hpp"
#include "pipeline/plan/stage_plan.hpp"
#include "pipeline/run/summary.hpp"

namespace spurcast {

std::vector<ResultDeclaration> curve_results();

struct CurvePlan {
  std::string parameter_unit;
  std::string response_unit;
  bool over_frequency = true;  // only then has it a bandwidth
  double seconds_per_curve = 0;
  std::function<Outcome<ResonanceCurve>(const Point&, double from, double to)> trace;
};

// A curve at each of the stage's points, between its keys `from` and `to`.
Task& add_curve_task(StagePlan& plan, const CurvePlan& curve);
void summarize_curve(const Stage& stage, Summary& summary);

}  // namespace spurcast
