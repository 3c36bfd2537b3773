// The handle of a stage whose cases come to one finding, which the worst of them decides.
#pragma once

#include "pipeline/plan/handle.hpp"

namespace spurcast {

class JudgingHandle : public Handle {
 public:
  using Handle::Handle;

  // Asked of the first case, once all have concluded. The texts have `worst_case`, and are fit for that case's
  // summarize, but for a `worst_point` that is the whole's. The warnings are the pipeline's to join.
  virtual Findings join_cases(const Stage& whole) const = 0;
};

}  // namespace spurcast
