// The mutual inductance of coils that are close: one's vector potential integrated around the other, which is singular
// in no pose. Arcs and rectangles are halved until each pair of pieces is far enough apart for a short rule.
#pragma once

#include <vector>

#include "kernels/coupling/field_table.hpp"
#include "kernels/coupling/pose.hpp"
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
  struct Arc {
    double angle;
    double half;
  };

  void visit(SourceTree& fixed, SourceTree& posed, Arc arc, const PosedCircles& circles);
  void place(const Filaments& posed, Arc arc, int nodes, const PosedCircles& circles);
  void add(double piece) { sum_ += piece, size_ += std::abs(piece); }
  // These add the potential at the placed points to the sum.
  bool add_from_table();
  void add_from(const Filaments& fixed);

  SourceTree fixed_;
  SourceTree posed_;
  FieldTable table_;
  std::vector<PatchPoint> points_;
  double accuracy_;
  double sum_ = 0;
  double size_ = 0;         // the sum of the pieces' magnitudes
  double work_ = 0;         // of this pass; the first is never given up
  double least_share_ = 0;  // of the whole integral, below which a piece is not divided
  double least_cut_ = 1;    // the smallest piece that was cut short; the next pass divides even that one
  std::vector<double> rho_, z_, lever_, potential_;
};

}  // namespace spurcast
