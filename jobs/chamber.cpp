// The `chamber` job: how the harness and the coils couple to the rod antenna.
#include <fmt/format.h>

#include "jobs/chamber/setup.hpp"
#include "jobs/coupling/poses.hpp"
#include "jobs/outcome.hpp"
#include "jobs/planning.hpp"
#include "jobs/summaries.hpp"

namespace spurcast {
namespace {

void fill(Block& block, const Run& run, std::string_view result, double value) {
  std::ranges::fill(block.real(result).subspan(run.begin, run.end - run.begin), value);
}

class GivenWorker : public Worker {
 public:
  explicit GivenWorker(const Stage& stage) : stage_(stage) {}

  void compute(Block& block) override {
    for (const Run& run : block.runs(antenna_axes(stage_))) {
      const Point point = block.point(run.begin);
      const auto at = [&](std::string_view path) { return stage_.number(path).at(point); };
      for (const std::string_view name : path_results) fill(block, run, name, at(fmt::format("given.{}", name)));
      fill(block, run, "rod_capacitance",
           number_or(stage_, "given.rod_capacitance", point, thin_rod_capacitance(at("rod.height"), at("rod.radius"))));
    }
  }

 private:
  const Stage& stage_;
};

class ChamberWorker : public Worker {
 public:
  explicit ChamberWorker(const Stage& stage)
      : stage_(stage),
        fixed_axes_(axes_of(stage, {"rod", "harness", "table", "position", "rotation", "elevation", "roll"})) {
    if (stage.has("coupling")) fixed_axes_.add(axes_of(stage.input("coupling"), {"primary", "secondary"}));
  }

  void compute(Block& block) override {
    const std::vector<Pose> poses =
        stage_.has("coupling") ? block_poses(stage_.input("coupling"), block) : std::vector<Pose>();
    for (const Run& run : block.runs(fixed_axes_)) {
      const auto statuses = block.status().subspan(run.begin, run.end - run.begin);
      if (std::ranges::min(statuses) != status::good) continue;
      const Point point = block.point(run.begin);
      try {
        layout_at(stage_, point).check();
      } catch (const std::invalid_argument&) {
        std::ranges::replace(statuses, status::good, status::collision);
        continue;
      }
      const Chamber& chamber = parts_.chamber(point);
      fill(block, run, "rod_capacitance", chamber.rod_capacitance());
      fill(block, run, "effective_height", chamber.effective_height());
      fill(block, run, "harness_capacitance", chamber.harness().capacitance);
      fill(block, run, "harness_mutual", chamber.harness().mutual);
      fill(block, run, "field_per_volt", chamber.field_per_volt());
      if (!poses.empty()) couple_coils(block, run, chamber, poses);
    }
  }

 private:
  void couple_coils(Block& block, const Run& run, const Chamber& chamber, const std::vector<Pose>& poses) {
    const Point point = block.point(run.begin);
    const Placement placement = placement_at(stage_, point);
    const Radiator& primary = parts_.radiator(0, point);
    const Radiator& secondary = parts_.radiator(1, point);
    const bool blocked = chamber.layout().obstacle(primary.body, placement.place({})) != nullptr;
    const RodCoupling fixed = blocked ? RodCoupling{} : chamber.coil(primary, placement.place({}));
    fill(block, run, "primary_capacitance", fixed.capacitance);
    fill(block, run, "primary_mutual", fixed.mutual);
    const auto capacitance = block.real("secondary_capacitance"), mutual = block.real("secondary_mutual");
    const auto statuses = block.status();
    for (std::size_t i = run.begin; i < run.end; ++i) {
      const Pose pose = placement.place(poses[i]);
      if (statuses[i] == status::good && (blocked || chamber.layout().obstacle(secondary.body, pose) != nullptr))
        statuses[i] = status::collision;
      if (statuses[i] != status::good) continue;
      const RodCoupling found = chamber.coil(secondary, pose);
      capacitance[i] = found.capacitance, mutual[i] = found.mutual;
    }
  }

  const Stage& stage_;
  Axes fixed_axes_;
  ChamberParts parts_{stage_};
};

void plan(Stage& stage) {
  check_chamber(stage);
  const double layouts = static_cast<double>(layout_axes(stage).points()) / static_cast<double>(stage.axes().points());
  if (stage.has("given")) {
    stage.add_task<GivenWorker>(stage.axes(), 1e-7);
  } else {
    stage.add_task<ChamberWorker>(stage.axes(), stage.has("table") ? 3e-5 + 0.5 * layouts : 1e-6 + 3e-3 * layouts);
  }
  stage.add_results({"rod_capacitance", "effective_height", "field_per_volt"});
  for (const std::string_view name : path_results) {
    if (name.starts_with("harness") || stage.has("coupling") || stage.has("given")) stage.add_result(name);
  }
}

void summarize(const Stage& stage, Summary& summary) {
  summary.line(fmt::format("Rod {}; harness to rod {}", range_of(stage, "rod_capacitance"),
                           range_of(stage, "harness_capacitance")));
}

}  // namespace

Job chamber_job() {
  return {"chamber",
          "The CISPR 25 set-up: how the harness and the coils couple to the rod antenna",
          1,
          chamber_keys(),
          {{"rod_capacitance", "F", "Of the rod alone"},
           {"effective_height", "m", "Open-circuit volts for each V/m; NaN with given couplings"},
           {"field_per_volt", "1/m", "V/m for each volt on the harness; NaN with given couplings"},
           {"harness_capacitance", "F", "Between the harness and the rod"},
           {"primary_capacitance", "F", "Between the primary and the rod"},
           {"secondary_capacitance", "F", "Between the secondary and the rod"},
           {"harness_mutual", "H", "Between the harness and the rod, with the ground's image"},
           {"primary_mutual", "H", "Between the primary and the rod, with the ground's image"},
           {"secondary_mutual", "H", "Between the secondary and the rod, with the ground's image"}},
          plan,
          summarize};
}

}  // namespace spurcast
