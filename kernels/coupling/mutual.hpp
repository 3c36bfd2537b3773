// The mutual inductance of two coils in any pose at low frequency, in SI. The primary is at the origin along z.
#pragma once

#include <optional>

#include "kernels/coupling/axis_rule.hpp"
#include "kernels/coupling/field_table.hpp"
#include "kernels/coupling/near_coupling.hpp"

namespace spurcast {

class MutualSolver {
 public:
  // `accuracy` bounds the error, relative to |M| or, near a null, to 1 % of the integral of |A| around the secondary.
  MutualSolver(const CoilSources& primary, const CoilSources& secondary, double accuracy);
  Mutual operator()(const Pose& given);

 private:
  struct Flux {
    double value = 0;
    double scale = 0;  // with the small coil turned along the field
  };

  // The small coil, or a stretch of it. A shorter stretch may come closer to the large coil.
  struct Part {
    std::vector<Ring> rings;
    std::array<std::optional<AxisRules>, 2> rules;  // ordinary, and for near a null
    std::vector<Part> halves;
  };

  // The cheapest that holds the tolerance, or null.
  const AxisRule* rule_for(Part& part, bool near_null, const Pose& pose) const;
  bool add_flux(Part& part, bool near_null, const Pose& pose, Flux& flux);

  bool swapped_;
  std::vector<Ring> large_;
  Part small_;
  double accuracy_;
  FieldTable table_, fine_table_;
  std::optional<NearCoupling> near_;
};

// The thesis's rule (34): the winding as cells x cells filaments at their cells' centres.
CoilSources midpoint_filaments(CoilSources coil, int cells);

}  // namespace spurcast
