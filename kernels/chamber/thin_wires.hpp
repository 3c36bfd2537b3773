// Thin wires that stand on the infinite plane z = 0, by the full-wave method of moments, in SI. The current is straight
// between the nodes. See "The terminated harness" in docs/methods/chamber.md.
#pragma once

#include <optional>
#include <vector>

#include "kernels/chamber/electrostatics.hpp"
#include "kernels/numerics/dense.hpp"

namespace spurcast {

class ThinWires {
 public:
  // A straight piece, with the unknowns that are its currents at either end, along the wire. A free end has none.
  struct Segment {
    Vector3 start;
    Vector3 end;
    double radius = 0;
    std::optional<std::size_t> at_start;
    std::optional<std::size_t> at_end;

    Vector3 middle() const { return 0.5 * (start + end); }
  };

  // Each wire starts on the plane, and is joined to it there. So is its end, where that lies on the plane.
  explicit ThinWires(const std::vector<Tube>& wires);

  // The unknowns run along each wire in turn.
  std::size_t size() const { return size_; }
  std::size_t first_unknown(std::size_t wire) const { return first_unknowns_[wire]; }
  const std::vector<Segment>& segments() const { return segments_; }
  // Its product with the currents is the voltage impressed at each node; column-major. Equation (T1).
  std::vector<Complex> impedances(double frequency) const;

 private:
  void add_wire(const Tube& wire);
  void add_static_terms(const Segment& first, const Segment& second, bool is_same);

  std::vector<Segment> segments_;
  std::vector<std::size_t> first_unknowns_;
  std::size_t size_ = 0;
  // The two integrals of (T1) with the kernel 1 / R.
  Matrix of_currents_;
  Matrix of_charges_;
};

}  // namespace spurcast
