// Generous estimates of what a rod does beyond M, which the coupling and the link leave out. Rods are of ideal ferrite.
#pragma once

#include "kernels/coupling/field_table.hpp"
#include "kernels/coupling/pose.hpp"

namespace spurcast {

// Each rod magnetises the other a second time. This is the share by which that changes M.
double core_interaction(const Rod& fixed, const Rod& posed, const Pose& pose);

// A coil near the other coil's rod, which raises its inductance.
class RodNeighbour {
 public:
  RodNeighbour(const CoilSources& coil, const Rod& rod);
  // In henries, for the rod's pose in the coil's frame. It is 0 where a quick bound is below `negligible`.
  double added_inductance(const Pose& pose, double negligible);

 private:
  Rod rod_;
  FieldTable field_;
  double turns_ = 0, volume_;
};

}  // namespace spurcast
