// A coil's flux density at low frequency, in SI. The coil is at the origin along z. Methods: docs/methods/coupling.md.
#pragma once

#include "kernels/coupling/source_tree.hpp"
#include "kernels/numerics/vector3.hpp"
#include "models/outcome.hpp"

namespace spurcast {

// Both include the core.
struct FluxDensity {
  Vector3 of_turns;
  Vector3 of_solid;  // with the turns spread evenly over their outline
};

class CoilField {
 public:
  explicit CoilField(CoilSources coil);

  // A place inside a wire is a collision.
  Outcome<FluxDensity> at(Vector3 place, double current);

 private:
  bool is_in_conductor(Complex place) const;

  CoilSources coil_;
  SourceTree turns_;
  SourceTree solid_;
};

}  // namespace spurcast
