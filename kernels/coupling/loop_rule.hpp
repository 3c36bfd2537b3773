// The mutual inductance of coils that are close but have a gap between their boxes: the fixed coil's tabulated vector
// potential, summed at evenly spaced points around each of the posed coil's filaments. In SI.
// Equations: docs/methods/coupling.md, "The loop rule".
#pragma once

#include <optional>
#include <vector>

#include "kernels/coupling/clearance.hpp"
#include "kernels/coupling/field_table.hpp"

namespace spurcast {

class LoopRule {
 public:
  LoopRule(const std::vector<Ring>& fixed, const std::vector<Ring>& posed, double accuracy);

  const Ring& fixed_box() const { return table_.box(); }
  const Ring& posed_box() const { return posed_.box(); }

  // M, and the integral of |A . dl|. Nothing where the gap is so narrow that another method is quicker.
  std::optional<PotentialSum> operator()(const Pose& pose);

 private:
  // A part of the posed coil.
  struct Piece {
    const Filaments* filaments;
    double distance;  // from the fixed coil's box
  };

  // Adds the pieces of this part of the tree. Returns false where they would need too many points.
  bool plan(SourceTree& posed, const Pose& pose);
  double points_around(double distance, double speed) const;
  bool add_coaxial(const Filaments& filaments, const Pose& pose, PotentialSum& sum);
  bool add_circle(const Ring& circle, double distance, const PosedCircles& circles, bool half, PotentialSum& sum);

  SourceTree posed_;
  FieldTable table_;
  double decay_;  // of the error, as a logarithm
  double least_gap_;
  AngleSets angles_;
  std::vector<Piece> pieces_;
  double planned_points_ = 0;
};

}  // namespace spurcast
