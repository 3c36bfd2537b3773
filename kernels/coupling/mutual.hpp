// The mutual inductance of two coils in any pose at low frequency, in SI. The primary is at the origin along z.
// The small coil's axis rule is applied to the large coil's field table; close coupling takes the poses that are too
// close for that. See docs/methods/coupling.md, "Choosing a rule".
#pragma once

#include <optional>

#include "kernels/coupling/axis_rule.hpp"
#include "kernels/coupling/close_coupling.hpp"
#include "kernels/coupling/field_table.hpp"

namespace spurcast {

class MutualSolver {
 public:
  // `accuracy` bounds the error, relative to |M| or, near a null, to 1 % of the integral of |A| around the secondary.
  MutualSolver(const CoilSources& primary, const CoilSources& secondary, double accuracy);
  // It fills its tables as it goes, but a pose's value does not depend on the poses before it.
  Mutual operator()(const Pose& given);

 private:
  enum class Grade { ordinary, near_null };

  struct Flux {
    double value = 0;
    double scale = 0;  // with the small coil turned along the field
  };

  // The small coil, or a stretch of it. A shorter stretch may come closer to the large coil.
  struct Part {
    std::vector<Ring> rings;
    std::optional<AxisRules> ordinary;
    std::optional<AxisRules> near_null;
    std::vector<Part> halves;
  };

  const AxisRules& rules_of(Part& part, Grade grade) const;
  // The cheapest that holds the tolerance, or null.
  const AxisRule* rule_for(const AxisRules& small, const Pose& pose) const;
  // These return false where the coils are too close for an axis rule.
  bool add_flux(Part& part, Grade grade, const Pose& pose, Flux& flux);
  bool apply(const AxisRule& rule, double area, const Pose& pose, Flux& flux);

  bool swapped_;  // the secondary is the large coil
  bool are_sections_;
  std::vector<Ring> large_;
  Part small_;
  double accuracy_;
  FieldTable table_;
  FieldTable fine_table_;  // for rules that amplify a table's errors
  std::optional<CloseCoupling> close_;
};

// Equation (34) of Oleszek (2021): the winding as cells x cells filaments at their cells' centres.
CoilSources midpoint_filaments(CoilSources coil, int cells);

}  // namespace spurcast
