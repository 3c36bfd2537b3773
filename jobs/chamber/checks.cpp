#include "jobs/chamber/checks.hpp"

#include <fmt/format.h>

#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

constexpr double factor_tolerance = 1;            // in dB, about what an antenna's calibration is good to
constexpr std::uint64_t most_factor_checks = 32;  // each solves the antenna, on every rank
// The harness's capacitances in table 9 of Oleszek (2021), which go with the default of 10 dB/m.
constexpr std::array<double, 2> thesis_capacitances = {0.15e-12, 0.047e-12};

// Some pose of the secondary must be free. The others get their status when they run.
void check_coils_are_clear(const Settings& settings, const ChamberStage& chamber) {
  const CouplingStage& coupling = *chamber.coupling();
  const Axes poses = coupling.pose_axes();
  Axes others = chamber.stage().axes().without(poses);
  others.add(chamber.stage().axes().of_kind(AxisKind::sample));
  using CachedBody = Cached<Outcome<std::optional<Body>>>;
  CachedBody primary_body;
  CachedBody secondary_body;
  const auto body_of = [](CachedBody & cached, const CoilStage& coil, const Point& point) -> const auto& {
    return cached.get(coil.stage().axes().flat(point), [&]() -> Outcome<std::optional<Body>> {
      const Outcome<CoilSources> shape = coil.shape(point);
      if (!shape.ok()) return shape.standing();
      return std::optional(Body(shape.value));
    });
  };
  check_points(settings, "position", others, [&](const Point& point) -> Standing {
    const auto& primary = body_of(primary_body, coupling.primary(), point);
    const auto& secondary = body_of(secondary_body, coupling.secondary(), point);
    if (!primary.value) return primary.standing();
    if (!secondary.value) return secondary.standing();
    const ChamberDescription description = chamber.description(point);
    const ChamberLayout layout = layout_of(description);
    const Placement placement(description.position, description.orientation);
    Standing clearance = clearance_of(layout, "primary", *primary.value, placement.place({}));
    if (!clearance.ok()) return clearance;
    for (std::uint64_t flat = 0; flat < poses.points(); ++flat) {
      const Pose pose = placement.place(coupling.pose(poses.point(flat, point)));
      clearance = clearance_of(layout, "secondary", *secondary.value, pose);
      if (clearance.ok()) return clearance;
    }
    return no_answer(clearance.status, "in every pose " + clearance.reason);
  });
}

void warn_of_filaments(StagePlan& plan, const CouplingStage& coupling) {
  for (const CoilStage* coil : {&coupling.primary(), &coupling.secondary()}) {
    if (!coil->facts().is_filament) continue;
    plan.warn("coupling", fmt::format("coil {} is a filament, which has no capacitance, so its voltage radiates "
                                      "nothing; give its section a height and a length",
                                      coil->stage().study_name()));
  }
}

// Both coils take the delay at the primary's place. At 30 MHz that costs about 1 dB at this distance.
void warn_of_distant_secondary(StagePlan& plan, const CouplingStage& coupling) {
  constexpr double most_distance = 0.3;
  constexpr std::uint64_t most_checks = 256;
  const Axes& poses = coupling.pose_axes();
  const std::uint64_t checks = std::min(poses.points(), most_checks);
  double furthest = 0;
  for (std::uint64_t k = 0; k < checks; ++k) {
    const Point point = poses.point(k == 0 ? 0 : k * (poses.points() - 1) / (checks - 1));
    furthest = std::max(furthest, length(coupling.pose(point).centre));
  }
  if (furthest <= most_distance) return;
  plan.warn("coupling",
            fmt::format("the secondary is up to {} from the primary, but its paths take the delay at the "
                        "primary's place. Above {} they can be more than 1 dB off",
                        format_quantity(furthest, "m"), format_quantity(30e6 * most_distance / furthest, "Hz")));
}

// Over the sweeps that bear on it, with every tolerance at its mean.
FactorComparison worst_factor(const StagePlan& plan, const ChamberStage& chamber) {
  const Axes varied = plan.settings().axes_of({"rod", "preamplifier", "antenna_factor"});
  const Axes sweeps = varied.without(varied.of_kind(AxisKind::sample));
  const std::vector<Override> nominal = plan.stage().nominal_overrides();
  const std::uint64_t checks = std::min(sweeps.points(), most_factor_checks);
  FactorComparison worst;
  for (std::uint64_t k = 0; k < checks; ++k) {
    Point point = sweeps.point(k == 0 ? 0 : k * (sweeps.points() - 1) / (checks - 1));
    point.overrides = nominal;
    const FactorComparison here = compare_antenna_factor(chamber.description(point));
    if (k == 0 || std::abs(here.stated - here.computed) > std::abs(worst.stated - worst.computed)) worst = here;
  }
  return worst;
}

void warn_of_foreign_factor(StagePlan& plan, const ChamberStage& chamber) {
  if (!plan.settings().has("antenna_factor")) return;
  const FactorComparison worst = worst_factor(plan, chamber);
  const double shift = worst.stated - worst.computed;
  if (std::abs(shift) <= factor_tolerance) return;
  plan.warn("antenna_factor",
            fmt::format("{:.1f} dB/m does not go with the computed couplings: their rod and preamplifier have an "
                        "antenna factor of {:.1f} dB/m at {}, so fields read {:.1f} dB too {}. Leave it out, or set "
                        "`rod` and `preamplifier` to those of your antenna",
                        worst.stated, worst.computed, format_quantity(worst.frequency, "Hz"), std::abs(shift),
                        shift < 0 ? "low" : "high"));
}

void warn_of_default_factor(StagePlan& plan, const ChamberStage& chamber) {
  if (plan.settings().written("given.antenna_factor")) return;
  const double capacitance = plan.settings().number("given.harness_capacitance").nominal;
  if (std::ranges::any_of(thesis_capacitances, [&](double known) { return std::abs(capacitance / known - 1) < 1e-6; }))
    return;
  const FactorComparison worst = worst_factor(plan, chamber);
  if (std::abs(worst.stated - worst.computed) <= factor_tolerance) return;
  plan.warn("given", fmt::format("these couplings take the default antenna factor of {:.0f} dB/m, which goes with the "
                                 "thesis's couplings alone; this rod and preamplifier have {:.1f} dB/m. Write the one "
                                 "that goes with yours as given.antenna_factor",
                                 worst.stated, worst.computed));
}

void warn_of_dropped_coils(StagePlan& plan, const ChamberStage& chamber) {
  std::vector<std::string_view> dropped;
  for (const Path& path : coil_paths) {
    if (chamber.leaves_out(path)) dropped.push_back(path.name);
  }
  if (dropped.empty()) return;
  plan.warn("given", fmt::format("given couplings replace all the computed ones, so these paths of the coils named by "
                                 "`coupling` are 0: {}. Give each, as 0 if that is meant",
                                 fmt::join(dropped, ", ")));
}

}  // namespace

void check_chamber(StagePlan& plan, const ChamberStage& chamber) {
  check_points(plan.settings(), "", chamber.layout_axes(),
               [&](const Point& point) { return clearance_of(layout_of(chamber.description(point))); });
  if (chamber.has_site()) {
    check_points(plan.settings(), "site", chamber.layout_axes(), [&](const Point& point) {
      const Standing clearance = clearance_of(layout_of(long_wire_of(chamber.description(point))));
      return clearance.ok() ? clearance : no_answer(clearance.status, "with the long wire, " + clearance.reason);
    });
  }
  if (chamber.has_given_couplings()) {
    if (chamber.coupling() != nullptr) warn_of_dropped_coils(plan, chamber);
    warn_of_default_factor(plan, chamber);
    return;
  }
  warn_of_foreign_factor(plan, chamber);
  if (chamber.coupling() == nullptr) return;
  check_coils_are_clear(plan.settings(), chamber);
  warn_of_filaments(plan, *chamber.coupling());
  if (chamber.is_full_wave()) warn_of_distant_secondary(plan, *chamber.coupling());
}

}  // namespace spurcast
