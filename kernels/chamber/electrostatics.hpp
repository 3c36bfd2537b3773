// Capacitances to the rod antenna by boundary elements, in SI. The table or ground plane is z = 0. By reciprocity one
// solution, with the rod at 1 V and all else grounded, gives the coupling of every other conductor.
#pragma once

#include <optional>
#include <vector>

#include "kernels/coil/geometry.hpp"
#include "kernels/numerics/vector3.hpp"

namespace spurcast {

// An open tube along a polyline.
struct Tube {
  std::vector<Vector3> path;
  double radius = 0;
};

// A grounded rectangle in z = 0, with the places that need fine panels.
struct Plate {
  double x0, x1, y0, y1;
  std::vector<double> fine_x, fine_y;
  double finest_x, finest_y;
};

struct Ground {
  std::optional<double> plane = 0.0;  // the height of an infinite one
  std::vector<Plate> plates;
};

class RodCharges {
 public:
  // Throws std::runtime_error where the solver fails.
  RodCharges(const Tube& rod, const std::optional<Tube>& harness, const Ground& ground);

  double rod_capacitance() const { return rod_charge_; }
  double harness_capacitance() const { return -harness_charge_; }
  // The height of the rod's charge, which is its effective height where it stands alone on a plane.
  double charge_height() const { return charge_height_; }
  double potential(Vector3 point) const;

  // A piece of tube between two points, or a panel between two corners.
  struct Element {
    Vector3 start, end;
    double radius;  // 0 for a panel
    double charge = 0;
  };

 private:
  std::optional<double> plane_;
  std::vector<Element> elements_;
  std::vector<Element> lumps_;  // point charges that stand for a lone rod from afar
  double rod_charge_ = 0, harness_charge_ = 0, charge_height_ = 0, rod_length_;
};

// Of a winding's outline as one conductor in free space; 0 for a filament.
double outline_capacitance(const Ring& outline);

}  // namespace spurcast
