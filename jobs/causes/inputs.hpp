// The inputs whose sensitivities a verdict gives, and what it means to raise each by 10 %. See docs/causes.md.
#pragma once

#include "jobs/emission/stage.hpp"

namespace spurcast {

struct RaisedInput {
  const Stage* stage = nullptr;  // that has the key
  std::string key;               // STAGE.KEY
  std::string group;             // of those that are tried or left out together: STAGE, or STAGE.load
  std::string unit;
  double value = 0;  // a tolerance's mean, or a sweep's value at the worst point
  double raised = 0;
  bool has_tolerance = false;
  std::string assignment;  // as after --set
};

// Of the emission and all stages before it, in an order that follows from the study alone.
std::vector<RaisedInput> raised_inputs(const EmissionStage& emission, const Point& worst);

}  // namespace spurcast
