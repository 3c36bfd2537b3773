// A chamber stage's keys as the kernels take them, for its own worker and for later stages.
#pragma once

#include "jobs/planning.hpp"
#include "kernels/chamber/antenna.hpp"
#include "kernels/chamber/chamber.hpp"
#include "pipeline/plan/stage.hpp"

namespace spurcast {

// The ways to the rod, in their stored order: three capacitive, then three inductive.
inline constexpr std::array<std::string_view, 6> path_results = {"harness_capacitance",   "primary_capacitance",
                                                                 "secondary_capacitance", "harness_mutual",
                                                                 "primary_mutual",        "secondary_mutual"};

std::vector<Key> chamber_keys();
// While planning: refuses parts that touch, and reads the antenna's calibration.
void check_chamber(Stage& chamber);

// The axes on which the rod, the harness and the table vary; and those with the preamplifier's and given values'.
Axes layout_axes(const Stage& chamber);
Axes antenna_axes(const Stage& chamber);

ChamberLayout layout_at(const Stage& chamber, const Point& point);
Vector3 position_at(const Stage& chamber, const Point& point);
Placement placement_at(const Stage& chamber, const Point& point);
// From the stored results of a point that has an answer.
Antenna antenna_at(const Stage& chamber, const Point& point);

// Solves the fixed parts, and reads the coils, only when they change.
class ChamberParts {
 public:
  explicit ChamberParts(const Stage& chamber) : stage_(chamber) {}

  const Chamber& chamber(const Point& point);
  const Radiator& radiator(int side, const Point& point);  // 0 is the primary

 private:
  const Stage& stage_;
  Cached<Chamber> chamber_;
  std::array<Cached<Radiator>, 2> radiators_;
};

// A table of frequency and level.
LevelCurve read_level_curve(const Stage& stage, std::string_view path, const std::string& unit);

}  // namespace spurcast
