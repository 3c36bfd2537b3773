// The `coupling` job: the mutual inductance of two coils at each pose.
#include "jobs/coupling/pose_keys.hpp"
#include "jobs/coupling/stage.hpp"

namespace spurcast {

Job coupling_job() {
  using namespace key;
  Job job{
      "coupling",
      "The mutual inductance of two coils at each pose, and what each does to the other",
      3,
      {stage("primary", {"coil"}, "The coil that stays at the origin, and that a link drives: the reader's").required(),
       stage("secondary", {"coil"}, "The coil that takes each pose, and that a link loads: the key's").required(),
       quantity("accuracy", "1", 1e-12, 0.1,
                "The error allowed in M, relative to |M|. Near a null it is relative to 1 % of the integral of the "
                "vector potential's magnitude round the coil")
           .by_default("1e-6"),
       word("method", {"adaptive", "midpoint"},
            "How M is integrated: by a rule that is chosen for each pose to hold `accuracy`, or over a fixed grid of "
            "thin loops")
           .by_default("adaptive"),
       integer("cells", 1, 51, "The number of those loops along each side of a winding's cross-section")
           .by_default("9")
           .when("method", {"midpoint"}),
       quantity("frequency", "Hz", 1, 1e8,
                "Where eddy currents make M complex, `mutual` is its real part at this frequency; 125 kHz if left out"),
       quantity("frequencies[]", "Hz", 1, 1e8, "The frequencies at which series_impedance is stored").fixed()},
      {{"mutual", "H", "The mutual inductance M; positive for coaxial coils that point the same way"},
       {"coupling_factor", "1", "The coupling factor k = M / sqrt(L1 L2), where both inductances are known"},
       {"pose_inductance",
        "H",
        "What each coil adds to the other's inductance, and the complex M, all as Z / jw at `frequency`",
        {"entry"},
        Type::complex},
       {"series_impedance",
        "ohm",
        "The open-circuit impedance matrix of the two windings without their capacitances, the primary first",
        {"frequency", "side", "other_side"},
        Type::complex}},
      plan_with<CouplingStage>};
  for (Key& key : pose_keys()) job.keys.push_back(std::move(key));
  for (ResultDeclaration& result : listed_pose_results()) job.results.push_back(std::move(result));
  return job;
}

}  // namespace spurcast
