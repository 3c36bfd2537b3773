// A coil stage's measured sweep, lumped.file, and the circuit that is fitted to it.
#pragma once

#include <optional>
#include <string>

#include "models/coil/description.hpp"
#include "pipeline/formats/instrument_files.hpp"
#include "pipeline/plan/stage_plan.hpp"

namespace spurcast {

class MeasuredCoil {
 public:
  // Reads the file and fits its nominal band. Refuses a band that holds no row.
  explicit MeasuredCoil(const Settings& settings);

  // Whether any point can have values from it.
  bool gives_circuit() const { return nominal_fit_ || !band_axes_.empty(); }
  // Nothing where that band is not a coil's.
  std::optional<SweepFit> fit(const Point& point) const;

  // Says what is doubtful in this description's fit.
  void warn(StagePlan& plan, const CoilDescription& coil) const;
  // Stores the sweep and the misfit. This must outlive the plan.
  void add_tasks(StagePlan& plan) const;
  void summarize(const Stage& stage, Summary& summary) const;

 private:
  // The sweep's rows [begin, end).
  struct RowRange {
    std::size_t begin = 0;
    std::size_t end = 0;

    bool operator==(const RowRange&) const = default;
  };

  RowRange rows_within(double from, double to) const;
  RowRange rows_at(const Point& point) const;
  std::optional<SweepFit> fit_rows(RowRange rows) const;

  const Settings& settings_;
  ImpedanceSweep sweep_;
  Axes band_axes_;
  RowRange nominal_rows_;
  std::optional<SweepFit> nominal_fit_;
};

}  // namespace spurcast
