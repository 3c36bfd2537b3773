// A front_end stage as later jobs see it: a load, and its X-parameters.
#pragma once

#include "jobs/circuit/planned_load.hpp"
#include "models/link/bench.hpp"
#include "pipeline/plan/handle.hpp"

namespace spurcast {

class FrontEndStage : public Handle {
 public:
  explicit FrontEndStage(StagePlan& plan);

  const PlannedLoad& load() const { return load_; }

  // The sweep of amplitudes along which its X-parameters make a load. Null where they do not, and the next two must
  // then not be called.
  AxisRef drive_axis() const;
  WaveFacts wave_facts() const;
  // Over that whole axis: as stored, or extracted where the point is overridden.
  Outcome<WaveLoadRef> xparameters(const Point& point) const;

  void summarize(Summary& summary) const override;

 private:
  class BenchWorker;

  void plan_extraction(StagePlan& plan) const;
  Outcome<WaveRow> extract(const LoadRef& load, const Point& point) const;
  Outcome<WaveRow> stored_row(const Point& point) const;

  PlannedLoad load_;
  CircuitMethod method_;
};

}  // namespace spurcast
