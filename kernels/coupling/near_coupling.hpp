// The mutual inductance of coils that are close: one's vector potential integrated around the other, which is singular
// in no pose. Arcs and rectangles are halved until each pair of pieces is far enough apart for a short rule.
// Equations: docs/methods/coupling.md, "Near coupling".
#pragma once

#include <optional>
#include <vector>

#include "kernels/coupling/field_table.hpp"
#include "kernels/coupling/pose.hpp"
#include "kernels/coupling/section_table.hpp"
#include "kernels/coupling/source_tree.hpp"

namespace spurcast {

struct Mutual {
  double henries = 0;
  bool accurate = true;  // false where windings touch too widely for the accuracy asked for
};

class NearCoupling {
 public:
  NearCoupling(const std::vector<Ring>& fixed, const std::vector<Ring>& posed, double accuracy);
  Mutual operator()(const Pose& pose);

 private:
  // Of the posed coil, in radians.
  struct Arc {
    double middle;
    double half;
  };

  // One sum over all pairs of pieces.
  struct Pass {
    double least_share = 0;  // of the whole integral, below which a piece is not divided
    double work = 0;
    double sum = 0;
    double size = 0;       // the sum of the pieces' magnitudes
    double least_cut = 1;  // the smallest share that was cut short; 1 where none was
  };

  void visit(SourceTree& fixed, SourceTree& posed, Arc arc, const PosedCircles& circles);
  double arc_nodes(Arc arc, double distance, double sweep) const;
  // Sets the points at which the potential is needed, and their weights.
  void place(const Filaments& posed, Arc arc, int nodes, const PosedCircles& circles);
  // These add the potential at the placed points to the sum.
  bool add_from_table();
  void add_from(const Filaments& fixed);
  void add(double piece);

  SourceTree fixed_;
  SourceTree posed_;
  FieldTable table_;
  std::optional<SectionTable> section_;  // where each coil is one ring, and the fixed one is solid
  double accuracy_;
  Pass pass_;
  // Of the placed points.
  std::vector<double> rho_;
  std::vector<double> z_;
  std::vector<double> weights_;
  std::vector<double> potential_;
  std::vector<PatchPoint> patches_;
};

}  // namespace spurcast
