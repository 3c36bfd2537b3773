// How a coil's ferrite answers a magnetostatic field from any direction, and what field its wire then lies in. The
// field is given by its scalar potential at nodes, which stand on circles round the axis; the answer is magnetic
// charges at the same nodes. In SI. See docs/methods/bodies.md, "Ferrite in any pose".
#pragma once

#include "kernels/bodies/node_box.hpp"
#include "kernels/bodies/pattern_values.hpp"
#include "kernels/coupling/pose.hpp"

namespace spurcast {

// Values at nodes are matrices, by circle and then by angle. The ferrite's circles come first, then the winding's.
class Scatterer {
 public:
  // For sources at `distance` from the ferrite, or more. `turns` may be empty.
  Scatterer(std::span<const RingBody> ferrites, std::span<const Turn> turns, double distance);
  // The ferrite's nodes that it would have; very many where one direction needs more than a rule has.
  static std::size_t nodes_for(std::span<const RingBody> ferrites, double distance);

  std::size_t circles() const { return circles_.size(); }
  std::size_t ferrite_circles() const { return ferrite_circles_; }
  double ferrite_reach() const;  // from the coil's origin to the furthest of those circles
  std::size_t angles() const { return waves_.rows(); }
  Complex circle(std::size_t i) const { return circles_[i]; }
  Complex direction(std::size_t angle) const { return directions_[angle]; }

  // H of all of a coil's patterns, in this coil's cylindrical frame.
  struct Field {
    Matrix around;  // times the circle's radius: by pattern and circle, and then by angle
    Matrix sums;    // over the angles: by pattern, and then each circle's radial part and each one's axial part
  };
  Field no_field() const { return {Matrix(most_patterns * circles(), angles()), Matrix(most_patterns, 2 * circles())}; }
  // They are laid out as Field::around is.
  Matrix potentials(const Field& field) const;
  // Both on the ferrite's circles alone.
  Matrix charges(const Matrix& potentials) const;
  // The product of two of these is the integral of H1 . H2 along the wire, with half of the part that runs with it.
  std::vector<double> wire_field(const Matrix& potentials) const;

 private:
  void make_integrals();
  void solve_orders(std::span<const RingBody> ferrites, std::span<const Turn> turns, double distance);

  std::vector<NodeBox> boxes_;
  std::vector<Complex> circles_;
  std::size_t ferrite_circles_ = 0;
  std::vector<Complex> directions_;
  Matrix waves_;                     // orthogonal: by angle, then by Fourier term
  Matrix back_;                      // its transpose
  Matrix round_integral_;            // from Field::around to the potentials, less their means
  Matrix mean_integral_;             // from Field::sums to those means
  std::vector<Matrix> responses_;    // by order
  std::vector<Matrix> wire_fields_;  // likewise
};

}  // namespace spurcast
