// How far a verdict's margin moves where one input is 10 % higher. Each figure comes from the stages as they are
// planned after that `--set` flag, so at every point that is tried it has the bits of such a rerun. See docs/causes.md.
#pragma once

#include "jobs/emission/stage.hpp"
#include "pipeline/plan/alterations.hpp"

namespace spurcast {

Key sensitivities_key();

// For a stage that has the result `worst_margin`: the emission itself, or one that follows it.
class Sensitivities {
 public:
  Sensitivities(const StagePlan& plan, const EmissionStage& emission);

  // For Handle::inquiry. Null where the study wants none, or the margin is not finite.
  std::unique_ptr<Inquiry> inquiry(std::uint64_t worst_point) const;

 private:
  class Trials;

  const Stage& judged_;
  const EmissionStage& emission_;
  Alterations in_blocks_;
  Alterations point_by_point_;
};

}  // namespace spurcast
