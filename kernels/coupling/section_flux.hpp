// The flux of one ring of uniform current density through a coaxial circle, however near it or inside it. In SI, for
// one ampere. Equations: docs/methods/coupling.md, "Sections that touch".
#pragma once

#include <algorithm>
#include <vector>

#include "kernels/coil/geometry.hpp"
#include "kernels/coupling/ring_field.hpp"

namespace spurcast {

struct Interval {
  double from;
  double to;

  double middle() const { return (from + to) / 2; }
  double width() const { return to - from; }
  double distance(double x) const { return std::max({from - x, x - to, 0.0}); }
  Interval half(int side) const { return side == 0 ? Interval{from, middle()} : Interval{middle(), to}; }
};

inline Interval build_of(const Ring& ring) { return {ring.radius - ring.height / 2, ring.radius + ring.height / 2}; }

// The stretches into which `cuts` divide an interval. One without width stays whole.
std::vector<Interval> divided(Interval whole, std::vector<double> cuts);

// It is an integral over the ring's radius and over the axial distance to the circle, in cells that shrink towards the
// kernel's logarithm.
class SectionFlux {
 public:
  // The flux is averaged over `length` along the axis. `tolerance` is relative to it.
  SectionFlux(const Ring& ring, double length, double tolerance);
  double operator()(double rho, double z);

 private:
  double share_across(Interval across) const;
  // What the stretch would hold if the density of distances were everywhere as at `distance`.
  double share_along(Interval along, double distance) const;
  void add_cell(Interval across, Interval along);
  void add_nodes(Interval across, int across_nodes, Interval along, int along_nodes);

  Ring ring_;
  double shorter_;  // of the two lengths
  double longer_;
  double tolerance_;
  double centre_ = 0;  // of the axial distances
  Filaments circle_{{0}, {0}, {1}};
  // Of the nodes.
  std::vector<double> radii_;
  std::vector<double> distances_;
  std::vector<double> weights_;
  std::vector<double> potentials_;
};

}  // namespace spurcast
