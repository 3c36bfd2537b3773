// The `measurement` job: from the compensation bench's readings to a load table, with its uncertainty.
#include <fmt/format.h>

#include <functional>

#include "jobs/measurement/keys.hpp"
#include "jobs/measurement/stage.hpp"
#include "jobs/planning.hpp"
#include "jobs/summaries.hpp"
#include "models/link/method.hpp"

namespace spurcast {
namespace {

constexpr double seconds_per_point = 1e-3;

// `at` counts rows through all points of the block.
void store_load(Block& block, std::size_t at, const MeasuredLoad& load) {
  block.real("voltage")[at] = load.voltage;
  block.complex("impedance")[at] = load.impedance;
  block.real("resistance")[at] = load.equivalents.resistance;
  block.real("capacitance")[at] = load.equivalents.capacitance;
  if (!load.uncertainty) return;
  const LoadUncertainty& uncertainty = *load.uncertainty;
  for (std::size_t k = 0; k < equivalent_terms.size(); ++k) {
    const std::size_t cell = at * equivalent_terms.size() + k;
    block.real("uncertainty")[cell] = uncertainty.budget.combined.*equivalent_terms[k];
    block.real("expanded_uncertainty")[cell] = uncertainty.expanded.*equivalent_terms[k];
    const std::span<double> contributions = block.real("contribution").subspan(cell * reading_inputs.size());
    for (std::size_t j = 0; j < reading_inputs.size(); ++j) {
      contributions[j] = uncertainty.budget.contributions[k].*reading_inputs[j];
    }
  }
}

void store_mutual(const Settings& settings, Block& block, std::size_t i, const Point& point) {
  const double mutual = measured_mutual(
      settings.value("mutual.feedback_resistance", point), settings.value("mutual.feedback_voltage", point),
      settings.value("mutual.secondary_voltage", point), settings.value("frequency", point));
  block.real("mutual")[i] = mutual;
  if (!settings.has("mutual.coreless")) return;
  block.real("calibration")[i] = core_calibration(mutual, settings.value("mutual.coreless", point),
                                                  settings.value("mutual.ferrite_factor", point));
}

}  // namespace

MeasurementStage::MeasurementStage(StagePlan& plan) : Handle(plan) {
  if (!settings().has("file") && !settings().has("spurs") && !settings().has("mutual")) {
    settings().refuse("file", "missing; give readings, spurs or a mutual");
  }
  for (const char* path : {"references", "uncertainty"}) {
    if (settings().has(path) && !settings().has("file"))
      plan.warn(path, "this is for a file of readings, and there is none");
  }
  add_point_task(plan, stage().axes(), seconds_per_point, std::bind_front(&MeasurementStage::compute, this));
  if (settings().has("file")) plan_readings(plan);
  if (settings().has("spurs")) plan_spurs(plan);
  if (settings().has("mutual")) plan_mutual(plan);
}

void MeasurementStage::plan_readings(StagePlan& plan) {
  readings_ = read_reading_rows(settings().file("file"));
  if (!readings_.impedances.empty()) {
    for (const char* path : {"references", "uncertainty"}) {
      if (settings().has(path))
        settings().refuse(path, "this needs the bench's readings, and the file holds impedances");
    }
    for (const char* path :
         {"range_resistance", "unbalance", "turns_ratio", "path_gain", "path_phase", "generator_phase"}) {
      if (settings().written(path)) plan.warn(path, "this is not used, since the file holds impedances");
    }
  }
  if (settings().count("references") == 2 || settings().count("references") > 3) {
    settings().refuse("references", "expected one, to calibrate the path, or three, to correct each impedance");
  }
  check_points(settings(), "references", settings().axes_of("references"),
               [&](const Point& point) { return check_references(bench_at(settings(), point).references); });

  plan.define_axis({"input", "1", "Source of uncertainty", {}, input_labels()});
  plan.define_axis({"reading", "1", "Row of the file", {}, {}, rows()});
  plan.define_axis({"quantity", "1", "What is uncertain", {}, {"magnitude", "angle", "resistance", "capacitance"}});
  plan.add_results({"voltage", "impedance"});
  for (const char* warned_of : {"resistance", "capacitance"}) plan.add_result(warned_of).is_essential = true;
  if (settings().has("uncertainty")) plan.add_results({"uncertainty", "expanded_uncertainty", "contribution"});
}

void MeasurementStage::plan_spurs(StagePlan& plan) {
  spurs_ = read_spur_rows(settings().file("spurs"), most_reported_harmonics);
  plan.define_axis({"spur", "1", "Row of the file of spurs", {}, {}, spurs_.size()});
  plan.add_results({"spur_amplitude", "spur_harmonic", "spur_current"});
}

void MeasurementStage::plan_mutual(StagePlan& plan) const {
  if (settings().has("mutual.coreless") != settings().has("mutual.ferrite_factor")) {
    settings().refuse("mutual", "the core's calibration needs both coreless and ferrite_factor");
  }
  plan.add_result("mutual");
  if (settings().has("mutual.coreless")) plan.add_result("calibration");
}

std::vector<MeasuredLoad> MeasurementStage::loads_at(const Point& point) const {
  const Reading common = common_reading(settings(), point);
  const BenchDescription bench = bench_at(settings(), point);
  std::vector<MeasuredLoad> loads;
  loads.reserve(rows());
  for (const ImpedanceRow& row : readings_.impedances) {
    loads.push_back(load_from_impedance(row.voltage, row.magnitude, row.angle, common.frequency));
  }
  for (const CompensationRow& row : readings_.compensations) {
    Reading reading = common;
    reading.generator_voltage = row.generator_voltage;
    reading.compensation_voltage = row.compensation_voltage;
    reading.compensation_phase = row.compensation_phase;
    reading.range_resistance = row.range_resistance.value_or(common.range_resistance);
    reading.unbalance = row.unbalance.value_or(common.unbalance);
    loads.push_back(load_from_reading(bench, reading));
  }
  return loads;
}

Standing MeasurementStage::compute(Block& block, std::size_t i, const Point& point) const {
  if (rows() > 0) {
    Standing references = check_references(bench_at(settings(), point).references);
    if (!references.ok()) return references;
    const std::vector<MeasuredLoad> loads = loads_at(point);
    for (std::size_t row = 0; row < rows(); ++row) store_load(block, i * rows() + row, loads[row]);
  }
  if (!spurs_.empty()) {
    const double analyser_resistance = settings().value("resistance", point);
    fill_row(block.real("spur_amplitude"), block.size(), i, spurs_, &SpurRow::amplitude);
    fill_row(block.real("spur_harmonic"), block.size(), i, spurs_, &SpurRow::harmonic);
    fill_row(block.complex("spur_current"), block.size(), i, spurs_,
             [&](const SpurRow& spur) { return spur_phasor(spur.power, spur.phase, analyser_resistance); });
  }
  if (settings().has("mutual")) store_mutual(settings(), block, i, point);
  return {};
}

Outcome<LoadTable> MeasurementStage::load_table(const Point& point) const {
  if (stage().is_stored() && !stage().is_overridden(point)) {
    const StoredResults& stored = stage().stored();
    return as_load_table(
        {stored.read("voltage", point), stored.read("resistance", point), stored.read("capacitance", point)});
  }
  LoadTable table;
  for (const MeasuredLoad& load : loads_at(point)) {
    table.voltage.push_back(load.voltage);
    table.resistance.push_back(load.equivalents.resistance);
    table.capacitance.push_back(load.equivalents.capacitance);
  }
  return as_load_table(table);
}

Findings MeasurementStage::conclude() const {
  if (rows() == 0) return {};
  std::vector<bool> is_negative(rows());
  for (const char* result : {"resistance", "capacitance"}) {
    stage().stored().scan(result, [&](std::uint64_t /*first*/, std::span<const double> values) {
      for (std::size_t k = 0; k < values.size(); ++k) {
        if (values[k] < 0) is_negative[k % rows()] = true;
      }
    });
  }
  Findings findings;
  for (std::size_t row = 0; row < rows(); ++row) {
    if (!is_negative[row]) continue;
    findings.warnings.push_back(readings_.where[row] +
                                " gives a negative R or C, so these readings make no load table");
  }
  return findings;
}

void MeasurementStage::summarize(Summary& summary) const {
  const auto add_row = [&](std::size_t row) {
    summary.line(fmt::format("At {}: R {}, C {}", range_of(stage(), "voltage", row),
                             range_of(stage(), "resistance", row), range_of(stage(), "capacitance", row)));
  };
  if (rows() > 0) add_row(0);
  if (rows() > 1) add_row(rows() - 1);
  if (!settings().has("mutual")) return;
  std::string line = "M " + range_of(stage(), "mutual");
  if (settings().has("mutual.coreless")) line += ", the core's calibration " + range_of(stage(), "calibration");
  summary.line(line);
}

Job measurement_job() {
  return {
      "measurement",
      "A load table, spur currents and M from bench readings, with an uncertainty budget",
      2,
      measurement_keys(),
      {{"voltage", "V", "The peak voltage across the load at each reading", {"reading"}},
       {"impedance", "ohm", "The load's impedance, after calibration by any references", {"reading"}, Type::complex},
       {"resistance", "ohm", "The load's equivalent parallel resistance", {"reading"}},
       {"capacitance", "F", "The load's equivalent parallel capacitance", {"reading"}},
       {"uncertainty", "SI", "Combined standard uncertainty; the angle's is in degrees", {"reading", "quantity"}},
       {"expanded_uncertainty",
        "1",
        "The uncertainty times the coverage factor, relative to the value",
        {"reading", "quantity"}},
       {"contribution", "SI", "Each input's signed part of the uncertainty", {"reading", "quantity", "input"}},
       {"spur_amplitude", "V", "The source's peak voltage for each spur", {"spur"}},
       {"spur_harmonic", "1", "Each spur's multiple of the frequency", {"spur"}},
       {"spur_current", "A", "Each spur's peak current in the load", {"spur"}, Type::complex},
       {"mutual", "H", "The magnitude of the measured mutual inductance"},
       {"calibration", "1", "The measured M over the analytic one, for the coil's core.calibration"}},
      plan_with<MeasurementStage>};
}

}  // namespace spurcast
