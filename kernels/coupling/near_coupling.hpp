// The mutual inductance of coils that are close: one's vector potential integrated around the other, which is singular
// in no pose. Arcs and rectangles are halved until each pair of pieces is far enough apart for a short rule.
#pragma once

#include <vector>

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
  void integrate(const Filaments& fixed, const Filaments& posed, Arc arc, int nodes, const PosedCircles& circles);

  SourceTree fixed_;
  SourceTree posed_;
  double accuracy_;
  double sum_ = 0;
  double unresolved_ = 0;
  std::vector<double> rho_, z_, lever_, potential_;
};

}  // namespace spurcast
