// What an emission's verdict says of the coils' grounding. One rank works it out, so it reads only some poses.
#include <fmt/format.h>

#include "jobs/emission/coils.hpp"
#include "jobs/receiver/receiver.hpp"
#include "models/coil/resonances.hpp"
#include "models/emission/grounding.hpp"
#include "pipeline/store/block_cache.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

constexpr std::uint64_t poses_in_stretch = 64;
constexpr std::uint64_t most_stretches = 32;
constexpr double most_seconds_per_pose = 1e-4;

struct Stretch {
  std::uint64_t first = 0;
  std::uint64_t count = 0;
};

GroundingChoices choices_of(const PlannedCoil& planned, const Point& point) {
  if (planned.is_said) return {};
  const CoilStage& coil = planned.coil;
  if (coil.facts().bandwidth > 0)
    return {[model = coil.model(point).value](double frequency) { return potential_at(model, frequency); }};
  const CoilPotential potential =
      coil.facts().has_turns ? estimate_potential(coil.shape(point).value) : CoilPotential{};
  return {[potential](double /*frequency*/) { return potential; }};
}

// The poses of the worst point's circuit, which follow each other: all of a small map, and of a large one some even
// stretches and those around the worst. For a slow link that is not kept, the worst must do.
std::vector<Stretch> stretches_of(const EmissionStage& emission, const Point& worst) {
  const Axes& axes = emission.stage().axes();
  const Stage& link = emission.link()->stage();
  const std::uint64_t at = axes.flat(worst);
  const std::uint64_t poses = axes.of_kind(AxisKind::pose).points();
  const bool is_kept = link.stored().is_in_file(link.result("secondary_voltage"));
  if (!is_kept && link.tasks().front().seconds_per_point > most_seconds_per_pose) return {{at, 1}};
  const std::uint64_t first = at - at % poses;
  if (poses <= most_stretches * poses_in_stretch) return {{first, poses}};
  const std::uint64_t last_start = poses - poses_in_stretch;
  std::vector<Stretch> stretches;
  for (std::uint64_t k = 0; k < most_stretches; ++k)
    stretches.push_back({first + k * last_start / (most_stretches - 1), poses_in_stretch});
  const std::uint64_t before = std::min(at - first, poses_in_stretch / 2);
  stretches.push_back({first + std::min(at - first - before, last_start), poses_in_stretch});
  return stretches;
}

GroundingMargins steady_margins(const EmissionStage& emission, const Point& worst, const GroundingChoices& primary,
                                const GroundingChoices& secondary) {
  const Stage& stage = emission.stage();
  const Task task{.axes = stage.axes()};
  const Axes meter_axes = emission.meter_axes();
  const FieldMeter meter = emission.meter(worst);
  GroundingScan scan(meter, primary, secondary);
  const ShortBlocks only_stretches(poses_in_stretch);
  for (const Stretch& stretch : stretches_of(emission, worst)) {
    const Block block(stage, task, stretch.first, stretch.count, {});
    const CouplingRows couplings = emission.chamber().couplings_with_dipoles(block);
    const LinkRows signals = emission.link()->signals(block);
    const Rows status = block.read(stage, "status");
    for (const Run& run : block.runs(meter_axes)) {
      if (run.key != meter_axes.flat(worst)) continue;
      for (std::size_t i = run.begin; i < run.end; ++i) {
        if (status[i] == 0) scan.add_pose(couplings.at(i), [&](std::size_t k) { return signals.at(i, k); });
      }
    }
  }
  return scan.margins();
}

// At the worst point alone.
GroundingMargins received_margins(const EmissionStage& emission, const Point& worst, const GroundingChoices& primary,
                                  const GroundingChoices& secondary) {
  const Stage& stage = emission.stage();
  const Task task{.axes = stage.axes()};
  const Block block(stage, task, stage.axes().flat(worst), 1, {});
  const PathValues couplings = emission.chamber().couplings_with_dipoles(block).at(0);
  TurningReceiver receiver(*emission.receiver(), worst, emission.link()->signals(block), 0, couplings);
  if (!receiver.standing().ok()) return {{NAN}};
  return grounding_margins(std::bind_front(&TurningReceiver::margin, &receiver), couplings, primary, secondary,
                           emission.fundamental().at(worst));
}

std::string describe_range(const PlannedCoils& coils, const GroundingRange& range, bool at_one_point) {
  const auto listed = [&](std::string_view of_primary, std::string_view of_secondary) {
    if (range.of_primary && range.of_secondary) return fmt::format("{} and {}", of_primary, of_secondary);
    return std::string(range.of_primary ? of_primary : of_secondary);
  };
  const auto extreme = [&](const GroundingRange::Extreme& found) {
    const std::string margin = std::isinf(found.margin) ? "no field at all" : fmt::format("{:+.1f} dB", found.margin);
    return fmt::format("{} ({})", margin, listed(name_of(found.primary), name_of(found.secondary)));
  };
  return fmt::format("With {}, for {} {}, the margin{} runs from about {} to {}.",
                     listed(coils.primary.key, coils.secondary.key),
                     range.of_primary && range.of_secondary ? "coils" : "coil",
                     listed(coils.primary.coil.stage().study_name(), coils.secondary.coil.stage().study_name()),
                     at_one_point ? " at the worst point" : "", extreme(range.lowest), extreme(range.highest));
}

// The link has run before the emission says how a coil is grounded.
void note_capacitance(const PlannedCoil& planned, Verdict& verdict) {
  constexpr double notable_share = 0.01;
  const CoilStage& coil = planned.coil;
  if (!grounded_at(planned.grounding) || coil.facts().grounding || !coil.facts().has_turns) return;
  const CoilDescription described = coil.description(verdict.worst);
  if (described.given.capacitance || described.fit) return;
  const double added = estimate_potential(coil.shape(verdict.worst).value).added_capacitance(planned.grounding);
  if (added < notable_share * coil.model(verdict.worst).value.capacitance) return;
  verdict.notes.push_back(fmt::format(
      "The grounding of coil {} adds about {:.2g} pF across it, which the link leaves out; `grounding: {}` on the "
      "coil puts it in.",
      coil.stage().study_name(), added * 1e12, name_of(planned.grounding)));
}

}  // namespace

bool note_grounding(const EmissionStage& emission, Verdict& verdict) {
  const PlannedCoils* coils = emission.coils();
  if (coils == nullptr) return false;
  for (const PlannedCoil* planned : {&coils->primary, &coils->secondary}) {
    if (planned->grounding == Grounding::whole) continue;
    verdict.basis.push_back(fmt::format("The grounding of coil {} is `{}`.", planned->coil.stage().study_name(),
                                        name_of(planned->grounding)));
    note_capacitance(*planned, verdict);
  }
  if ((coils->primary.is_said && coils->secondary.is_said) || !std::isfinite(verdict.tally.least_margin)) return false;
  const GroundingChoices primary = choices_of(coils->primary, verdict.worst);
  const GroundingChoices secondary = choices_of(coils->secondary, verdict.worst);
  const bool is_received = emission.receiver() != nullptr;
  const std::vector<GroundingRange> ranges =
      notable_ranges((is_received ? received_margins : steady_margins)(emission, verdict.worst, primary, secondary));
  if (ranges.empty()) return false;
  std::string& note = verdict.notes.emplace_back(
      "This verdict hangs on a grounding that the study leaves unsaid; set it as the coils are wired.");
  for (const GroundingRange& range : ranges)
    note += " " + describe_range(*coils, range, is_received && !emission.stage().axes().empty());
  return true;
}

}  // namespace spurcast
