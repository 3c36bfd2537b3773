// The `measurement` job: from the compensation bench's readings to a load table, with its uncertainty.
#include <fmt/format.h>

#include "jobs/circuit/wave_keys.hpp"
#include "jobs/planning.hpp"
#include "jobs/summaries.hpp"
#include "kernels/metrology/compensation.hpp"
#include "pipeline/formats/table.hpp"
#include "pipeline/plan/block.hpp"

namespace spurcast {
namespace {

struct InputKey {
  const char *name, *uncertainty, *unit;
};
// In the order of bench::Input.
constexpr std::array<InputKey, bench::inputs> input_keys = {{{"generator_voltage", "generator_voltage", "V"},
                                                             {"generator_phase", "generator_phase", "deg"},
                                                             {"compensation_voltage", "compensation_voltage", "V"},
                                                             {"compensation_phase", "compensation_phase", "deg"},
                                                             {"unbalance", "unbalance", "dB"},
                                                             {"first_splitter", "resistance", "ohm"},
                                                             {"second_splitter", "resistance", "ohm"},
                                                             {"generator_resistance", "resistance", "ohm"},
                                                             {"compensator_resistance", "resistance", "ohm"},
                                                             {"analyser_resistance", "resistance", "ohm"},
                                                             {"range_resistance", "range_resistance", "ohm"},
                                                             {"turns_ratio", "turns_ratio", "1"},
                                                             {"path_gain", "path_gain", "1"},
                                                             {"path_phase", "path_phase", "deg"},
                                                             {"frequency", "frequency", "Hz"}}};

const std::vector<Column> compensation_columns = {{{"generator_voltage", "u1"}, "V", 1e-9, 1e5},
                                                  {{"compensation_voltage", "u2"}, "V", 1e-12, 1e5},
                                                  {{"compensation_phase", "phi2", "phase"}, "deg", -360, 360},
                                                  {{"range_resistance", "r_rng"}, "ohm", 0, 1e9, false},
                                                  {{"unbalance", "ub"}, "dBm", -300, 60, false}};
const std::vector<Column> impedance_columns = {{{"voltage", "amplitude"}, "V", 0, 1e5},
                                               {{"impedance", "z", "magnitude"}, "ohm", 1e-6, 1e15},
                                               {{"angle", "phase"}, "deg", -180, 180}};

// `own` gives the values that a row or a reference has, and NaN for the others.
Reading reading_at(const Stage& stage, const Point& point, const std::function<double(const char*)>& own) {
  Reading reading{};
  for (std::size_t j = 0; j < reading.size(); ++j) {
    const InputKey& key = input_keys[j];
    const double given = own(key.name);
    const bool is_system = std::string_view(key.uncertainty) == "resistance";
    reading[j] = !std::isnan(given) ? given : number_or(stage, is_system ? "resistance" : key.name, point, -HUGE_VAL);
  }
  return reading;
}

std::vector<Reference> references_at(const Stage& stage, const Point& point) {
  std::vector<Reference> references;
  for (std::size_t k = 0; k < stage.count("references"); ++k) {
    const auto own = [&](const char* name) {
      return number_or(stage, fmt::format("references.{}.{}", k, name), point, NAN);
    };
    references.push_back(
        {parallel_impedance(own("resistance"), own("capacitance"), stage.number("frequency").at(point)),
         reading_at(stage, point, own)});
  }
  return references;
}

void store_row(const Stage& stage, Block& block, std::size_t at, const Point& point, std::size_t row) {
  const Table& table = *stage.kept<Table>();
  const auto own = [&](const char* name) { return table.has(name) ? table.numbers(name)[row] : NAN; };
  Reading reading = reading_at(stage, point, own);
  std::vector<Reference> references = references_at(stage, point);
  if (references.size() == 1) calibrate_path(references[0], reading), references.clear();
  const bool direct = table.has("impedance");
  const Complex impedance =
      direct ? std::polar(own("impedance"), own("angle") * pi / 180) : corrected(read_impedance(reading), references);
  const Equivalents values = equivalents(impedance, reading[bench::frequency]);
  block.complex("impedance")[at] = impedance;
  block.real("voltage")[at] = direct ? own("voltage") : load_voltage(reading, impedance);
  block.real("resistance")[at] = values[2], block.real("capacitance")[at] = values[3];
  if (!stage.has("uncertainty")) return;
  const auto given = [&](const char* name) { return stage.number(fmt::format("uncertainty.{}", name)).at(point); };
  Reading uncertainties{};
  for (std::size_t j = 0; j < uncertainties.size(); ++j) uncertainties[j] = given(input_keys[j].uncertainty);
  const Budget found =
      budget(reading, uncertainties, given("voltage_correlation"), given("phase_correlation"), references);
  for (std::size_t k = 0, cell = at * values.size(); k < values.size(); ++k, ++cell) {
    block.real("uncertainty")[cell] = found.combined[k];
    block.real("expanded_uncertainty")[cell] = given("coverage") * found.combined[k] / std::abs(values[k]);
    std::ranges::copy(found.contributions[k], &block.real("contribution")[cell * bench::inputs]);
  }
}

void compute(const Stage& stage, Block& block, std::size_t i, const Point& point) {
  const auto at = [&](std::string_view path) { return stage.number(path).at(point); };
  if (const Table* table = stage.kept<Table>()) {
    for (std::size_t row = 0; row < table->rows(); ++row) store_row(stage, block, i * table->rows() + row, point, row);
  }
  if (const auto* spurs = stage.kept<std::vector<Spur>>()) {
    fill_row(block.real("spur_amplitude"), block.size(), i, *spurs, &Spur::amplitude);
    fill_row(block.real("spur_harmonic"), block.size(), i, *spurs, &Spur::harmonic);
    fill_row(block.complex("spur_current"), block.size(), i, *spurs,
             [&](const Spur& spur) { return spur.current(at("resistance")); });
  }
  if (!stage.has("mutual")) return;
  const double mutual = block.real("mutual")[i] = measured_mutual(
      at("mutual.feedback_resistance"), at("mutual.feedback_voltage"), at("mutual.secondary_voltage"), at("frequency"));
  if (stage.has("mutual.coreless"))
    block.real("calibration")[i] = mutual / (at("mutual.coreless") * at("mutual.ferrite_factor"));
}

void plan_readings(Stage& stage) {
  const DataFile& file = stage.file("file");
  const bool direct = has_columns(file, impedance_columns);
  const Table& table = stage.keep(Table(file, direct ? impedance_columns : compensation_columns));
  for (const char* path : {"references", "uncertainty"}) {
    if (direct && stage.has(path)) stage.refuse(path, "this needs the bench's readings, and the file holds impedances");
  }
  if (stage.count("references") == 2 || stage.count("references") > 3)
    stage.refuse("references", "expected one, for the base calibration, or three, for equation (42)");
  check_points(stage, "references", stage.axes_of("references"), [&](const Point& point) {
    if (!std::isfinite(std::abs(corrected(1, references_at(stage, point)))))
      throw std::invalid_argument("two references read alike");
  });
  Axis input{"input", "1", "Source of uncertainty"};
  for (const InputKey& key : input_keys) input.labels.emplace_back(key.name);
  stage.define_axis(std::move(input));
  stage.define_axis({"reading", "1", "Row of the file", {}, {}, table.rows()});
  stage.define_axis({"quantity", "1", "What is uncertain", {}, {"magnitude", "angle", "resistance", "capacitance"}});
  stage.add_results({"voltage", "impedance", "resistance", "capacitance"});
  if (stage.has("uncertainty")) stage.add_results({"uncertainty", "expanded_uncertainty", "contribution"});
}

void plan(Stage& stage) {
  if (!stage.has("file") && !stage.has("spurs") && !stage.has("mutual"))
    stage.refuse("file", "missing; give readings, spurs or a mutual");
  add_point_task(stage, stage.axes(), 1e-3, compute);
  if (stage.has("file")) plan_readings(stage);
  if (stage.has("spurs")) {
    stage.define_axis(
        {"spur", "1", "Row of the file of spurs", {}, {}, stage.keep(read_spurs(stage.file("spurs"))).size()});
    stage.add_results({"spur_amplitude", "spur_harmonic", "spur_current"});
  }
  if (stage.has("mutual")) stage.add_result("mutual");
  if (stage.has("mutual.coreless") != stage.has("mutual.ferrite_factor"))
    stage.refuse("mutual", "the core's calibration needs both coreless and ferrite_factor");
  if (stage.has("mutual.coreless")) stage.add_result("calibration");
}

void summarize(const Stage& stage, Summary& summary) {
  if (const Table* table = stage.kept<Table>()) {
    for (std::size_t row = 0; row < table->rows(); ++row) {
      if (row == 0 || row + 1 == table->rows()) {
        summary.line(fmt::format("At {}: R {}, C {}", range_of(stage, "voltage", row),
                                 range_of(stage, "resistance", row), range_of(stage, "capacitance", row)));
      }
    }
    if (find_extremes(stage, "resistance").count > 0) {
      const std::vector<double> r = stage.read("resistance", {}), c = stage.read("capacitance", {});
      for (std::size_t row = 0; row < r.size(); ++row) {
        if (r[row] < 0 || c[row] < 0)
          summary.warn(table->where(row) + " gives a negative R or C, so these readings make no load table");
      }
    }
  }
  if (stage.has("mutual"))
    summary.line("M " + range_of(stage, "mutual") +
                 (stage.has("mutual.coreless") ? ", the core's calibration " + range_of(stage, "calibration") : ""));
}

std::vector<Key> measurement_keys() {
  using namespace key;
  std::vector<Key> keys = {
      quantity("frequency", "Hz", 1, 1e8, "Of the generator").required(),
      file("file",
           "Table of generator_voltage, compensation_voltage (both peak), compensation_phase (less 180 deg) and, "
           "optionally, range_resistance and unbalance; or of voltage, impedance and angle"),
      quantity("resistance", "ohm", 1e-3, 1e6, "Of the generators, the splitter's arms and the analyser")
          .by_default("50"),
      quantity("range_resistance", "ohm", 0, 1e9, "In the compensating path, where the file has none").by_default("0"),
      quantity("unbalance", "dBm", -300, 60, "Left at the analyser, where the file has none"),
      quantity("turns_ratio", "1", 1e-3, 1e3, "Of the step-up transformer").by_default("1"),
      quantity("path_gain", "1", 1e-6, 1e6, "Of the filter, as a ratio of voltages").by_default("1"),
      quantity("path_phase", "deg", -360, 360, "Lag of the filter and the transformer").by_default("0"),
      quantity("generator_phase", "deg", -360, 360, "Lag of the generator").by_default("0"),
      group("references[]", "Known impedances: one for the base calibration, or three for equation (42)"),
      quantity("references[].resistance", "ohm", 1e-3, 1e15, "In parallel").required(),
      quantity("references[].capacitance", "F", 0, 1e-3, "In parallel").by_default("0"),
      quantity("references[].generator_voltage", "V", 1e-9, 1e5, "As read").required(),
      quantity("references[].compensation_voltage", "V", 1e-12, 1e5, "As read").required(),
      quantity("references[].compensation_phase", "deg", -360, 360, "As read").required(),
      quantity("references[].range_resistance", "ohm", 0, 1e9, "Where it differs"),
      group("uncertainty", "Standard uncertainties, for the budget (63)")};
  for (const InputKey& key : input_keys) {
    const std::string path = fmt::format("uncertainty.{}", key.uncertainty);
    if (keys.back().path != path) keys.push_back(quantity(path, key.unit, 0, 1e6, "Of that value").by_default("0"));
  }
  keys.insert(keys.end(),
              {quantity("uncertainty.voltage_correlation", "1", -1, 1, "Between the two generators").by_default("0"),
               quantity("uncertainty.phase_correlation", "1", -1, 1, "Between the two generators").by_default("0"),
               quantity("uncertainty.coverage", "1", 1, 10, "k of equation (64)").by_default("2"),
               file("spurs", "Table of amplitude, harmonic, power (dBm at the analyser) and phase"),
               group("mutual", "A reading of the bench for M, equation (36)"),
               quantity("mutual.feedback_resistance", "ohm", 1e-3, 1e9, "Of the current's converter").required(),
               quantity("mutual.feedback_voltage", "V", 1e-12, 1e5, "At its output").required(),
               quantity("mutual.secondary_voltage", "V", 0, 1e5, "Of the open secondary").required(),
               quantity("mutual.coreless", "H", 1e-18, 100, "The computed M without the core"),
               quantity("mutual.ferrite_factor", "1", 1, 1e6, "The analytic method's")});
  return keys;
}

}  // namespace

Job measurement_job() {
  return {"measurement",
          "A load table, spur currents and M from bench readings, with an uncertainty budget",
          1,
          measurement_keys(),
          {{"voltage", "V", "Across the load, peak", {"reading"}},
           {"impedance", "ohm", "After calibration", {"reading"}, Type::complex},
           {"resistance", "ohm", "In parallel", {"reading"}},
           {"capacitance", "F", "In parallel", {"reading"}},
           {"uncertainty", "SI", "Combined standard uncertainty; the angle's is in degrees", {"reading", "quantity"}},
           {"expanded_uncertainty", "1", "Relative, times the coverage", {"reading", "quantity"}},
           {"contribution", "SI", "Each input's signed part of the uncertainty", {"reading", "quantity", "input"}},
           {"spur_amplitude", "V", "The source's, as in the file", {"spur"}},
           {"spur_harmonic", "1", "As in the file", {"spur"}},
           {"spur_current", "A", "Peak, by equation (45)", {"spur"}, Type::complex},
           {"mutual", "H", "Its magnitude"},
           {"calibration", "1", "For the coil's core.calibration, equation (37)"}},
          plan,
          summarize};
}

}  // namespace spurcast
