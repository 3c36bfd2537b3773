// Where the parts of the CISPR 25 set-up stand, in metres, and whether they touch. The ground is z = 0, and the rod
// antenna stands on the origin.
#pragma once

#include <algorithm>
#include <compare>

#include "kernels/chamber/electrostatics.hpp"
#include "kernels/coupling/collision.hpp"

namespace spurcast {

enum class Counterpoise { bridged, square, none };

// The harness runs along its front edge, `setback` behind it.
struct TestTable {
  double length = 0;
  double width = 0;
  double setback = 0;
  std::optional<double> height;  // above a metal floor
  Counterpoise counterpoise = Counterpoise::bridged;
  double counterpoise_width = 0;
};

struct ChamberLayout {
  Vector3 antenna_top;
  double antenna_radius = 0;
  Tube harness;
  std::optional<TestTable> test_table;
  bool has_tapered_current = false;  // in the antenna's mutuals; else it is uniform

  // Why it cannot be built, as where parts touch each other or the ground; or null.
  const char* problem() const;
  // What a coil in this pose touches, or null.
  const char* obstacle(const Body& body, const Pose& pose) const;
};

// How the primary is turned, in degrees.
struct Orientation {
  double rotation = 0;   // about the vertical: the coil's axis is (-sin, cos, 0)
  double elevation = 0;  // raises that axis
  double roll = 0;       // about that axis

  auto operator<=>(const Orientation&) const = default;  // NOLINT(modernize-use-nullptr): clang 14 misreads it
};

// The primary's frame in the chamber. With no elevation or roll its y is up and its z level.
class Placement {
 public:
  Placement(Vector3 position, Orientation orientation);

  // Turns a pose in the primary's frame into one in the chamber.
  Pose place(const Pose& pose) const;

 private:
  Vector3 origin_;
  Vector3 x_;
  Vector3 y_;
  Vector3 z_;
};

inline double distance_to_segment(Vector3 point, Vector3 start, Vector3 end) {
  const Vector3 run = end - start;
  return length(point - start - std::clamp(dot(point - start, run) / dot(run, run), 0.0, 1.0) * run);
}

}  // namespace spurcast
