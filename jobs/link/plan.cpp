// Planning a link stage: its keys as a description, and the checks that their declarations cannot make.
#include <fmt/format.h>

#include <algorithm>

#include "jobs/circuit/source_keys.hpp"
#include "jobs/link/builder.hpp"
#include "jobs/link/netlists.hpp"
#include "models/link/link.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

// Planning solves coils and builds circuits on every rank. Beyond these, a bad point gets a status when it runs.
constexpr std::uint64_t most_turns_checked = 2000;
constexpr std::uint64_t most_circuits_checked = 10000;

bool is_automatic(const Settings& settings, std::string_view capacitor) { return settings.has(capacitor, Kind::word); }

bool has_automatic_capacitor(const Settings& settings) {
  return is_automatic(settings, "source.series_capacitance") || is_automatic(settings, "tuning_capacitance");
}

bool is_sampled(const Axes& axes) { return !axes.of_kind(AxisKind::sample).empty(); }

Standing check_coupling_factor(const Outcome<CoilModel>& primary, const Outcome<CoilModel>& secondary, double mutual) {
  if (!primary.ok()) return primary.standing();
  if (!secondary.ok()) return secondary.standing();
  const double most = greatest_possible_mutual(primary.value, secondary.value);
  if (!(mutual > most)) return {};
  return no_answer(Status::overcoupled,
                   fmt::format("expected |M| of at most {}, a coupling factor |k| of 1, found {} (k = {:.3g})",
                               format_quantity(most, "H"), format_quantity(mutual, "H"), mutual / most));
}

}  // namespace

LinkStage::LinkStage(StagePlan& plan) : Handle(plan) {
  one_of(settings(), {"coupling", "mutual"}, true);
  exclude(settings(), "coupling", {"primary", "secondary"});
  one_of(settings(), {"source", "driver"}, true);
  if (!has_driver()) one_of(settings(), {"source.amplitude", "source.current"}, true);
  name_coils();
  load_ = plan_load(plan);
  method_ = plan_method(plan, load_, std::max(primary().facts().bandwidth, secondary().facts().bandwidth));
  netlists_ = std::make_shared<const Netlists>(plan, *this);

  Axes circuit = settings().axes_of({"source", "tuning_capacitance"});
  if (has_driver()) circuit.add(settings().axes_of({"driver", "temperature"}));
  circuit.add(load_.axes);
  circuit.add(primary().stage().axes());
  circuit.add(secondary().stage().axes());
  circuit_axes_ = stage().axes().shared_with(circuit);
  const bool finds_values = has_automatic_capacitor(settings()) || settings().has("source.current");
  holds_nominal_ = settings().word("adjust") == "nominal" && finds_values && is_sampled(circuit_axes_);

  check_circuit();
  check_modulation(plan);
  if (!settings().written("adjust")) warn_of_hidden_tolerances(plan);
  for (const CoilStage* coil : {primary_, secondary_})
    coil->warn_beyond_data(plan, frequency_path(settings()), fundamental().lowest, harmonics() * fundamental().highest);
  add_tasks(plan);
}

void LinkStage::name_coils() {
  if (settings().has("coupling")) {
    coupling_ = &settings().input<CouplingStage>("coupling");
    primary_ = &coupling_->primary();
    secondary_ = &coupling_->secondary();
    require_circuit(settings(), "coupling", *primary_);
    require_circuit(settings(), "coupling", *secondary_);
    return;
  }
  const auto named = [&](std::string_view side) {
    if (!settings().has(side)) settings().refuse(side, "missing; with mutual, name both coils");
    const auto& coil = settings().input<CoilStage>(side);
    require_circuit(settings(), side, coil);
    return &coil;
  };
  primary_ = named("primary");
  secondary_ = named("secondary");
}

// Refuses a coupling factor above 1, or an automatic capacitor that does not exist.
void LinkStage::check_circuit() const {
  Axes coil_axes = primary().stage().axes();
  coil_axes.add(secondary().stage().axes());
  const std::uint64_t coil_pairs = coil_axes.without(coil_axes.of_kind(AxisKind::sample)).points();
  if (coil_pairs * (primary().facts().turns + secondary().facts().turns) > most_turns_checked) return;

  Builder builder(*this);
  if (settings().has("mutual")) {
    const Number& mutual = settings().number("mutual");
    if (mutual.distribution) coil_axes.add(mutual.axis);
    const bool varies_with_coils = mutual.axis && coil_axes.contains(*mutual.axis);
    check_points(settings(), "mutual", coil_axes, [&](const Point& point) {
      const double largest = varies_with_coils ? std::abs(mutual.at(point)) : std::max(-mutual.lowest, mutual.highest);
      return check_coupling_factor(builder.primary(point), builder.secondary(point), largest);
    });
  }
  if (!has_automatic_capacitor(settings()) || load_.needs_results || circuit_axes_.points() > most_circuits_checked)
    return;
  check_points(settings(), "", circuit_axes_,
               [&](const Point& point) { return Standing(builder.at(point).standing()); });
}

// A value that is found for each sample cancels the very tolerances that it is found from.
void LinkStage::warn_of_hidden_tolerances(StagePlan& plan) const {
  const bool frequency_varies = is_sampled(settings().axes_of(frequency_path(settings())));
  const bool primary_varies = frequency_varies || is_sampled(primary().stage().axes());
  const bool secondary_varies =
      frequency_varies || is_sampled(secondary().stage().axes()) || is_sampled(load_.capacitance_axes);
  const bool feed_varies = is_sampled(settings().axes_of({"source.resistance", "source.series_capacitance"}));
  std::vector<std::string_view> found;
  if (is_automatic(settings(), "source.series_capacitance") && primary_varies)
    found.emplace_back("the automatic source.series_capacitance");
  if (is_automatic(settings(), "tuning_capacitance") && secondary_varies)
    found.emplace_back("the automatic tuning_capacitance");
  if (settings().has("source.current") && (primary_varies || feed_varies))
    found.emplace_back("the voltage for source.current");
  if (found.empty()) return;
  plan.warn("adjust",
            fmt::format("{} {} found anew for each sample, which hides the tolerances from a yield or a spread. For "
                        "fixed parts and a voltage driver, set adjust: nominal. If each unit is trimmed, or regulates "
                        "its current, set adjust: each_sample",
                        fmt::join(found, " and "), found.size() == 1 ? "is" : "are"));
}

LinkDescription LinkStage::description(const Point& point, LoadRef load) const {
  const auto capacitor = [&](std::string_view path, double absent) -> std::optional<double> {
    if (is_automatic(settings(), path)) return std::nullopt;
    return settings().value_or(path, point, absent);
  };
  LinkDescription link;
  link.source = source_at(settings(), point);
  if (settings().has("source.current")) link.current = settings().value("source.current", point);
  link.series_capacitance = capacitor("source.series_capacitance", HUGE_VAL);
  link.tuning_capacitance = capacitor("tuning_capacitance", 0);
  link.load = std::move(load);
  link.method = method_;
  return link;
}

}  // namespace spurcast
