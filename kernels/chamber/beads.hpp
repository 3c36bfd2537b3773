// A winding as one conductor, made of a few soft point charges whose free-space capacitance is its outline's. In SI.
#pragma once

#include <functional>
#include <vector>

#include "kernels/coupling/pose.hpp"

namespace spurcast {

class Beads {
 public:
  explicit Beads(const Ring& outline);

  double capacitance() const { return capacitance_; }
  // The charge that a potential draws from it, where it is grounded and stands over the plane z = 0.
  double induced_charge(const Pose& pose, const std::function<double(Vector3)>& potential) const;

 private:
  double charge(const std::vector<Vector3>& places, std::vector<double> potentials, bool with_image) const;

  double capacitance_;
  double softness_ = 0;
  std::vector<Vector3> places_;  // in the coil's frame
};

}  // namespace spurcast
