// The `orientation` job: how the coils must be turned for the highest emission.
#include "models/emission/orientation.hpp"

#include <fmt/format.h>

#include "jobs/causes/explanation.hpp"
#include "jobs/causes/sensitivities.hpp"
#include "jobs/receiver/receiver.hpp"
#include "jobs/summaries.hpp"
#include "jobs/verdict/designs.hpp"
#include "jobs/verdict/verdict.hpp"

namespace spurcast {
namespace {

// Rough costs in seconds, which set the size of the blocks.
constexpr double seconds_about_vertical = 2e-3;
constexpr double seconds_about_all_axes = 1e-2;

// They tell of the margins in the chamber's own orientation, so this stage finds them anew.
constexpr Flags margin_flags = flag::marginal | flag::current_over_limit;

class OrientationWorker : public Worker {
 public:
  OrientationWorker(const EmissionStage& emission, OrientationSearch search)
      : emission_(emission), search_(search), meter_axes_(emission.meter_axes()), parts_(emission.chamber()) {}

  void compute(Block& block) override {
    const LinkRows signals = emission_.link()->signals(block);
    const CouplingRows couplings = emission_.receiver() != nullptr ? emission_.couplings(block) : CouplingRows();
    for (std::size_t i = 0; i < block.size(); ++i) {
      if (!block.has_answer(i)) continue;
      Turntable turntable = turntable_at(block.point(i), signals, i);
      std::optional<TurningReceiver> receiver;
      if (emission_.receiver() != nullptr) {
        receiver.emplace(*emission_.receiver(), block.point(i), signals, i, couplings.at(i));
        if (!record(block, i, receiver->standing())) continue;
        turntable.receiver_margin = std::bind_front(&TurningReceiver::margin, &*receiver);
      }
      const Outcome<WorstOrientation> worst = find_worst_orientation(turntable, search_);
      block.flags()[i] &= ~margin_flags;
      if (!record(block, i, worst)) continue;
      store_worst(block, i, worst.value);
      if (receiver) receiver->store(block, i, worst.value.couplings);
      store_directivities(block, i, directivities(turntable));
    }
  }

  // The point is number i of the block that `signals` is of. The turntable refers to this worker.
  Turntable turntable_at(const Point& point, const LinkRows& signals, std::size_t i) {
    const FieldMeter& meter = meter_.get(meter_axes_.flat(point), [&] { return emission_.meter(point); });
    const ChamberDescription chamber = emission_.chamber().description(point);
    LinkSpectrum spectrum;
    for (std::size_t k = 0; k < meter.channels().size(); ++k)
      spectrum.push_back({meter.channels()[k].frequency, signals.at(i, k)});
    return {.chamber = *parts_.fixed_parts(point).value,
            .primary = parts_.primary(point),
            .secondary = parts_.secondary(point),
            .meter = meter,
            .position = chamber.position,
            .orientation = chamber.orientation,
            .pose = emission_.chamber().coupling()->pose(point),
            .spectrum = std::move(spectrum)};
  }

 private:
  static void store_worst(Block& block, std::size_t i, const WorstOrientation& worst) {
    block.real("worst_rotation")[i] = worst.orientation.rotation;
    block.real("worst_elevation")[i] = worst.orientation.elevation;
    block.real("worst_roll")[i] = worst.orientation.roll;
    block.real("worst_margin")[i] = worst.emission.worst_margin;
    fill_row(block.real("field"), block.size(), i, worst.emission.harmonics, &HarmonicReading::level);
  }

  static void store_directivities(Block& block, std::size_t i, std::span<const Directivity> found) {
    fill_row(block.real("peak_rotation"), block.size(), i, found, &Directivity::peak_rotation);
    auto out = block.real("directivity").subspan(i * found.size() * directivity_steps).begin();
    for (const Directivity& directivity : found) out = std::ranges::copy(directivity.pattern, out).out;
  }

  const EmissionStage& emission_;
  OrientationSearch search_;
  Axes meter_axes_;
  ChamberParts parts_;
  Cached<FieldMeter> meter_;
};

class OrientationStage : public VerdictHandle {
 public:
  explicit OrientationStage(StagePlan& plan)
      : VerdictHandle(plan), emission_(settings().input<EmissionStage>("emission")), sensitivities_(plan, emission_) {
    const ChamberStage& chamber = emission_.chamber();
    if (emission_.link() == nullptr || chamber.coupling() == nullptr || chamber.has_given_couplings())
      settings().refuse("emission", "this needs a link, and a chamber with a coupling and without given values");
    search_.about_all_axes = settings().word("about") == "all";
    if (settings().has("harmonic")) {
      if (settings().constant("harmonic") > emission_.harmonics())
        settings().refuse("harmonic",
                          fmt::format("expected one that the link reports, 1 to {}", emission_.harmonics()));
      search_.harmonic = static_cast<std::size_t>(settings().constant("harmonic"));
    }

    Axis turn{"turn_angle", "deg", "The chamber's rotation"};
    for (int step = 0; step < directivity_steps; ++step) turn.values.push_back(step * directivity_step);
    Axis paths{"path", "1", "Way to the rod"};
    for (const Path& path : coil_paths) paths.labels.emplace_back(path.name);
    plan.define_axis(std::move(turn));
    plan.define_axis(std::move(paths));
    plan.define_axis(emission_.harmonic_axis());
    Task& task = plan.add_task(stage().axes(), search_.about_all_axes ? seconds_about_all_axes : seconds_about_vertical,
                               [this] { return std::make_unique<OrientationWorker>(emission_, search_); });
    plan.add_results(
        {"worst_rotation", "worst_elevation", "worst_roll", "worst_margin", "field", "directivity", "peak_rotation"});
    if (const PlannedReceiver* receiver = emission_.receiver()) {
      task.seconds_per_point += receiver->seconds_alone();
      plan.define_axis(emission_.band_axis());
      plan.define_axis(EmissionStage::detector_axis());
      plan.add_results({"band_reading", "band_margin", "band_frequency"});
    }
    plan_verdict(task, "worst_margin", "field");
    add_design_task(plan);
  }

  Coverage coverage() const override { return emission_.coverage(); }
  bool fundamental_varies() const override { return emission_.fundamental_varies(); }

  Findings conclude() const override {
    Verdict verdict = reach_verdict({stage(), stage().result("worst_margin"), stage().result("field")}, coverage(),
                                    fundamental_varies());
    if (verdict.finding != Finding::no_answer) explain(stage(), emission_, couplings_at_worst(verdict.worst), verdict);
    if (search_.harmonic) {
      verdict.notes.push_back(
          fmt::format("This is the orientation in which harmonic {} is highest; another may have less margin. Leave "
                      "`harmonic` out to find the least.",
                      *search_.harmonic));
    }
    if (emission_.stage().stored().findings().texts.contains("hangs_on")) {
      verdict.notes.push_back(
          fmt::format("It hangs on the grounding that the study leaves unsaid; set that in stage {}.",
                      emission_.stage().study_name()));
    }
    return findings_of(stage(), verdict);
  }

  std::unique_ptr<Inquiry> inquiry(std::uint64_t worst_point) const override {
    return sensitivities_.inquiry(worst_point);
  }

  void summarize(Summary& summary) const override {
    if (const std::optional<Point> worst = stored_worst_point(stage())) {
      const auto value = [&](std::string_view result) { return stage().stored().read_value(result, *worst); };
      summary.line(fmt::format("Worst rotation {:.1f} deg, elevation {:.1f} deg, roll {:.1f} deg{}",
                               value("worst_rotation"), value("worst_elevation"), value("worst_roll"),
                               at_point(stage().axes(), *worst)));
    }
    state_verdict(stage(), summary);
  }

 private:
  PathValues couplings_at_worst(const Point& point) const {
    const Task one_point{.axes = stage().axes()};
    const Block block(stage(), one_point, stage().axes().flat(point), 1, {});
    const auto angle = [&](std::string_view result) { return stage().stored().read_value(result, point); };
    OrientationWorker worker(emission_, search_);
    return couplings_at(worker.turntable_at(point, emission_.link()->signals(block), 0),
                        {angle("worst_rotation"), angle("worst_elevation"), angle("worst_roll")});
  }

  const EmissionStage& emission_;
  OrientationSearch search_;
  Sensitivities sensitivities_;
};

}  // namespace

Job orientation_job() {
  using namespace key;
  Job job = {
      "orientation",
      "The rotation of the two coils, about the primary's centre, that gives the highest emission",
      5,
      {stage("emission", {"emission"}, "The stage that gives the link, the chamber and the limits").required(),
       word("about", {"vertical", "all"}, "Whether the coils turn about the vertical alone, or about all three axes")
           .by_default("vertical"),
       integer("harmonic", 1, highest_harmonic_limit,
               "Seek the highest level of this harmonic, in place of the least margin")
           .fixed()},
      {{"worst_rotation", "deg",
        "The chamber's `rotation` in the worst orientation; those in which parts touch are passed over"},
       {"worst_elevation", "deg", "The chamber's `elevation` in the worst orientation"},
       {"worst_roll", "deg", "The chamber's `roll` in the worst orientation"},
       {"worst_margin", "dB", "The least margin in that orientation"},
       {"field", "dBuV/m", "Field strength in that orientation, rms", {"harmonic"}},
       {"directivity",
        "1",
        "Each coil's coupling to the rod over its greatest, as it turns about the vertical",
        {"path", "turn_angle"}},
       {"peak_rotation", "deg", "The `rotation` at which each curve of directivity peaks", {"path"}}},
      plan_with<OrientationStage>};
  for (ResultDeclaration& added : band_results()) job.results.push_back(std::move(added));
  for (ResultDeclaration& added : design_results()) job.results.push_back(std::move(added));
  return job;
}

}  // namespace spurcast
