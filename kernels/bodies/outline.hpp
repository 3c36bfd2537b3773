// The outlines of some bodies, with piecewise polynomials on them and rules for singular integrands. A point of the
// meridian plane is r + j z, in metres. See docs/methods/bodies.md, "Panels".
#pragma once

#include <span>
#include <vector>

#include "kernels/bodies/body_mesh.hpp"
#include "kernels/bodies/line_basis.hpp"

namespace spurcast {

struct OutlineSide {
  std::size_t body;
  bool is_radial;  // a face, at the height `place`; else a cylinder of that radius
  double place;
  LineBasis basis;
  std::size_t first;  // of its functions, among all

  Complex point(double x) const { return is_radial ? Complex(x, place) : Complex(place, x); }
};

// Nodes along the outlines, in the order of the panels.
struct OutlineNodes {
  std::vector<double> r;
  std::vector<double> z;
  std::vector<std::size_t> first;           // of the functions that are not zero there
  std::vector<LineBasis::Values> weighted;  // those functions, times the node's share of the length

  std::size_t size() const { return r.size(); }
  void clear();
  void add(const OutlineSide& side, std::size_t element, double from, double to, int nodes);
};

class Outline {
 public:
  explicit Outline(std::size_t degree) : degree_(degree) {}
  // Its sides are the lower and the upper face, the outer cylinder, and the inner one if it has one.
  void add_body(const BodyMesh& mesh, bool is_square_at_axis);

  std::size_t degree() const { return degree_; }
  std::size_t size() const { return firsts_.back(); }
  const std::vector<OutlineSide>& sides() const { return sides_; }
  std::span<const OutlineSide> sides_of(std::size_t body) const;
  std::size_t first_of(std::size_t body) const { return firsts_[body]; }
  std::size_t size_of(std::size_t body) const { return firsts_[body + 1] - firsts_[body]; }

  // For an integrand that is singular at one point, on the outline or off it.
  void nodes_about(Complex point, OutlineNodes& nodes) const;
  // For a potential of sources on the outlines, which is rough only at the panels' ends.
  OutlineNodes testing_nodes(int nodes_a_piece) const;

 private:
  void add_testing_nodes(const OutlineSide& side, std::size_t element, double from, double to, int count,
                         OutlineNodes& nodes) const;

  std::size_t degree_;
  std::vector<OutlineSide> sides_;
  std::vector<std::size_t> firsts_ = {0};
  OutlineNodes far_;  // the same few nodes on every panel, which serve for most points
};

// The Green's function of a body's interior, summed over its separable modes, as its outline sees it.
class OutlineModes {
 public:
  // `radial_weight` is that of a function's integral along a face, and at a cylinder's radius its factor.
  OutlineModes(std::span<const OutlineSide> sides, const LineModes& radial, const LineModes& axial,
               const std::function<double(double)>& radial_weight);

  // Mode (a, b) is number a + b radial_size.
  std::size_t modes() const { return radial_size_ * axial_size_; }
  // Adds each mode's integral with the density whose coefficients are given.
  void add_load(std::span<const double> density, std::span<double> loads) const;
  // Each function's integral with the field whose modes are given.
  std::vector<double> trace(std::span<const double> field) const;
  // The traces of the fields whose modes are `gains` times each function's loads.
  Matrix green(std::span<const double> gains) const;

 private:
  struct Side {
    bool is_radial;
    std::vector<double> across;  // the other direction's modes, at the side
  };

  const Matrix& moments(const Side& side) const { return side.is_radial ? radial_moments_ : axial_moments_; }

  std::size_t radial_size_;
  std::size_t axial_size_;
  std::size_t functions_ = 0;
  Matrix radial_moments_;
  Matrix axial_moments_;
  std::vector<Side> sides_;
};

}  // namespace spurcast
