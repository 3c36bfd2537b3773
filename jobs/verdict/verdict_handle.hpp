// The handle of a stage that has a verdict.
#pragma once

#include "models/emission/verdict.hpp"
#include "pipeline/plan/judging_handle.hpp"

namespace spurcast {

class VerdictHandle : public JudgingHandle {
 public:
  using JudgingHandle::JudgingHandle;

  // At the lowest fundamental.
  virtual Coverage coverage() const = 0;
  virtual bool fundamental_varies() const = 0;

  // The verdict on the points of all cases, with the cause that the worst has and the caveats of each.
  Findings join_cases(const Stage& whole) const override;
};

}  // namespace spurcast
