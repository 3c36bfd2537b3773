// The `chamber` job: how the harness and the coils couple to the rod antenna.
#include <fmt/format.h>

#include "jobs/chamber/checks.hpp"
#include "jobs/chamber/keys.hpp"
#include "jobs/summaries.hpp"

namespace spurcast {
namespace {

// Rough costs in seconds, which set the size of the blocks.
struct Costs {
  double point;
  double layout;
};
constexpr Costs with_given_couplings{.point = 1e-7, .layout = 0};
constexpr Costs over_a_plane{.point = 1e-6, .layout = 3e-3};
constexpr Costs over_a_test_table{.point = 3e-5, .layout = 0.5};

const Radiator& radiator_of(Cached<Radiator>& cached, const CoilStage& coil, const Point& point) {
  return cached.get(coil.stage().axes().flat(point), [&] { return Radiator(coil.sources(point).value); });
}

class ChamberWorker : public Worker {
 public:
  // Only the secondary's pose varies along other axes than `fixed_axes`.
  ChamberWorker(const ChamberStage& chamber, Axes fixed_axes)
      : chamber_(chamber), fixed_axes_(std::move(fixed_axes)), parts_(chamber) {}

  void compute(Block& block) override {
    const bool places_coils = chamber_.coupling() != nullptr && !chamber_.has_given_couplings();
    const std::vector<Pose> poses = places_coils ? chamber_.coupling()->poses(block) : std::vector<Pose>();
    for (const Run& run : block.runs(fixed_axes_)) {
      if (!block.has_answer(run)) continue;
      const Point point = block.point(run.begin);
      if (chamber_.has_given_couplings()) {
        store(block, run, given_solution(chamber_.description(point)));
        continue;
      }
      const auto& fixed = parts_.fixed_parts(point);
      if (!record(block, run, fixed)) continue;
      store(block, run, without_coils(*fixed.value));
      if (places_coils) couple_coils(block, run, *fixed.value, poses);
    }
  }

 private:
  static void store(Block& block, const Run& run, const ChamberSolution& solution) {
    const auto fill = [&](std::string_view result, double value) {
      std::ranges::fill(block.real(result).subspan(run.begin, run.end - run.begin), value);
    };
    fill("rod_capacitance", solution.antenna.capacitance);
    fill("effective_height", solution.antenna.effective_height);
    fill("field_per_volt", solution.antenna.field_per_volt);
    for (const Path& path : all_paths) {
      if (block.has(path.name)) fill(path.name, solution.couplings.*path.value);
    }
  }

  void couple_coils(Block& block, const Run& run, const Chamber& fixed, const std::vector<Pose>& poses) {
    const Point point = block.point(run.begin);
    const ChamberDescription description = chamber_.description(point);
    const PlacedCoils coils(fixed, parts_.primary(point), parts_.secondary(point),
                            Placement(description.position, description.orientation));
    std::array<std::span<double>, coil_paths.size()> results;
    std::ranges::transform(coil_paths, results.begin(), [&](const Path& path) { return block.real(path.name); });
    for (std::size_t i = run.begin; i < run.end; ++i) {
      if (!block.has_answer(i)) continue;
      const Outcome<PathValues> couplings = coils.couplings(poses[i]);
      if (!record(block, i, couplings)) continue;
      for (std::size_t p = 0; p < coil_paths.size(); ++p) results[p][i] = couplings.value.*coil_paths[p].value;
    }
  }

  const ChamberStage& chamber_;
  Axes fixed_axes_;
  ChamberParts parts_;
};

}  // namespace

ChamberStage::ChamberStage(StagePlan& plan)
    : Handle(plan), coupling_(settings().has("coupling") ? &settings().input<CouplingStage>("coupling") : nullptr) {
  check_chamber_keys(settings());
  files_ = read_chamber_files(settings());
  check_chamber(plan, *this);

  const Costs computed = settings().has("table") ? over_a_test_table : over_a_plane;
  const Costs costs = has_given_couplings() ? with_given_couplings : computed;
  const double layouts = static_cast<double>(layout_axes().points()) / static_cast<double>(stage().axes().points());
  plan.add_task(stage().axes(), costs.point + costs.layout * layouts,
                [this] { return std::make_unique<ChamberWorker>(*this, fixed_axes()); });
  plan.add_result("rod_capacitance").ranged_value = 0;
  plan.add_results({"effective_height", "field_per_volt"});
  for (const Path& path : all_paths) {
    if (!stores(path)) continue;
    Result& result = plan.add_result(path.name);
    if (path.value == &PathValues::harness_capacitance) result.ranged_value = 0;
  }
}

bool ChamberStage::has_given_couplings() const { return settings().has("given"); }

bool ChamberStage::is_full_wave() const { return is_terminated(settings()); }

bool ChamberStage::assumes_uniform_rod() const { return !has_given_couplings() && !settings().written("rod.current"); }

bool ChamberStage::leaves_out(const Path& path) const {
  return has_given_couplings() && !settings().written(given_key(path));
}

bool ChamberStage::stores(const Path& path) const {
  return !path.from_coil || coupling_ != nullptr || has_given_couplings();
}

Axes ChamberStage::layout_axes() const {
  return settings().axes_of(
      {"rod", "harness.length", "harness.height", "harness.radius", "harness.distance", "harness.points", "table"});
}

Axes ChamberStage::fixed_axes() const {
  Axes axes = settings().axes_of({"rod", "harness", "table", "position", "rotation", "elevation", "roll", "given"});
  if (coupling_ != nullptr) axes.add(coupling_->coil_axes());
  return axes;
}

Axes ChamberStage::response_axes() const {
  return settings().axes_of({"rod", "harness", "table", "preamplifier", "antenna_factor", "position", "given"});
}

ChamberDescription ChamberStage::description(const Point& point) const {
  return describe_chamber(settings(), files_, point);
}

AntennaValues ChamberStage::stored_antenna(const Point& point) const {
  const StoredResults& stored = stage().stored();
  return {.capacitance = stored.read_value("rod_capacitance", point),
          .effective_height = stored.read_value("effective_height", point),
          .field_per_volt = stored.read_value("field_per_volt", point)};
}

Outcome<ChamberSolution> ChamberStage::solve(const Point& point) const {
  const ChamberDescription described = description(point);
  if (described.given) return given_solution(described);
  if (coupling_ == nullptr) {
    const auto fixed = solve_fixed_parts(layout_of(described));
    if (!fixed.ok()) return fixed.standing();
    return without_coils(*fixed.value);
  }
  const Outcome<CoilSources> primary = coupling_->primary().sources(point);
  const Outcome<CoilSources> secondary = coupling_->secondary().sources(point);
  if (!primary.ok()) return primary.standing();
  if (!secondary.ok()) return secondary.standing();
  return solve_chamber(described, primary.value, secondary.value, coupling_->pose(point));
}

Outcome<ChamberSolution> ChamberStage::solution(const Point& point) const {
  if (stage().is_overridden(point)) return solve(point);
  const StoredResults& stored = stage().stored();
  const auto status = static_cast<Status>(static_cast<int>(stored.read_value("status", point)));
  if (status != Status::good) return no_answer(status, fmt::format("stage {} has no answer there", stage().name()));
  ChamberSolution found{.antenna = stored_antenna(point)};
  for (const Path& path : all_paths) {
    if (stores(path)) found.couplings.*path.value = stored.read_value(path.name, point);
  }
  return {found, static_cast<Flags>(stored.read_value("flags", point))};
}

Outcome<std::shared_ptr<const Chamber>> ChamberStage::fixed_parts(const Point& point) const {
  return *fixed_parts_.get(layout_axes().flat(point), [&] { return solve_fixed_parts(layout_of(description(point))); });
}

ChamberResponse ChamberStage::response(const Point& point) const {
  const ChamberDescription described = description(point);
  if (stage().is_overridden(point)) return ChamberWaves(described).response(described, solve(point).value.antenna);
  if (!described.harness.ends && !has_site()) return response_of(described, stored_antenna(point));
  return waves_.get(layout_axes().flat(point), [&] { return ChamberWaves(described); })
      ->response(described, stored_antenna(point));
}

CouplingRows ChamberStage::couplings(const Block& block) const {
  CouplingRows rows;
  for (const Path& path : all_paths) {
    if (stores(path)) rows.columns_.push_back({path.value, block.read(stage(), path.name)});
  }
  return rows;
}

CouplingRows ChamberStage::couplings_with_dipoles(const Block& block) const {
  CouplingRows rows = couplings(block);
  if (coupling_ == nullptr) return rows;
  const std::vector<Pose> poses = coupling_->poses(block);
  std::vector<PathValues> completed(block.size());
  for (const Run& run : block.runs(fixed_axes())) {
    const Point point = block.point(run.begin);
    const auto conductor = [&](const Latest<Conductor>& latest, const CoilStage& coil) {
      return *latest.get(coil.stage().axes().flat(point), [&] {
        const Outcome<CoilSources> shape = coil.shape(point);
        return shape.ok() ? conductor_of(shape.value) : Conductor{};
      });
    };
    const ChamberDescription described = description(point);
    const DipolePaths dipoles{.antenna_top = layout_of(described).antenna_top,
                              .placement = {described.position, described.orientation},
                              .primary = conductor(primary_conductor_, coupling_->primary()),
                              .secondary = conductor(secondary_conductor_, coupling_->secondary())};
    for (std::size_t i = run.begin; i < run.end; ++i) {
      completed[i] = rows.at(i);
      dipoles.complete(poses[i], completed[i]);
    }
  }
  rows.completed_ = std::move(completed);
  return rows;
}

Point ChamberStage::first_answered_pose(Point point) const {
  const Axes poses = stage().axes().of_kind(AxisKind::pose);
  for (std::uint64_t pose = 1; pose < poses.points() && stage().stored().read_value("status", point) != 0; ++pose)
    point = poses.point(pose, point);
  return point;
}

void ChamberStage::summarize(Summary& summary) const {
  summary.line(fmt::format("Capacitance of the rod antenna {}, and between it and the harness {}",
                           range_of(stage(), "rod_capacitance"), range_of(stage(), "harness_capacitance")));
  if (is_full_wave()) summary.line("The harness is terminated, so the emission takes its full-wave solution");
}

const Outcome<std::shared_ptr<const Chamber>>& ChamberParts::fixed_parts(const Point& point) {
  return fixed_parts_.get(layout_axes_.flat(point), [&] { return chamber_.fixed_parts(point); });
}

const Radiator& ChamberParts::primary(const Point& point) {
  return radiator_of(primary_, chamber_.coupling()->primary(), point);
}

const Radiator& ChamberParts::secondary(const Point& point) {
  return radiator_of(secondary_, chamber_.coupling()->secondary(), point);
}

Job chamber_job() {
  return {
      "chamber",
      "The CISPR 25 set-up: how the harness and the coils couple to the rod antenna",
      4,
      chamber_keys(),
      {{"rod_capacitance", "F", "The rod antenna's own capacitance to ground"},
       {"effective_height", "m", "The antenna's open-circuit volts for each V/m; NaN with given couplings"},
       {"field_per_volt", "1/m", "The field strength for each volt on the harness; NaN with given couplings"},
       {"harness_capacitance", "F", "The capacitance between the harness and the antenna"},
       {"primary_capacitance", "F", "The capacitance between the primary and the antenna"},
       {"secondary_capacitance", "F", "The capacitance between the secondary and the antenna"},
       {"harness_mutual", "H", "The mutual inductance of the harness and the antenna, with the ground's image"},
       {"primary_mutual", "H", "The mutual inductance of the primary and the antenna, with the ground's image"},
       {"secondary_mutual", "H", "The mutual inductance of the secondary and the antenna, with the ground's image"}},
      plan_with<ChamberStage>};
}

}  // namespace spurcast
