// Two coils that act on each other through their bodies, rods and wire, in any pose and at any frequency. In SI. The
// primary is at the origin along z. See docs/methods/bodies.md, "Two coils".
#pragma once

#include <map>
#include <memory>

#include "kernels/bodies/influence.hpp"
#include "kernels/bodies/interplay.hpp"
#include "kernels/circuit/two_port.hpp"
#include "kernels/coupling/mutual.hpp"
#include "models/outcome.hpp"

namespace spurcast {

struct PairedCoil {
  CoilSources sources;                        // with the currents that `solved` has
  std::shared_ptr<const MountedCoil> solved;  // null for the analytic method, whose rod then disturbs nothing
  std::vector<RingBody> bodies;               // with the core
};

struct PairMethod {
  double accuracy = 1e-6;    // as CouplingMethod's
  double negligible = 1e-3;  // what is estimated to change L by a smaller share is skipped
};

class PatternWeights;

// Setting one up costs as much as thousands of poses, so keep it for all of them.
class MountedPair {
 public:
  MountedPair(PairedCoil primary, PairedCoil secondary, const PairMethod& method = {});

  // In henries, each an impedance over j omega: what the pose adds to each coil's own, and M. Materials are at their
  // tables' first rows. It may outlive the pair, but only the pair's thread may call it. The flags are cores_interact
  // and accuracy_missed.
  Outcome<Windings> inductances(const Pose& pose);

 private:
  struct Side {
    explicit Side(PairedCoil given);

    const WoundWire* wire() const;  // null where it has none that is solved

    PairedCoil coil;
    Body body;
    FieldPatterns patterns;
    PatternFields fields;
    Neighbour neighbour;
    std::vector<RingBody> ferrites;
    std::map<std::tuple<int, bool, bool>, Scatterer>
        scatterers;  // by fineness, and whether of the ferrite and the wire
  };
  struct PatternPair {
    std::size_t primary;
    std::size_t secondary;
    MutualSolver solver;
  };

  Outcome<Windings> solve_coaxial(const Pose& pose) const;
  const Scatterer* scatterer_for(std::size_t side, const Influence& influence, const Pose& other, Flags& flags);
  bool leaves_wire_in_doubt(const Interplay& interplay) const;

  PairMethod method_;
  std::array<Side, 2> sides_;
  std::vector<PatternPair> pairs_;
  std::shared_ptr<PatternWeights> weights_;
};

}  // namespace spurcast
