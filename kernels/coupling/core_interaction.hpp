// Generous estimates of what a core does beyond M, which the coupling and the link leave out. Cores are of ideal
// ferrite. In SI. Equations: docs/methods/coupling.md, "What a core does beyond M".
#pragma once

#include "kernels/coupling/field_table.hpp"
#include "kernels/coupling/pose.hpp"

namespace spurcast {

// Each core magnetises the other a second time. This is the share by which that changes M.
double core_interaction(const Core& fixed, const Core& posed, const Pose& pose);

// A coil near the other coil's core, which raises its inductance.
class CoreNeighbour {
 public:
  CoreNeighbour(const CoilSources& coil, const Core& core, double negligible);
  // Whether it does so by more than `negligible` henries, for the core's pose in the coil's frame.
  bool matters(const Pose& pose);

 private:
  double needle_length_;
  double negligible_;
  double uniform_rise_;       // of L, for a uniform H of 1 A/m for each ampere
  double safe_distance_ = 0;  // from the coil's box, beyond which no orientation matters
  FieldTable field_;
};

}  // namespace spurcast
