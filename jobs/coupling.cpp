// The `coupling` job: the mutual inductance of two coils at each pose.
#include <fmt/format.h>

#include "jobs/coil/design.hpp"
#include "jobs/coil/record.hpp"
#include "jobs/coupling/poses.hpp"
#include "jobs/outcome.hpp"
#include "jobs/planning.hpp"
#include "jobs/summaries.hpp"
#include "kernels/coupling/collision.hpp"
#include "kernels/coupling/core_interaction.hpp"
#include "kernels/coupling/mutual.hpp"

namespace spurcast {
namespace {

constexpr std::array<std::string_view, 5> listed_results = {"pose_x", "pose_y", "pose_z", "pose_tilt", "pose_azimuth"};

Axes setup_axes(const Stage& stage) { return axes_of(stage, {"primary", "secondary", "accuracy", "cells"}); }

struct Pair {
  Pair(const Stage& stage, const Point& point)
      : primary(read_coil_sources(stage.input("primary"), point)),
        secondary(read_coil_sources(stage.input("secondary"), point)),
        primary_body(primary),
        secondary_body(secondary),
        solver(as_solved(stage, point, primary), as_solved(stage, point, secondary),
               stage.number("accuracy").at(point)),
        inductances{stage.input("primary").read_value("dc_inductance", point),
                    stage.input("secondary").read_value("dc_inductance", point)} {
    if (secondary.rod && inductances[0] > 0) neighbours[0].emplace(primary, *secondary.rod, 0.01 * inductances[0]);
    if (primary.rod && inductances[1] > 0) neighbours[1].emplace(secondary, *primary.rod, 0.01 * inductances[1]);
  }

  bool cores_interact(const Pose& pose) {
    if ((neighbours[0] && neighbours[0]->matters(pose)) || (neighbours[1] && neighbours[1]->matters(pose.inverse())))
      return true;
    return primary.rod && secondary.rod && core_interaction(*primary.rod, *secondary.rod, pose) > 1e-3;
  }

  static CoilSources as_solved(const Stage& stage, const Point& point, const CoilSources& coil) {
    return stage.has("cells") ? midpoint_filaments(coil, static_cast<int>(stage.number("cells").at(point))) : coil;
  }

  CoilSources primary, secondary;
  Body primary_body, secondary_body;
  MutualSolver solver;
  std::array<double, 2> inductances;
  std::array<std::optional<RodNeighbour>, 2> neighbours;
};

class CouplingWorker : public Worker {
 public:
  explicit CouplingWorker(const Stage& stage) : stage_(stage) {}

  void compute(Block& block) override {
    const std::vector<Pose> poses = block_poses(stage_, block);
    const auto mutual = block.real("mutual");
    const auto factor = block.has("coupling_factor") ? block.real("coupling_factor") : std::span<double>();
    const auto statuses = block.status();
    const auto flags = block.flags();
    for (const Run& run : block.runs(setup_axes(stage_))) {
      if (statuses[run.begin] != status::good) continue;
      Pair& pair = pair_.get(run.key, [&] { return Pair(stage_, block.point(run.begin)); });
      const double most_mutual = std::sqrt(pair.inductances[0] * pair.inductances[1]);
      for (std::size_t i = run.begin; i < run.end; ++i) {
        if (collide(pair.primary_body, pair.secondary_body, poses[i])) {
          statuses[i] = status::collision;
          continue;
        }
        const Mutual found = pair.solver(poses[i]);
        mutual[i] = found.henries;
        if (!factor.empty()) factor[i] = found.henries / most_mutual;
        if (!std::isfinite(found.henries)) statuses[i] = status::not_converged;
        if (!found.accurate) flags[i] |= flag::accuracy_missed;
        if (pair.cores_interact(poses[i])) flags[i] |= flag::cores_interact;
      }
    }
  }

 private:
  const Stage& stage_;
  Cached<Pair> pair_;
};

// Coils of like size are often close, and then a pose costs a thousand times more.
double seconds_per_pose(const Stage& stage) {
  const auto size = [&](std::string_view path) {
    const Stage& coil = stage.input(path);
    if (coil.has("turns_file")) return 0.0;
    return coil.has("section")
               ? std::max(coil.number("section.radius").nominal, coil.number("section.length").nominal / 2)
               : std::max(coil.number("winding.bobbin_diameter").nominal, coil.number("winding.length").nominal) / 2;
  };
  const double a = size("primary");
  const double b = size("secondary");
  const double setups = static_cast<double>(setup_axes(stage).points()) / static_cast<double>(stage.axes().points());
  return (std::min(a, b) > 0.3 * std::max(a, b) ? 2e-4 : 3e-6) + 3e-3 * setups;
}

void plan(Stage& stage) {
  bool both_known = true;
  for (const char* side : {"primary", "secondary"})
    both_known = coil_facts(coil_with_shape(stage, side)).has_inductance && both_known;
  const Axes listed = plan_poses(stage);
  stage.add_task<CouplingWorker>(stage.axes(), seconds_per_pose(stage));
  stage.add_result("mutual");
  if (both_known) stage.add_result("coupling_factor");
  if (listed.empty()) return;
  add_point_task(stage, listed, 3e-7, [](const Stage& coupling, Block& block, std::size_t i, const Point& point) {
    for (std::size_t k = 0; k < listed_results.size(); ++k)
      block.real(listed_results[k])[i] = listed_pose(coupling, point)[k];
  });
  for (const std::string_view name : listed_results) stage.add_result(name);
}

void summarize(const Stage& stage, Summary& summary) {
  summary.line("M " + range_of(stage, "mutual"));
  if (stage.find_result("coupling_factor") == nullptr) return;
  const Extremes factor = find_extremes(stage, "coupling_factor");
  if (const double largest = std::max(-factor.lowest, factor.highest); factor.count > 0 && largest > 1) {
    summary.warn(
        fmt::format("|k| reaches {:.3g}, and cannot exceed 1: an inductance under lumped is too small, or a coil "
                    "lies on the other's core",
                    largest));
  }
}

}  // namespace

Job coupling_job() {
  Job job{"coupling",
          "The mutual inductance of two coils at each pose, at low frequency",
          1,
          {key::stage("primary", {"coil"}, "The fixed coil").required(),
           key::stage("secondary", {"coil"}, "The posed coil").required(),
           key::quantity("accuracy", "1", 1e-12, 0.1,
                         "Bounds the error, relative to |M| or, near a null, to 1 % of the loop integral of |A|")
               .by_default("1e-6"),
           key::word("method", {"adaptive", "midpoint"}, "Quadrature chosen for each pose, or the thesis's rule (34)")
               .by_default("adaptive"),
           key::integer("cells", 1, 51, "Filaments along each side of a section")
               .by_default("9")
               .when("method", {"midpoint"})},
          {{"mutual", "H", "Mutual inductance"},
           {"coupling_factor", "1", "M over the root of the two inductances, where both are known"},
           {"pose_x", "m", "Of each listed pose"},
           {"pose_y", "m", "Of each listed pose"},
           {"pose_z", "m", "Of each listed pose"},
           {"pose_tilt", "deg", "Of each listed pose"},
           {"pose_azimuth", "deg", "Of each listed pose"}},
          plan,
          summarize};
  for (Key& key : pose_keys()) job.keys.push_back(std::move(key));
  return job;
}

}  // namespace spurcast
