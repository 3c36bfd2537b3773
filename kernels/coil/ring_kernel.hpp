// The Green's function of coaxial rings, for u = sqrt(r) times the potential: the toroidal function Q(chi), with
// chi = 1 + d^2 / (2 r1 r2). In metres. See docs/methods/coils.md, "Multipoles".
#pragma once

#include <cmath>
#include <span>
#include <vector>

namespace spurcast {

// Charges have Q of degree -1/2, and currents of degree +1/2.
enum class RingKind { charge, current };

// A turn's cross-section.
struct Circle {
  double radius;  // of the ring through its centre
  double axial;
  double size;  // its own radius
};

// u obeys laplacian(u) = curvature u / r^2 in the (r, z) plane, equation (M1).
constexpr double curvature(RingKind kind) { return kind == RingKind::charge ? -0.25 : 0.75; }

// So u is not harmonic, and its mean on a circle is this much of its value at the centre.
inline double mean_gain(RingKind kind, const Circle& circle) {
  return 1 + curvature(kind) * std::pow(circle.size / circle.radius, 2) / 4;
}

// Q between (r1, z1) and each of some points (r2, z2). The other members are its derivatives by what their names say.
struct RingKernel {
  std::vector<double> q;
  std::vector<double> r1, z1, r2, z2;
  std::vector<double> r1r2, r1z2, z1r2, z1z2;

  void evaluate(RingKind kind, double radius, double axial, std::span<const double> radii,
                std::span<const double> axials);

 private:
  std::vector<double> excess_;  // chi - 1
  std::vector<double> other_;   // Q of the other kind
};

}  // namespace spurcast
