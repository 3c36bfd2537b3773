// What later jobs may know of a `measurement` stage.
#pragma once

#include <cstddef>
#include <vector>

#include "models/bench/bench.hpp"
#include "pipeline/formats/bench_files.hpp"
#include "pipeline/plan/handle.hpp"

namespace spurcast {

class MeasurementStage : public Handle {
 public:
  explicit MeasurementStage(StagePlan& plan);

  // Of its file of readings; 0 without one.
  std::size_t rows() const { return readings_.where.size(); }
  // Those rows in the order of their voltages: as stored, or worked out where the point is overridden.
  Outcome<LoadTable> load_table(const Point& point) const;

  Findings conclude() const override;
  void summarize(Summary& summary) const override;

 private:
  void plan_readings(StagePlan& plan);
  void plan_spurs(StagePlan& plan);
  void plan_mutual(StagePlan& plan) const;

  std::vector<MeasuredLoad> loads_at(const Point& point) const;
  Standing compute(Block& block, std::size_t i, const Point& point) const;

  ReadingRows readings_;
  std::vector<SpurRow> spurs_;
};

}  // namespace spurcast
