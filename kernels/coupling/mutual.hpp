// The mutual inductance of two coils in any pose at low frequency, in SI. The primary is at the origin along z.
#pragma once

#include <optional>

#include "kernels/coupling/axis_rule.hpp"
#include "kernels/coupling/near_coupling.hpp"

namespace spurcast {

class MutualSolver {
 public:
  // `accuracy` bounds the error, relative to |M| or, near a null, to 1 % of the integral of |A| around the secondary.
  MutualSolver(const CoilSources& primary, const CoilSources& secondary, double accuracy);
  Mutual operator()(const Pose& pose);

 private:
  struct Level {
    SourceTree large;
    AxisRules small;
  };
  struct Flux {
    double value;
    double scale;  // with the small coil turned along the field
  };

  Level make_level(double tolerance) const;
  static std::optional<Flux> along_axis(Level& level, const Pose& pose);

  std::vector<Ring> large_;
  std::vector<Ring> small_;
  bool swapped_;
  double accuracy_;
  std::optional<Level> ordinary_;
  std::optional<Level> near_null_;
  std::optional<NearCoupling> near_;
};

// The thesis's rule (34): the winding as cells x cells filaments at their cells' centres.
CoilSources midpoint_filaments(CoilSources coil, int cells);

// Each rod magnetises the other a second time, which M leaves out. A generous estimate of its relative size.
double core_interaction(const Rod& fixed, const Rod& posed, const Pose& pose);

}  // namespace spurcast
