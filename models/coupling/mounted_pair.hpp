// Two coils that act on each other through their bodies, rods and wire, in any pose and at any frequency. In SI. The
// primary is at the origin along z. See docs/methods/bodies.md, "Two coils".
#pragma once

#include <map>
#include <memory>

#include "kernels/bodies/influence.hpp"
#include "kernels/bodies/interplay.hpp"
#include "kernels/circuit/two_port.hpp"
#include "models/coupling/coaxial_table.hpp"
#include "models/coupling/dear_poses.hpp"

namespace spurcast {

struct PairedCoil {
  CoilSources sources;                        // with the currents that `solved` has
  std::shared_ptr<const MountedCoil> solved;  // null for the analytic method, whose rod then disturbs nothing
  std::vector<RingBody> bodies;               // with the core
};

class PatternWeights;

// Setting one up costs as much as thousands of poses, so keep it for all of them.
class MountedPair {
 public:
  // What is estimated to change L by less than the share `negligible` is skipped. `positions` is how many
  // places along the axis its poses may have; among many, coaxial ones are interpolated.
  MountedPair(PairedCoil primary, PairedCoil secondary, double negligible, std::uint64_t positions = 1);
  MountedPair(const MountedPair&) = delete;  // its tables refer to it
  MountedPair& operator=(const MountedPair&) = delete;

  // In henries, each an impedance over j omega: what the pose adds to each coil's own, and M. Materials are at their
  // tables' first rows. It may outlive the pair, but only the thread that uses the pair may call it. The flags are
  // cores_interact and accuracy_missed.
  Outcome<Windings> inductances(const Pose& pose);

 private:
  struct Side {
    explicit Side(PairedCoil given);

    const WoundWire* wire() const;  // null where it has none that is solved

    PairedCoil coil;
    Body body;
    FieldPatterns patterns;
    PatternField field;
    Neighbour neighbour;
    std::vector<RingBody> ferrites;
    std::optional<WireExposure> exposure;  // of its wire
    std::map<std::tuple<int, bool, bool>, Scatterer>
        scatterers;  // by fineness, and whether of the ferrite and the wire
  };

  bool needs_eddy_currents(const std::array<Influence, 2>& influences, const Pose& pose) const;
  Outcome<Windings> on_axis(const Pose& pose);
  // `sign` is that of the posed coil's axis.
  Outcome<Windings> kept_coaxial(double z, double sign);
  Outcome<Windings> solve_coaxial(double z, double sign) const;
  InterplaySide interplay_side(std::size_t side, const std::array<Influence, 2>& influences, const Pose& pose,
                               Flags& flags);
  bool ferrite_counts(std::size_t side, const std::array<Influence, 2>& influences) const;
  const Scatterer* scatterer_for(std::size_t side, bool of_ferrite, bool of_wire, const Pose& other, Flags& flags);
  bool leaves_wire_in_doubt(const Interplay& interplay) const;

  double negligible_;
  std::uint64_t positions_;
  std::array<Side, 2> sides_;
  std::shared_ptr<PatternWeights> weights_;
  std::map<double, CoaxialTable> coaxial_tables_;                             // by that sign
  std::map<std::pair<double, double>, Outcome<Windings>> coaxial_solutions_;  // by z and that sign
  DearPoses dear_poses_;
};

}  // namespace spurcast
