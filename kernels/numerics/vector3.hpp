// Points and directions in space.
#pragma once

#include <cmath>

#include "kernels/numerics/constants.hpp"

namespace spurcast {

struct Vector3 {
  double x = 0;
  double y = 0;
  double z = 0;
};

inline Vector3 operator+(Vector3 a, Vector3 b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline Vector3 operator-(Vector3 a, Vector3 b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
inline Vector3 operator*(double s, Vector3 a) { return {s * a.x, s * a.y, s * a.z}; }
inline double dot(Vector3 a, Vector3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline Vector3 cross(Vector3 a, Vector3 b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
inline double length(Vector3 a) { return std::sqrt(dot(a, a)); }
inline Vector3 mirrored(Vector3 a) { return {a.x, a.y, -a.z}; }

// Some unit vector at right angles to a unit vector.
inline Vector3 perpendicular(Vector3 axis) {
  const Vector3 side = cross(std::abs(axis.y) < 0.9 ? Vector3{0, 1, 0} : Vector3{1, 0, 0}, axis);
  return (1 / length(side)) * side;
}

// cos + j sin of an angle in degrees, exact at right angles.
inline Complex unit_phasor(double degrees) {
  const double quarters = std::round(degrees / 90);
  const Complex turns[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
  return turns[static_cast<long>(quarters) & 3] * std::polar(1.0, (degrees - 90 * quarters) * (pi / 180));
}

// `tilt` from +z towards `azimuth`, both in degrees.
inline Vector3 direction(double tilt, double azimuth) {
  const Complex t = unit_phasor(tilt);
  const Complex a = unit_phasor(azimuth);
  return {t.imag() * a.real(), t.imag() * a.imag(), t.real()};
}

}  // namespace spurcast
