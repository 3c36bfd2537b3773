// What each pose makes of a link's two windings, where it matters through more than one real M.
#pragma once

#include <memory>

#include "jobs/coupling/stage.hpp"
#include "kernels/circuit/two_port.hpp"

namespace spurcast {

// A worker keeps one. All points that it is given must have the same overrides.
class PosedWindings {
 public:
  // `coupling` is null where the study gives M.
  explicit PosedWindings(const CouplingStage* coupling);
  ~PosedWindings();

  // Whether a link needs `at`. It also serves while planning.
  static bool are_needed(const CouplingStage* coupling);
  bool any() const { return pairs_ != nullptr; }
  // For LinkParts::posed. Empty where not `any`, and where the coupling has no answer.
  Windings at(const Point& point);

 private:
  struct Pairs;
  std::unique_ptr<Pairs> pairs_;
};

}  // namespace spurcast
