// A coil's currents as a tree of rectangles in the meridian plane. Seen from some distance, each rectangle is replaced
// by as few filaments as the tolerance allows. Everything is made on first use, and is the same whenever that is.
// In SI, for one ampere. Equations: docs/methods/coupling.md, "The source tree".
#pragma once

#include <array>
#include <map>
#include <memory>
#include <vector>

#include "kernels/coil/geometry.hpp"
#include "kernels/coupling/moment_rule.hpp"
#include "kernels/coupling/ring_field.hpp"

namespace spurcast {

// The smallest rectangle around the rings, which is called their box.
Ring bounding_ring(const std::vector<Ring>& rings);
// What lies on one side, 0 or 1, of a cut across the longer way of their box.
std::vector<Ring> half_of(const std::vector<Ring>& rings, int side);

struct MeridianField {
  double radial = 0;  // B_rho / rho
  double axial = 0;   // B_z
};

class SourceTree {
 public:
  // What the filaments must get right.
  struct Demand {
    double tolerance;
    int growth;        // see moment_rule.hpp
    int radius_power;  // the integrand is this power of the radius times a smooth function

    // The coil's own field goes with each ring's area, and the integral of another's around it with its length.
    static constexpr Demand flux_density(double tolerance) { return {tolerance, flux_density_growth, 2}; }
    static constexpr Demand potential(double tolerance) { return {tolerance, potential_growth, 2}; }
    static constexpr Demand loop_integral(double tolerance) { return {tolerance, potential_growth, 1}; }
  };

  SourceTree(std::vector<Ring> rings, Demand demand);

  const Ring& box() const { return box_; }
  double half_size() const { return std::max(box_.height, box_.length) / 2; }
  // The sum of |turns| times the radius to its power, to which the tolerance is relative.
  double weight() const { return weight_; }
  // Whether it holds so few filaments that no rule would be shorter.
  bool is_exact() const { return !exact_.radius.empty() && exact_.radius.size() <= 2; }

  // Null where the distance from the box is too small for any rule.
  const Filaments* filaments(double distance);
  // So many nodes each way, whatever their error.
  const Filaments& coarse(int nodes = 2) { return rule(box_.height > 0 ? nodes : 1, box_.length > 0 ? nodes : 1); }
  SourceTree& child(int side);

  // At one point, however near.
  MeridianField field_at(double rho, double z);

 private:
  static constexpr int most_nodes = 12;  // each way
  static constexpr int moment_count = 2 * most_nodes + 2;
  // For each count of nodes, the distance from the box beyond which they hold the tolerance.
  using Reach = std::array<double, most_nodes + 1>;
  enum class Way { across, along };

  void prepare();
  Reach least_distances(Way way) const;
  const Filaments& rule(int across, int along);
  void add_field(double rho, double z, MeridianField& field, int depth);

  std::vector<Ring> rings_;
  Demand demand_;
  Ring box_;
  double weight_ = 0;
  Filaments exact_;              // where all rings are filaments
  std::vector<double> moments_;  // of degree k across and j along, at k * moment_count + j
  Reach across_reach_{};
  Reach along_reach_{};
  std::map<int, Filaments> rules_;
  std::array<std::unique_ptr<SourceTree>, 2> children_;
};

}  // namespace spurcast
