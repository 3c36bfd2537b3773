// Two coils and a pose give their mutual inductance, at low frequency and in SI. The primary is at the origin along z.
// Methods: docs/methods/coupling.md.
#pragma once

#include <cmath>
#include <optional>

#include "kernels/coupling/collision.hpp"
#include "kernels/coupling/core_interaction.hpp"
#include "kernels/coupling/mutual.hpp"
#include "models/outcome.hpp"

namespace spurcast {

struct CoupledCoil {
  CoilSources sources;
  double inductance = NAN;  // at direct current; NaN where it is not known
};

struct CouplingMethod {
  // Bounds the error, relative to |M| or, near a null, to 1 % of the integral of |A| around the secondary.
  double accuracy = 1e-6;
  // Replaces each winding by so many filaments along each side of its section: equation (34) of Oleszek (2021).
  std::optional<int> midpoint_cells;
};

// Setting one up costs as much as thousands of poses, so keep it for all of them.
class CoilPair {
 public:
  CoilPair(const CoupledCoil& primary, const CoupledCoil& secondary, const CouplingMethod& method = {});

  // In henries. Coils that overlap have none. The flags are cores_interact and accuracy_missed.
  Outcome<double> mutual(const Pose& pose);
  // NaN where an inductance is not known.
  double coupling_factor(double mutual) const { return mutual / greatest_mutual_; }

 private:
  struct Side {
    Side(const CoupledCoil& coil, const CoupledCoil& other);

    Body body;
    std::optional<Core> core;
    std::optional<CoreNeighbour> other_core;  // as this coil feels it
  };

  bool cores_interact(const Pose& pose);

  Side primary_;
  Side secondary_;
  MutualSolver solver_;
  double greatest_mutual_;
};

}  // namespace spurcast
