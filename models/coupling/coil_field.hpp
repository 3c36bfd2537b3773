// A coil's flux density at low frequency, in SI. The coil is at the origin along z. Methods: docs/methods/coupling.md.
#pragma once

#include "kernels/coupling/source_tree.hpp"
#include "kernels/numerics/vector3.hpp"
#include "models/outcome.hpp"

namespace spurcast {

// Both include the core.
struct FluxDensity {
  Vector3 of_turns;
  Vector3 of_solid;    // with the turns spread evenly over their outline
  Vector3 quadrature;  // the imaginary part of both
};

class CoilField {
 public:
  // `quadrature` has the imaginary part of the eddy currents, where the coil's sources have their real part.
  explicit CoilField(CoilSources coil, std::vector<Ring> quadrature = {});

  // A place inside a wire or a conducting body is a collision.
  Outcome<FluxDensity> at(Vector3 place, double current);

 private:
  bool is_in_conductor(Complex place) const;

  CoilSources coil_;
  SourceTree turns_;
  SourceTree solid_;
  std::optional<SourceTree> quadrature_;
};

}  // namespace spurcast
