// How the harness and a coil couple to the rod antenna, in SI and in the frame of layout.hpp. Everything is
// quasi-static. The equations are in docs/methods/chamber.md.
#pragma once

#include "kernels/chamber/beads.hpp"
#include "kernels/chamber/layout.hpp"

namespace spurcast {

// What the chamber needs of a coil.
struct Radiator {
  explicit Radiator(const CoilSources& coil);

  Body body;
  Beads beads;
  std::vector<Ring> loops;  // a few filaments with its far field
  double area = 0;          // its dipole moment for one ampere
  double centre = 0;        // of that moment, along its axis
};

struct AntennaCoupling {
  double capacitance = 0;
  double mutual = 0;
};

// The antenna alone on an infinite plane, which is how it is calibrated, whatever it later stands on.
AntennaCharges calibrated_antenna(const ChamberLayout& layout);

class Chamber {
 public:
  // Of a layout without a problem().
  explicit Chamber(ChamberLayout layout);

  // Where it is false, the other values mean nothing.
  bool converged() const { return converged_; }
  const ChamberLayout& layout() const { return layout_; }
  double antenna_capacitance() const { return antenna_alone_.antenna_capacitance(); }
  double effective_height() const { return effective_height_; }
  // What the antenna reads, in V/m, for each volt on the harness.
  double field_per_volt() const { return field_per_volt_; }
  AntennaCoupling harness() const { return harness_; }
  // The coil counts as one conductor, alone with the antenna and the ground.
  AntennaCoupling coil(const Radiator& coil, const Pose& pose) const;

 private:
  // A part of the antenna's current, which is uniform from its foot up to a tip.
  struct Strand {
    Vector3 tip;
    double share = 0;
  };
  static std::vector<Strand> strands_of(const ChamberLayout& layout);

  Vector3 vector_potential(Vector3 point) const;
  double harness_mutual() const;
  double coil_mutual(const Radiator& coil, const Pose& pose) const;
  double coil_capacitance(const Radiator& coil, const Pose& pose) const;

  ChamberLayout layout_;
  std::vector<Strand> strands_;
  AntennaCharges antenna_alone_;
  bool converged_;
  double effective_height_;
  double field_per_volt_;
  AntennaCoupling harness_;
};

}  // namespace spurcast
