#include "jobs/circuit/planned_load.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "jobs/circuit/planned_netlist.hpp"
#include "jobs/circuit/wave_files.hpp"
#include "jobs/front_end/stage.hpp"
#include "jobs/measurement/stage.hpp"
#include "jobs/planning.hpp"
#include "jobs/read_once.hpp"
#include "models/link/temperature.hpp"
#include "pipeline/formats/bench_files.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

auto everywhere(LoadRef load) {
  return [load = std::move(load)](const Point& /*point*/) -> Outcome<LoadRef> { return load; };
}

std::vector<double> numbers_at(const Settings& settings, const std::string& list, const Point& point) {
  std::vector<double> values(settings.count(list));
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = settings.value(fmt::format("{}.{}", list, i), point);
  return values;
}

LoadRef load_from_values(const Settings& settings, const Point& point) {
  const double resistance = settings.value_or("load.resistance", point, HUGE_VAL);
  const double capacitance = settings.value("load.capacitance", point);
  if (settings.word("load.model") != "diodes") {
    return polynomial_load(resistance, capacitance, numbers_at(settings, "load.conductance_terms", point),
                           numbers_at(settings, "load.capacitance_terms", point));
  }
  std::vector<DiodeBranch> branches;
  for (std::size_t i = 0; i < settings.count("load.branches"); ++i) {
    const std::string branch = fmt::format("load.branches.{}.", i);
    const auto at = [&](const char* name) { return settings.value(branch + name, point); };
    branches.push_back({settings.word(branch + "polarity") == "forward", at("count"), at("saturation_current"),
                        at("ideality"), at("series_resistance")});
    if (!settings.has("temperature")) continue;
    JunctionLaw law;
    law.band_gap = settings.value_or(branch + "band_gap", point, law.band_gap);
    law.exponent = settings.value_or(branch + "temperature_exponent", point, law.exponent);
    branches.back() = at_temperature(branches.back(), law, settings.value("temperature", point));
  }
  return diode_load(resistance, capacitance, branches);
}

PlannedLoad plan_values(const Settings& settings) {
  if (settings.count("load.conductance_terms") > 0 && !settings.has("load.resistance"))
    settings.refuse("load.resistance", "missing; conductance_terms multiply its inverse");
  PlannedLoad load;
  load.at = [&settings](const Point& point) -> Outcome<LoadRef> { return load_from_values(settings, point); };
  load.capacitance_axes = settings.axes_of("load.capacitance");
  return load;
}

LoadTable read_table(const Settings& settings) {
  LoadRows rows = read_once(settings.file("load.file"), [](const DataFile& file) { return read_load_rows(file); });
  return {std::move(rows.voltage), std::move(rows.resistance), std::move(rows.capacitance)};
}

LoadRef load_from_table(const Settings& settings, const LoadTable& table, const Point& point) {
  const bool instantaneous = settings.word("load.reading") == "instantaneous";
  return table_load(table, instantaneous ? TableReading::instantaneous : TableReading::first_harmonic,
                    settings.value("load.smoothing", point));
}

PlannedLoad plan_measured_table(const Settings& settings) {
  const auto& measurement = settings.input<MeasurementStage>("load.measurement");
  if (measurement.rows() < 2)
    settings.refuse("load.measurement", "expected a measurement whose file has two or more rows");
  PlannedLoad load;
  load.at = [&settings, &measurement](const Point& point) -> Outcome<LoadRef> {
    const Outcome<LoadTable> table = measurement.load_table(point);
    if (!table.ok()) return table.standing();
    return load_from_table(settings, table.value, point);
  };
  load.capacitance_axes = settings.axes_of("load");
  load.inherits_from = {&measurement.stage()};
  load.needs_results = true;
  load.is_tabulated = true;
  return load;
}

PlannedLoad plan_table(StagePlan& plan) {
  const Settings& settings = plan.settings();
  if (one_of(settings, {"load.file", "load.measurement"}, true) != "load.file") return plan_measured_table(settings);
  const LoadTable table = read_table(settings);
  const LoadRef first = load_from_table(settings, table, {});
  if (!first->is_passive) {
    plan.warn("load.file",
              "read by its first harmonic, this table is not passive: its current or capacitance goes negative. If it "
              "is noisy, try another load.smoothing");
  }
  PlannedLoad load;
  load.at = [&settings, table, first, smoothing = settings.value("load.smoothing", {})](const Point& point) {
    const bool is_first = settings.value("load.smoothing", point) == smoothing;
    return Outcome<LoadRef>(is_first ? first : load_from_table(settings, table, point));
  };
  load.capacitance_axes = settings.axes_of("load");
  load.is_tabulated = true;
  return load;
}

PlannedLoad plan_fit(StagePlan& plan) {
  constexpr double most_misfit = 0.05;
  const Settings& settings = plan.settings();
  const LoadTable table = read_table(settings);
  const int degree = static_cast<int>(settings.constant("load.degree"));
  if (std::ssize(table.voltage) <= degree || std::ranges::min(table.capacitance) == 0)
    settings.refuse("load.degree", "the fit needs more rows than its degree, and capacitances above 0");
  const PolynomialFit fit = fit_polynomials(table, degree);
  if (const double passive = passive_range(fit); passive < table.voltage.back()) {
    settings.refuse("load.degree",
                    fmt::format("the fit has a negative R or C at {}; try another degree, or the table itself",
                                format_quantity(passive, "V")));
  }
  if (fit.misfit > most_misfit)
    plan.warn("load.degree", fmt::format("the polynomials miss the table by up to {:.0f} %", 100 * fit.misfit));
  PlannedLoad load;
  load.at = everywhere(fitted_load(fit, table.voltage.back()));
  load.is_tabulated = true;
  load.fit = fit;
  return load;
}

PlannedLoad plan_extracted_waves(StagePlan& plan) {
  const auto& bench = plan.settings().input<FrontEndStage>("load.front_end");
  const AxisRef drives = bench.drive_axis();
  if (!drives) {
    plan.settings().refuse(
        "load.front_end",
        "expected a front_end with xparameters, swept over its amplitude at one frequency and resistance");
  }
  plan.absorb("load.front_end", *drives);
  PlannedLoad load;
  load.at = [&bench](const Point& point) -> Outcome<LoadRef> {
    const Outcome<WaveLoadRef> waves = bench.xparameters(point);
    if (!waves.ok()) return waves.standing();
    return LoadRef(waves.value);
  };
  load.capacitance_axes = bench.load().capacitance_axes;
  load.inherits_from = bench.load().inherits_from;
  load.needs_results = true;
  load.waves = bench.wave_facts();
  return load;
}

PlannedLoad plan_waves(StagePlan& plan) {
  const Settings& settings = plan.settings();
  if (one_of(settings, {"load.file", "load.front_end"}, true) == "load.front_end") return plan_extracted_waves(plan);
  const DataFile& file = settings.file("load.file");
  const Outcome<WaveLoadRef> waves =
      settings.word("load.model") == "spurs"
          ? read_spur_load(file, settings.constant("load.frequency"), settings.constant("load.source_resistance"),
                           settings.constant("load.analyser_resistance"))
          : read_xnp_load(file);
  if (!waves.ok()) settings.refuse("load.file", fmt::format("{}: {}", file.name, waves.reason));
  PlannedLoad load;
  load.at = everywhere(waves.value);
  load.waves = WaveFacts{waves.value->frequency(), waves.value->harmonics()};
  return load;
}

PlannedLoad plan_netlist(StagePlan& plan) {
  PlannedLoad load;
  load.at = everywhere(std::make_shared<const Load>());
  load.netlist = std::make_shared<const PlannedNetlist>(plan, "load", "file");
  return load;
}

PlannedLoad plan_own_load(StagePlan& plan) {
  const std::string& model = plan.settings().word("load.model");
  if (model == "netlist") return plan_netlist(plan);
  if (model == "table") return plan_table(plan);
  if (model == "fitted_polynomial") return plan_fit(plan);
  if (model == "xparameters" || model == "spurs") return plan_waves(plan);
  return plan_values(plan.settings());
}

}  // namespace

PlannedLoad plan_load(StagePlan& plan) {
  const bool warms_load_alone = plan.settings().has("temperature") && !plan.settings().has("driver");
  if (plan.settings().has("load", Kind::stage)) {
    if (warms_load_alone)
      plan.settings().refuse("temperature", "the load is a front_end stage's; give the temperature there");
    PlannedLoad lent = plan.settings().input<FrontEndStage>("load").load();
    lent.fit.reset();
    return lent;
  }
  PlannedLoad own = plan_own_load(plan);
  own.axes = plan.settings().axes_of({"load", "temperature"});
  if (warms_load_alone && !own.netlist && plan.settings().word("load.model") != "diodes")
    plan.warn("temperature", "this acts on diodes alone, and the load has none; a coil has its own `temperature`");
  return own;
}

}  // namespace spurcast
