// The CISPR 25 set-up, in SI. The ground is z = 0 and the rod stands on the origin. Everything is quasi-static.
#pragma once

#include "kernels/chamber/beads.hpp"
#include "kernels/chamber/electrostatics.hpp"
#include "kernels/coupling/collision.hpp"

namespace spurcast {

enum class Counterpoise { bridged, square, none };

// The harness runs along its front edge, `setback` behind it.
struct TestTable {
  double length, width, setback;
  std::optional<double> height;  // above a metal floor
  Counterpoise counterpoise;
  double counterpoise_width;
};

struct ChamberLayout {
  Vector3 rod_top;
  double rod_radius = 0;
  Tube harness;
  std::optional<TestTable> table;

  // Throws std::invalid_argument where parts touch each other or the ground.
  void check() const;
  // What the coil touches, or null.
  const char* obstacle(const Body& body, const Pose& pose) const;
};

// The coupling frame in the chamber; angles in degrees. With no elevation or roll its y is up and its z level.
struct Placement {
  Placement(Vector3 position, double rotation, double elevation, double roll);
  Pose place(const Pose& pose) const;

  Vector3 origin, x, y, z;
};

// What the chamber needs of a coil.
struct Radiator {
  explicit Radiator(const CoilSources& coil);

  Body body;
  Beads beads;
  std::vector<Ring> loops;  // a few filaments with its far field
  double area = 0;          // its dipole moment for one ampere
  double centre = 0;        // of that moment, along its axis
};

struct RodCoupling {
  double capacitance = 0;
  double mutual = 0;
};

class Chamber {
 public:
  explicit Chamber(ChamberLayout layout);

  const ChamberLayout& layout() const { return layout_; }
  double rod_capacitance() const { return rod_alone_.rod_capacitance(); }
  double effective_height() const { return effective_height_; }
  double field_per_volt() const { return field_per_volt_; }
  RodCoupling harness() const { return harness_; }
  // The coil counts as one conductor, alone with the rod and the ground.
  RodCoupling coil(const Radiator& coil, const Pose& pose) const;

 private:
  Vector3 vector_potential(Vector3 point) const;
  double mutual(const Radiator& coil, const Pose& pose) const;

  ChamberLayout layout_;
  RodCharges rod_alone_;
  double effective_height_, field_per_volt_;
  RodCoupling harness_;
};

}  // namespace spurcast
