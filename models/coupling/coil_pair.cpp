#include "models/coupling/coil_pair.hpp"

namespace spurcast {
namespace {

// A pose is flagged where a core could change the other coil's inductance, or two cores their M, by these shares.
constexpr double negligible_inductance_change = 0.01;
constexpr double negligible_mutual_change = 1e-3;

CoilSources as_solved(const CoilSources& coil, const CouplingMethod& method) {
  return method.midpoint_cells ? midpoint_filaments(coil, *method.midpoint_cells) : coil;
}

}  // namespace

CoilPair::Side::Side(const CoupledCoil& coil, const CoupledCoil& other) : body(coil.sources), core(coil.sources.core) {
  if (other.sources.core && coil.inductance > 0)
    other_core.emplace(coil.sources, *other.sources.core, negligible_inductance_change * coil.inductance);
}

CoilPair::CoilPair(const CoupledCoil& primary, const CoupledCoil& secondary, const CouplingMethod& method)
    : primary_(primary, secondary),
      secondary_(secondary, primary),
      solver_(as_solved(primary.sources, method), as_solved(secondary.sources, method), method.accuracy),
      greatest_mutual_(std::sqrt(primary.inductance * secondary.inductance)) {}

Outcome<double> CoilPair::mutual(const Pose& pose) {
  // Much of a map may collide, and a reason this short needs no allocation.
  if (collide(primary_.body, secondary_.body, pose)) return no_answer(Status::collision, "coils overlap");
  const Mutual found = solver_(pose);
  if (!std::isfinite(found.henries)) return no_answer(Status::not_converged, "the integral for M is not finite");
  Flags flags = 0;
  if (!found.accurate) flags |= flag::accuracy_missed;
  if ((primary_.core || secondary_.core) && cores_interact(pose)) flags |= flag::cores_interact;
  return {found.henries, flags};
}

bool CoilPair::cores_interact(const Pose& pose) {
  if (primary_.other_core && primary_.other_core->matters(pose)) return true;
  if (secondary_.other_core && secondary_.other_core->matters(pose.inverse())) return true;
  return primary_.core && secondary_.core &&
         core_interaction(*primary_.core, *secondary_.core, pose) > negligible_mutual_change;
}

}  // namespace spurcast
