#include "jobs/coupling/stage.hpp"

#include <fmt/format.h>

#include "jobs/coupling/pose_keys.hpp"
#include "jobs/planning.hpp"
#include "jobs/summaries.hpp"
#include "models/coupling/coil_pair.hpp"
#include "models/coupling/mounted_pair.hpp"

namespace spurcast {
namespace {

// Rough costs. Coils of like size are often close, and a close pose costs up to a hundred times more than another.
constexpr double like_size = 0.3;
constexpr double seconds_per_pose_of_like_coils = 2e-5;
constexpr double seconds_per_pose_of_unlike_coils = 3e-6;
constexpr double seconds_per_setup = 3e-3;

// A large map's greatest M is sought in so many runs of so many poses.
constexpr std::uint64_t sampled_runs = 256;
constexpr std::uint64_t sampled_run_length = 1024;

}  // namespace

// The two coils at a point, or why there are none.
struct CouplingStage::Setup {
  Standing standing;
  std::optional<CoilPair> pair;
};

class CouplingStage::PoseWorker : public Worker {
 public:
  explicit PoseWorker(const CouplingStage& coupling) : coupling_(coupling), setup_axes_(coupling.setup_axes()) {}

  void compute(Block& block) override {
    const std::vector<Pose> poses = coupling_.poses(block);
    const std::span<double> mutual = block.real("mutual");
    const auto factor = block.has("coupling_factor") ? block.real("coupling_factor") : std::span<double>();
    for (const Run& run : block.runs(setup_axes_)) {
      if (!block.has_answer(run.begin)) continue;
      Setup& setup = setup_.get(run.key, [&] { return coupling_.setup(block.point(run.begin)); });
      if (!record(block, run, setup.standing)) continue;
      for (std::size_t i = run.begin; i < run.end; ++i) {
        const Outcome<double> found = setup.pair->mutual(poses[i]);
        if (!record(block, i, found)) continue;
        mutual[i] = found.value;
        if (!factor.empty()) factor[i] = setup.pair->coupling_factor(found.value);
      }
    }
  }

 private:
  const CouplingStage& coupling_;
  Axes setup_axes_;
  Cached<Setup> setup_;
};

CouplingStage::CouplingStage(StagePlan& plan)
    : Handle(plan),
      primary_(coil_with_shape(settings(), "primary")),
      secondary_(coil_with_shape(settings(), "secondary")),
      is_two_port_(primary_.facts().is_mounted || secondary_.facts().is_mounted ||
                   settings().count("frequencies") > 0 || settings().has("frequency")),
      poses_(std::make_unique<PoseSource>(plan)) {
  if (is_two_port_) {
    plan_two_port(plan);
  } else {
    plan.add_task<PoseWorker>(stage().axes(), seconds_per_pose(), *this);
  }
  plan.add_result("mutual").ranged_value = 0;
  if (primary_.facts().has_inductance && secondary_.facts().has_inductance)
    plan.add_result("coupling_factor").ranged_value = 0;
  poses_->add_list_task(plan);
}

CouplingStage::~CouplingStage() = default;

Axes CouplingStage::coil_axes() const { return settings().axes_of({"primary", "secondary"}); }

Axes CouplingStage::setup_axes() const { return settings().axes_of({"primary", "secondary", "accuracy", "cells"}); }

const Axes& CouplingStage::pose_axes() const { return poses_->axes(); }

Pose CouplingStage::pose(const Point& point) const { return poses_->at(point); }

std::vector<Pose> CouplingStage::poses(const Block& block) const { return poses_->at(block); }

std::string CouplingStage::listed_pose_text(const Point& point) const { return poses_->listed_text(point); }

double CouplingStage::seconds_per_pose() const {
  const double smaller = std::min(primary_.facts().rough_size, secondary_.facts().rough_size);
  const double larger = std::max(primary_.facts().rough_size, secondary_.facts().rough_size);
  const double setups = static_cast<double>(setup_axes().points()) / static_cast<double>(stage().axes().points());
  return (smaller > like_size * larger ? seconds_per_pose_of_like_coils : seconds_per_pose_of_unlike_coils) +
         seconds_per_setup * setups;
}

CouplingStage::Setup CouplingStage::setup(const Point& point) const {
  Outcome<CoilSources> fixed = primary_.sources(point);
  if (!fixed.ok()) return {fixed.standing()};
  Outcome<CoilSources> posed = secondary_.sources(point);
  if (!posed.ok()) return {posed.standing()};
  CouplingMethod method{.accuracy = settings().value("accuracy", point)};
  if (settings().has("cells")) method.midpoint_cells = static_cast<int>(settings().value("cells", point));
  Setup made{{.flags = fixed.flags | posed.flags}};
  made.pair.emplace(CoupledCoil{std::move(fixed.value), primary_.inductance(point)},
                    CoupledCoil{std::move(posed.value), secondary_.inductance(point)}, method);
  return made;
}

Outcome<double> CouplingStage::mutual(const Point& point) const {
  if (stage().is_overridden(point) && is_two_port_) {
    const Outcome<std::unique_ptr<MountedPair>> pair = mounted_pair(point);
    if (!pair.ok()) return pair.standing();
    const Outcome<Windings> found = pair.value->inductances(pose(point));
    if (!found.ok()) return found.standing();
    return {found.value(frequency(point)).transfer.real(), found.flags | pair.flags};
  }
  if (stage().is_overridden(point)) {
    Setup coils = setup(point);
    if (!coils.standing.ok()) return coils.standing;
    Outcome<double> found = coils.pair->mutual(pose(point));
    if (found.ok()) found.flags |= coils.standing.flags;
    return found;
  }
  const StoredResults& stored = stage().stored();
  const auto status = static_cast<Status>(static_cast<int>(stored.read_value("status", point)));
  if (status != Status::good) return no_answer(status, "stage " + stage().study_name() + " has no answer there");
  return {stored.read_value("mutual", point), static_cast<Flags>(stored.read_value("flags", point))};
}

Rows CouplingStage::mutuals(const Block& block) const { return block.read(stage(), "mutual"); }

double CouplingStage::greatest_mutual(const Point& point) const {
  const Axes map = stage().axes().of_kind(AxisKind::pose);
  const std::uint64_t first = stage().axes().flat(map.point(0, point));
  const std::uint64_t count = map.points();
  const Result& result = stage().result("mutual");
  double greatest = 0;
  std::vector<double> values;
  for (std::uint64_t done = 0; done < count; done += std::max(sampled_run_length, count / sampled_runs)) {
    values.resize(std::min(sampled_run_length, count - done));
    stage().stored().read(result, first + done, values.size(), values);
    for (const double value : values) greatest = std::max(greatest, std::abs(value));  // which passes over NaN
  }
  return greatest;
}

Findings CouplingStage::conclude() const {
  if (stage().find_result("coupling_factor") == nullptr) return {};
  const ValueRange factor = find_range(stage(), "coupling_factor").value_or(ValueRange());
  const double largest = std::max(-factor.lowest, factor.highest);
  if (factor.empty() || largest <= 1) return {};
  return {.warnings = {fmt::format("|k| reaches {:.3g}, and cannot exceed 1: an inductance under lumped is too small, "
                                   "or a coil lies on the other's core",
                                   largest)}};
}

void CouplingStage::summarize(Summary& summary) const {
  summary.line("Mutual inductance " + range_of(stage(), "mutual"));
}

}  // namespace spurcast
