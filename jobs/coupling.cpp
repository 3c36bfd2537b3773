// The `coupling` job: the mutual inductance of two coils at each pose.
#include "jobs/coupling/pose_keys.hpp"
#include "jobs/coupling/stage.hpp"

namespace spurcast {

Job coupling_job() {
  using namespace key;
  Job job{
      "coupling",
      "The mutual inductance of two coils at each pose, and what each does to the other",
      2,
      {stage("primary", {"coil"}, "The fixed coil").required(),
       stage("secondary", {"coil"}, "The posed coil").required(),
       quantity("accuracy", "1", 1e-12, 0.1,
                "Bounds the error, relative to |M| or, near a null, to 1 % of the loop integral of |A|")
           .by_default("1e-6"),
       word("method", {"adaptive", "midpoint"},
            "Quadrature chosen for each pose, or each winding as a fixed grid of filaments")
           .by_default("adaptive"),
       integer("cells", 1, 51, "Filaments along each side of a section").by_default("9").when("method", {"midpoint"}),
       quantity("frequency", "Hz", 1, 1e8,
                "At which `mutual` is the real part, where there are eddy currents; 125 kHz if left out"),
       quantity("frequencies[]", "Hz", 1, 1e8, "Where to store series_impedance").fixed()},
      {{"mutual", "H", "Mutual inductance"},
       {"coupling_factor", "1", "M over the root of the two inductances, where both are known"},
       {"pose_inductance",
        "H",
        "At `frequency`, as Z over jw: what the pose adds to each coil's own, and the whole complex M",
        {"entry"},
        Type::complex},
       {"series_impedance",
        "ohm",
        "The open-circuit matrix of the two windings without their capacitances",
        {"frequency", "side", "other_side"},
        Type::complex}},
      plan_with<CouplingStage>};
  for (Key& key : pose_keys()) job.keys.push_back(std::move(key));
  for (ResultDeclaration& result : listed_pose_results()) job.results.push_back(std::move(result));
  return job;
}

}  // namespace spurcast
