// The keys under `load`, which `link` and `front_end` share, and the load that they describe at each point.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "models/link/loads.hpp"
#include "pipeline/plan/stage_plan.hpp"

namespace spurcast {

class PlannedNetlist;

// Where a load that is X-parameters holds.
struct WaveFacts {
  double frequency = 0;
  int harmonics = 0;
};

struct PlannedLoad {
  std::function<Outcome<LoadRef>(const Point&)> at;
  Axes axes;
  Axes capacitance_axes;  // those on which an automatic tuning capacitor follows it
  // The stages whose status and flags are the load's. A bench that only lends its load is not among them.
  std::vector<const Stage*> inherits_from;
  bool needs_results = false;  // of an earlier stage, so `at` cannot be called while planning
  bool is_tabulated = false;
  std::optional<WaveFacts> waves;
  std::shared_ptr<const PlannedNetlist> netlist;  // with one, `at` gives an open circuit
  std::optional<PolynomialFit> fit;               // only for the stage that made it
};

std::vector<Key> load_keys();

// The stage's own load, or that of the front end that it names.
PlannedLoad plan_load(StagePlan& plan);

}  // namespace spurcast
