// A chamber stage, as later jobs see it.
#pragma once

#include "jobs/coupling/stage.hpp"
#include "jobs/latest.hpp"
#include "jobs/planning.hpp"
#include "models/chamber/dipole_paths.hpp"
#include "models/chamber/waves.hpp"

namespace spurcast {

// The stored couplings at a block's points; 0 for a path that the chamber does not have.
class CouplingRows {
 public:
  PathValues at(std::size_t i) const {
    if (!completed_.empty()) return completed_[i];
    PathValues values;
    for (const Column& column : columns_) values.*column.value = column.rows[i];
    return values;
  }

 private:
  friend class ChamberStage;
  struct Column {
    double PathValues::*value;
    Rows rows;
  };
  std::vector<Column> columns_;
  std::vector<PathValues> completed_;  // with the dipoles' couplings; empty without them
};

// Each is empty unless the study names a file.
struct ChamberFiles {
  LevelCurve antenna_factor;
  LevelCurve site;
};

class ChamberStage : public Handle {
 public:
  explicit ChamberStage(StagePlan& plan);

  // Whose coils stand in it, or null.
  const CouplingStage* coupling() const { return coupling_; }
  bool has_given_couplings() const;
  bool is_full_wave() const;
  bool has_site() const { return !files_.site.empty(); }
  // Whether its magnetic paths are computed for a uniform current in the rod only because the study does not say.
  bool assumes_uniform_rod() const;
  // Whether a path is 0 only because the given couplings do not mention it.
  bool leaves_out(const Path& path) const;

  // The axes on which the antenna, the harness and the test table vary; and those on which response() does.
  Axes layout_axes() const;
  Axes response_axes() const;

  ChamberDescription description(const Point& point) const;
  // Stored, or solved where the point is overridden.
  Outcome<ChamberSolution> solution(const Point& point) const;
  // The antenna, the harness and the test table, at a point without overrides. Later stages share the latest.
  Outcome<std::shared_ptr<const Chamber>> fixed_parts(const Point& point) const;
  // Of a point that has an answer.
  ChamberResponse response(const Point& point) const;
  CouplingRows couplings(const Block& block) const;
  // Those of the coils' electric dipoles are not stored, since only a grounding needs them.
  CouplingRows couplings_with_dipoles(const Block& block) const;
  // The point at its first pose with an answer, or else at its last.
  Point first_answered_pose(Point point) const;

  void summarize(Summary& summary) const override;

 private:
  Axes fixed_axes() const;  // on which anything but the secondary's pose varies
  bool stores(const Path& path) const;
  Outcome<ChamberSolution> solve(const Point& point) const;
  AntennaValues stored_antenna(const Point& point) const;

  const CouplingStage* coupling_;
  ChamberFiles files_;
  Latest<Outcome<std::shared_ptr<const Chamber>>> fixed_parts_;
  Latest<ChamberWaves> waves_;
  Latest<Conductor> primary_conductor_;
  Latest<Conductor> secondary_conductor_;
};

// For a worker: solves the fixed parts, and reads the coils, only when they change.
class ChamberParts {
 public:
  explicit ChamberParts(const ChamberStage& chamber) : chamber_(chamber), layout_axes_(chamber.layout_axes()) {}

  const Outcome<std::shared_ptr<const Chamber>>& fixed_parts(const Point& point);
  // At a point where the coupling stage has an answer.
  const Radiator& primary(const Point& point);
  const Radiator& secondary(const Point& point);

 private:
  const ChamberStage& chamber_;
  Axes layout_axes_;
  Cached<Outcome<std::shared_ptr<const Chamber>>> fixed_parts_;
  Cached<Radiator> primary_;
  Cached<Radiator> secondary_;
};

}  // namespace spurcast
