// A winding as one conductor, made of a few soft point charges whose free-space capacitance is its outline's. In SI.
// See "A coil's capacitance to the antenna" in docs/methods/chamber.md.
#pragma once

#include <functional>
#include <span>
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
  enum class Surroundings { free_space, ground_plane };
  // The total charge that holds beads at these places at these potentials.
  double charge(const std::vector<Vector3>& places, std::vector<double> potentials, Surroundings surroundings) const;

  double capacitance_;
  double softness_ = 0;          // a bead's potential falls as 1 / sqrt(distance^2 + softness^2)
  std::vector<Vector3> places_;  // in the coil's frame
};

// Of a winding's outline as one conductor in free space; 0 for a filament.
double outline_capacitance(const Ring& outline);

// Of that outline where one volt rises evenly along the wire, and each part has the potential of its nearest turn.
struct OutlineCharges {
  double capacitance = 0;
  double mean_potential = 0;  // above the first turn's start, weighted by the charge of one conductor
  double dipole = 0;          // axial, where it floats
};
OutlineCharges outline_charges(std::span<const Turn> turns);

}  // namespace spurcast
