// A coupling stage whose coils act on each other.
#include <fmt/format.h>

#include "jobs/coupling/stage.hpp"
#include "jobs/planning.hpp"
#include "models/coil/mounting.hpp"
#include "models/coupling/mounted_pair.hpp"

namespace spurcast {
namespace {

// Shares of L below which the coils' action on each other is skipped. A study that asks for the matrix wants more.
constexpr double negligible_in_map = 1e-3;
constexpr double negligible_in_matrix = 1e-5;
// Rough costs, over those of two plain coils.
constexpr double cost_factor = 20;
constexpr double seconds_per_matrix = 5e-3;

Outcome<PairedCoil> paired_coil(const CoilStage& coil, const Point& point) {
  Outcome<CoilSources> sources = coil.facts().is_analytic ? coil.sources(point) : coil.shape(point);
  if (!sources.ok()) return sources.standing();
  PairedCoil paired{std::move(sources.value), coil.currents(point), bodies_with_core(coil.description(point))};
  if (!paired.solved) return {std::move(paired), sources.flags};
  paired.sources = with_induced_currents(std::move(paired.sources), *paired.solved);
  const Flags flags = paired.solved->resolved ? 0 : flag::accuracy_missed;
  return {std::move(paired), flags};
}

}  // namespace

class CouplingStage::TwoPortWorker : public Worker {
 public:
  explicit TwoPortWorker(const CouplingStage& coupling) : coupling_(coupling), setup_axes_(coupling.setup_axes()) {
    if (coupling.settings().count("frequencies") > 0) frequencies_ = coupling.settings().constants("frequencies");
  }

  void compute(Block& block) override {
    const std::vector<Pose> poses = coupling_.poses(block);
    const Settings& settings = coupling_.settings();
    const std::vector<double> frequencies = settings.has("frequency") ? block.values(settings.number("frequency"))
                                                                      : std::vector(block.size(), reference_frequency);
    const std::span<double> mutual = block.real("mutual");
    const std::span<Complex> entries = block.complex("pose_inductance");
    const auto factor = block.has("coupling_factor") ? block.real("coupling_factor") : std::span<double>();
    for (const Run& run : block.runs(setup_axes_)) {
      if (!block.has_answer(run.begin)) continue;
      Coils& coils = coils_.get(run.key, [&] { return coils_at(block.point(run.begin)); });
      if (!record(block, run, coils.pair)) continue;
      for (std::size_t i = run.begin; i < run.end; ++i) {
        const Outcome<Windings> found = coils.pair.value->inductances(poses[i]);
        if (!record(block, i, found)) continue;
        const TwoPort henries = found.value(frequencies[i]);
        mutual[i] = henries.transfer.real();
        fill_row(entries, block.size(), i, std::array{henries.primary, henries.secondary, henries.transfer},
                 std::identity());
        if (!factor.empty()) factor[i] = coupling_factor(coils, henries, frequencies[i]);
        if (!frequencies_.empty()) store_matrices(block, i, coils, found.value);
      }
    }
  }

 private:
  struct Coils {
    Outcome<std::shared_ptr<MountedPair>> pair;
    CoilModel primary;
    CoilModel secondary;
    double frequency = 0;  // of the two inductances, which are each coil's alone
    std::array<double, 2> inductances{};
  };

  Coils coils_at(const Point& point) const {
    return {coupling_.shared_pair(point), coupling_.primary().model(point).value,
            coupling_.secondary().model(point).value};
  }

  static double coupling_factor(Coils& coils, const TwoPort& henries, double frequency) {
    if (coils.frequency != frequency) {
      coils.frequency = frequency;
      coils.inductances = {coils.primary.series_impedance(frequency).imag() / (2 * pi * frequency),
                           coils.secondary.series_impedance(frequency).imag() / (2 * pi * frequency)};
    }
    return henries.transfer.real() / std::sqrt((coils.inductances[0] + henries.primary.real()) *
                                               (coils.inductances[1] + henries.secondary.real()));
  }

  void store_matrices(Block& block, std::size_t i, const Coils& coils, const Windings& inductances) const {
    std::vector<Complex> entries;
    for (const double frequency : frequencies_) {
      const Complex s(0, 2 * pi * frequency);
      const TwoPort henries = inductances(frequency);
      const Complex transfer =
          s * henries.transfer * coils.primary.mutual_gain(frequency) * coils.secondary.mutual_gain(frequency);
      entries.insert(entries.end(), {coils.primary.series_impedance(frequency) + s * henries.primary, transfer,
                                     transfer, coils.secondary.series_impedance(frequency) + s * henries.secondary});
    }
    fill_row(block.complex("series_impedance"), block.size(), i, entries, std::identity());
  }

  const CouplingStage& coupling_;
  Axes setup_axes_;
  std::vector<double> frequencies_;
  Cached<Coils> coils_;
};

void CouplingStage::plan_two_port(StagePlan& plan) const {
  if (settings().word("method") == "midpoint")
    settings().refuse("method", "a grid of filaments leaves out what bodies and eddy currents do; use 'adaptive'");
  if (settings().written("accuracy"))
    plan.warn("accuracy", "this does not apply where bodies and eddy currents are solved; M then holds to about 0.1 %");
  const bool has_matrix = settings().count("frequencies") > 0;
  plan.add_task<TwoPortWorker>(stage().axes(), cost_factor * seconds_per_pose() + (has_matrix ? seconds_per_matrix : 0),
                               *this);
  plan.define_axis({"entry", "1", "Entry of the pair's matrix", {}, {"primary", "secondary", "mutual"}});
  plan.add_result("pose_inductance");
  if (!has_matrix) return;
  const std::vector<double> frequencies = settings().constants("frequencies");
  for (const CoilStage* coil : {&primary_, &secondary_}) {
    coil->warn_beyond_data(plan, "frequencies", std::ranges::min(frequencies), std::ranges::max(frequencies));
    if (coil->facts().has_inductance && coil->facts().has_resistance) continue;
    plan.warn("frequencies", fmt::format("coil {} has no inductance and resistance, so its own impedance is NaN",
                                         coil->stage().name()));
  }
  plan.define_axis({"frequency", "Hz", "Frequency", frequencies});
  plan.define_axis({"side", "1", "Coil whose voltage it is", {}, {"primary", "secondary"}});
  plan.define_axis({"other_side", "1", "Coil whose current it is", {}, {"primary", "secondary"}});
  plan.add_result("series_impedance");
}

Outcome<std::unique_ptr<MountedPair>> CouplingStage::mounted_pair(const Point& point) const {
  Outcome<PairedCoil> fixed = paired_coil(primary_, point);
  if (!fixed.ok()) return fixed.standing();
  Outcome<PairedCoil> posed = paired_coil(secondary_, point);
  if (!posed.ok()) return posed.standing();
  const double negligible = settings().count("frequencies") > 0 ? negligible_in_matrix : negligible_in_map;
  const bool is_listed = settings().count("poses") > 0 || settings().has("poses", Kind::file);
  const Axes along = is_listed ? pose_axes() : settings().axes_of("pose.z");
  return {std::make_unique<MountedPair>(std::move(fixed.value), std::move(posed.value), negligible,
                                        along.without(setup_axes()).points()),
          fixed.flags | posed.flags};
}

// One thread of a rank computes at a time, so the stages can take turns with one pair.
Outcome<std::shared_ptr<MountedPair>> CouplingStage::shared_pair(const Point& point) const {
  // Among all stages, only the latest outlives its workers. That bounds the memory.
  static std::shared_ptr<MountedPair> kept;
  const bool is_plain = !stage().is_overridden(point);
  const std::uint64_t setup = setup_axes().flat(point);
  if (is_plain && latest_pair_.setup == setup) {
    if (std::shared_ptr<MountedPair> pair = latest_pair_.pair.lock()) return {std::move(pair), latest_pair_.flags};
  }
  if (is_plain) kept.reset();
  Outcome<std::unique_ptr<MountedPair>> made = mounted_pair(point);
  if (!made.ok()) return made.standing();
  const std::shared_ptr<MountedPair> pair = std::move(made.value);
  if (is_plain) {
    kept = pair;
    latest_pair_ = {setup, pair, made.flags};
  }
  return {pair, made.flags};
}

double CouplingStage::frequency(const Point& point) const {
  return settings().value_or("frequency", point, reference_frequency);
}

}  // namespace spurcast
