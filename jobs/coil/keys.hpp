// The `coil` job's keys, and the description that they give at a point.
#pragma once

#include <vector>

#include "jobs/coil/bodies.hpp"

namespace spurcast {

std::vector<Key> coil_keys();

class CoilKeys {
 public:
  // Refuses keys that contradict each other and parts that do not fit, and reads the geometry's and materials' files.
  explicit CoilKeys(StagePlan& plan);

  // All but the fit of lumped.file.
  CoilDescription description(const Point& point) const;
  // `fitted` says whether lumped.file gives L and R.
  CoilFacts facts(bool fitted) const;

 private:
  const Settings& settings_;
  std::vector<Turn> turns_;
  MaterialTable permeability_;  // these two are empty where the study gives a number
  MaterialTable permittivity_;
  BodyKeys bodies_;
  const Noise* noise_ = nullptr;
};

}  // namespace spurcast
