#include "jobs/emission/coils.hpp"

#include <fmt/format.h>

#include "kernels/coil/response_table.hpp"
#include "models/coil/resonances.hpp"
#include "models/emission/grounding.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

PlannedCoil plan_coil(StagePlan& plan, const CoilStage& coil, const std::string& key) {
  const Settings& settings = plan.settings();
  const std::optional<Grounding> own = coil.facts().grounding;
  if (!settings.written(key)) return {coil, key, own.value_or(Grounding::whole), own.has_value()};
  const Grounding said = grounding_named(settings.word(key)).value_or(Grounding::whole);
  if (own && *own != said) {
    plan.warn(key, fmt::format("coil {} has grounding: {}, which sets its capacitance, but it radiates here as {}",
                               coil.stage().study_name(), name_of(*own), name_of(said)));
  }
  if (grounded_at(said) && said != Grounding::balanced && !coil.facts().has_turns) {
    plan.warn(key, fmt::format("the turns of coil {} are not known, so it is taken to stand at half its voltage. A "
                               "layered winding can stand at 0.2 or 0.8 of it",
                               coil.stage().study_name()));
  }
  return {coil, key, said, true};
}

struct HarmonicStanding {
  Flags caveats = 0;  // the chamber's and the tables'
  FieldMeter::FailingCoils failing;
};

std::vector<HarmonicStanding> standings_at(const EmissionStage& emission, const FieldMeter& meter, const Point& point) {
  const Stage& stage = emission.stage();
  const Task task{.axes = stage.axes()};
  const Block block(stage, task, stage.axes().flat(point), 1, {});
  const PathValues couplings = emission.couplings(block).at(0);
  std::optional<LinkRows> rows;
  if (emission.link() != nullptr) rows = emission.link()->signals(block);
  std::vector<HarmonicStanding> standings(meter.channels().size());
  for (std::size_t k = 1; k < standings.size(); ++k) {
    const LinkSignals signals = rows ? rows->at(0, k) : LinkSignals{};
    const PathSum paths = meter.gains(k).sum(couplings, signals);
    if (paths.field == 0) continue;
    standings[k] = {meter.channels()[k].caveats, meter.failing_coils(meter.channels()[k].frequency, signals, paths)};
  }
  return standings;
}

}  // namespace

std::vector<Key> grounding_keys() {
  std::vector<std::string> names;
  names.reserve(grounding_names.size());
  for (const GroundingName& known : grounding_names) names.emplace_back(known.name);
  return {key::word("primary_grounding", names,
                    "Where the primary's winding is tied to the ground. `whole` is pessimistic, with all of it at its "
                    "terminal voltage. Left out, it is the coil's own `grounding` if that has one")
              .by_default("whole"),
          key::word("secondary_grounding", names, "The same for the secondary; a key that is not wired is `floating`")
              .by_default("whole")};
}

std::shared_ptr<const PlannedCoils> PlannedCoils::plan(StagePlan& plan, const LinkStage* link) {
  if (link != nullptr) {
    return std::make_shared<const PlannedCoils>(
        PlannedCoils{plan_coil(plan, link->primary(), "primary_grounding"),
                     plan_coil(plan, link->secondary(), "secondary_grounding")});
  }
  for (const char* key : {"primary_grounding", "secondary_grounding"}) {
    if (plan.settings().written(key)) plan.warn(key, "without a link no coil radiates, so this has no effect");
  }
  return nullptr;
}

EmittingCoil PlannedCoil::at(const Point& point, std::optional<double> keyed_carrier) const {
  EmittingCoil found{.holds_to = coil.holds_to(point)};
  const bool has_own_moment = coil.facts().bandwidth > 0 || coil.facts().is_mounted;
  if (!has_own_moment && grounding == Grounding::whole) return found;
  Outcome<CoilModel> stored = coil.model(point);
  if (!stored.ok()) return found;
  if (keyed_carrier) stored.value = with_tabulated_network(std::move(stored.value), *keyed_carrier);
  const auto model = std::make_shared<const CoilModel>(std::move(stored.value));
  const bool is_constant = grounding == Grounding::whole || !model->network;
  const CoilPotential potential =
      grounding != Grounding::whole && is_constant ? coil.potential(point) : CoilPotential{};
  found.gains = [model, is_constant, potential, chosen = grounding](double frequency) {
    CoilGains gains = grounded_gains(chosen, is_constant ? potential : potential_at(*model, frequency));
    gains.moment = model->moment_gain(frequency);
    return gains;
  };
  return found;
}

std::vector<std::string> harmonic_caveats(const EmissionStage& emission, const Point& point) {
  std::vector<std::string> caveats;
  for (const HarmonicStanding& standing : standings_at(emission, emission.meter(point), point)) {
    std::vector<std::string> names;
    if (standing.failing.primary) names.push_back(emission.link()->primary().stage().study_name());
    if (standing.failing.secondary) names.push_back(emission.link()->secondary().stage().study_name());
    std::string& words = caveats.emplace_back();
    if (!names.empty()) words += fmt::format("  beyond the model of coil {}", fmt::join(names, " and "));
    if ((standing.caveats & flag::accuracy_missed) != 0) {
      words += emission.chamber().is_full_wave() ? "  too high for this chamber's model"
                                                 : "  too high for a quasi-static chamber";
    }
    if ((standing.caveats & flag::beyond_table) != 0) words += "  beyond a table";
  }
  return caveats;
}

void note_failing_coils(const EmissionStage& emission, Verdict& verdict) {
  const auto flags = static_cast<Flags>(emission.stage().stored().read_value("flags", verdict.worst));
  if (emission.link() == nullptr || (flags & flag::beyond_self_resonance) == 0) return;
  const FieldMeter meter = emission.meter(verdict.worst);
  const std::vector<HarmonicStanding> standings = standings_at(emission, meter, verdict.worst);
  const auto note = [&](const CoilStage& coil, bool FieldMeter::FailingCoils::*fails) {
    bool is_judged = false;
    for (std::size_t k = 0; k < standings.size(); ++k)
      is_judged = is_judged || (standings[k].failing.*fails && !std::isnan(meter.channels()[k].limit));
    if (!is_judged) return;
    const bool could_reach = coil.facts().has_turns && coil.facts().bandwidth == 0;
    verdict.notes.push_back(
        fmt::format("The model of coil {} holds up to {}, and harmonics above that are judged{}",
                    coil.stage().study_name(), format_quantity(coil.holds_to(verdict.worst), "Hz"),
                    could_reach ? "; `bandwidth` on that coil extends it." : "; confirm those by a measurement."));
  };
  note(emission.link()->primary(), &FieldMeter::FailingCoils::primary);
  note(emission.link()->secondary(), &FieldMeter::FailingCoils::secondary);
}

}  // namespace spurcast
