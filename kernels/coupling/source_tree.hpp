// A coil's currents as a tree of rectangles in the meridian plane. Seen from some distance, each rectangle is replaced
// by as few filaments as the tolerance allows. Everything is made on first use, and is the same whenever that is.
#pragma once

#include <array>
#include <map>
#include <memory>
#include <vector>

#include "kernels/coil/geometry.hpp"
#include "kernels/coupling/ring_field.hpp"

namespace spurcast {

Ring bounding_ring(const std::vector<Ring>& rings);
// What lies on one side, 0 or 1, of a cut across the longer way of their bounding rectangle.
std::vector<Ring> half_of(const std::vector<Ring>& rings, int side);

class SourceTree {
 public:
  struct Demand {
    double tolerance;
    int growth;        // see least_parameter
    int radius_power;  // the integrand is this power of the radius times a smooth function
  };

  SourceTree(std::vector<Ring> rings, Demand demand);

  const Ring& box() const { return box_; }
  double half_size() const { return std::max(box_.height, box_.length) / 2; }
  double weight() const { return weight_; }
  bool is_exact() const { return !exact_.radius.empty() && exact_.radius.size() <= 2; }

  // Null where the distance from the box is too small for any rule.
  const Filaments* filaments(double distance);
  const Filaments& coarse(int nodes = 2) { return rule(box_.height > 0 ? nodes : 1, box_.length > 0 ? nodes : 1); }
  SourceTree& child(int side);

  // Adds B_rho / rho and B_z at one point, however near.
  void add_field(double rho, double z, double& radial, double& axial, int depth = 0);

 private:
  static constexpr int most_nodes = 12;
  static constexpr int moment_count = 2 * most_nodes + 2;

  void prepare();
  const Filaments& rule(int across, int along);

  std::vector<Ring> rings_;
  Demand demand_;
  Ring box_;
  double weight_ = 0;
  Filaments exact_;              // where all rings are filaments
  std::vector<double> moments_;  // radial by axial
  std::array<std::array<double, most_nodes + 1>, 2> least_distance_{};
  std::map<int, Filaments> rules_;
  std::array<std::unique_ptr<SourceTree>, 2> children_;
};

}  // namespace spurcast
