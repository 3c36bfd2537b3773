// Capacitances to the rod antenna by boundary elements, in SI. The test table or ground plane is z = 0. By reciprocity
// one solution, with the antenna at 1 V and all else grounded, gives the coupling of every other conductor.
// See "The antenna's charge" in docs/methods/chamber.md.
#pragma once

#include <optional>
#include <vector>

#include "kernels/numerics/vector3.hpp"

namespace spurcast {

inline constexpr double coulomb_constant = 1 / (4 * pi * epsilon0);

// An open tube along a polyline.
struct Tube {
  std::vector<Vector3> path;
  double radius = 0;
};

// One direction of a plate. Its panels are finest at both ends and at `fine_places`.
struct PlateSide {
  double from = 0;
  double to = 0;
  std::vector<double> fine_places;
  double finest = 0;  // a panel's size there
};

// A grounded rectangle in z = 0.
struct Plate {
  PlateSide x;
  PlateSide y;
};

struct Ground {
  std::optional<double> plane = 0.0;  // the height of an infinite one
  std::vector<Plate> plates;
};

class AntennaCharges {
 public:
  AntennaCharges(const Tube& antenna, const std::optional<Tube>& harness, const Ground& ground);

  // Where it is false, the other values mean nothing.
  bool converged() const { return converged_; }
  double antenna_capacitance() const { return antenna_charge_; }
  double harness_capacitance() const { return -harness_charge_; }
  // The mean height of the antenna's charge, which is its effective height where it stands alone on a plane.
  double charge_height() const { return charge_height_; }
  double potential(Vector3 point) const;

  // A piece of tube between two points, or a panel between two corners, with an even charge.
  struct Element {
    Vector3 start;
    Vector3 end;
    double radius;  // 0 for a panel
    double charge = 0;
  };

  struct PointCharge {
    Vector3 place;
    double charge = 0;
  };
  // Point charges, laid out for the processor's vectors.
  struct ChargeColumns {
    std::vector<double> x, y, z, charge;

    void add(const PointCharge& added);
  };
  // A few that stand for the antenna from afar. There are none beside a harness or a plate.
  const std::vector<PointCharge>& lumps() const { return lumps_; }

 private:
  void gather_lumps();

  std::optional<double> plane_;
  double antenna_length_;
  std::vector<Element> elements_;  // the antenna's, then the harness's, then the plates'
  std::vector<PointCharge> lumps_;
  ChargeColumns lumps_and_images_;  // in a plane at z = 0
  bool converged_ = false;
  double antenna_charge_ = 0;
  double harness_charge_ = 0;
  double charge_height_ = 0;
};

}  // namespace spurcast
