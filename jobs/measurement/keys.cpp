#include "jobs/measurement/keys.hpp"

#include <fmt/format.h>

#include <cmath>

namespace spurcast {
namespace {

// One input of the budget.
struct BudgetInput {
  const char* label;
  const char* key;  // under `uncertainty`; the five resistances of the system share one
  const char* unit;
  const char* help;
};

constexpr const char* of_system_resistance =
    "The uncertainty of each generator's, splitter arm's and the analyser's resistance";

// In the order of reading_inputs.
constexpr std::array<BudgetInput, reading_inputs.size()> budget_inputs = {{
    {"generator_voltage", "generator_voltage", "V", "The uncertainty of the driving generator's amplitude"},
    {"generator_phase", "generator_phase", "deg", "The uncertainty of the driving generator's phase"},
    {"compensation_voltage", "compensation_voltage", "V", "The uncertainty of the compensating generator's amplitude"},
    {"compensation_phase", "compensation_phase", "deg", "The uncertainty of the compensating generator's phase"},
    {"unbalance", "unbalance", "dB", "The uncertainty of the level left at the analyser"},
    {"first_splitter", "resistance", "ohm", of_system_resistance},
    {"second_splitter", "resistance", "ohm", of_system_resistance},
    {"generator_resistance", "resistance", "ohm", of_system_resistance},
    {"compensator_resistance", "resistance", "ohm", of_system_resistance},
    {"analyser_resistance", "resistance", "ohm", of_system_resistance},
    {"range_resistance", "range_resistance", "ohm", "The uncertainty of the range resistor"},
    {"turns_ratio", "turns_ratio", "1", "The uncertainty of the transformer's ratio"},
    {"path_gain", "path_gain", "1", "The uncertainty of the filter's gain"},
    {"path_phase", "path_phase", "deg", "The uncertainty of the lag of the filter and the transformer"},
    {"frequency", "frequency", "Hz", "The uncertainty of the generators' frequency"},
}};

std::string uncertainty_path(const BudgetInput& input) { return fmt::format("uncertainty.{}", input.key); }

Reference reference_at(const Settings& settings, std::size_t index, const Point& point) {
  const auto path = [&](const char* name) { return fmt::format("references.{}.{}", index, name); };
  Reading reading = common_reading(settings, point);
  reading.generator_voltage = settings.value(path("generator_voltage"), point);
  reading.compensation_voltage = settings.value(path("compensation_voltage"), point);
  reading.compensation_phase = settings.value(path("compensation_phase"), point);
  reading.range_resistance = settings.value_or(path("range_resistance"), point, reading.range_resistance);
  const double resistance = settings.value(path("resistance"), point);
  const double capacitance = settings.value(path("capacitance"), point);
  return {parallel_impedance(resistance, capacitance, reading.frequency), reading};
}

InputUncertainties uncertainties_at(const Settings& settings, const Point& point) {
  InputUncertainties uncertainties;
  for (std::size_t j = 0; j < reading_inputs.size(); ++j) {
    uncertainties.standard.*reading_inputs[j] = settings.value(uncertainty_path(budget_inputs[j]), point);
  }
  uncertainties.voltage_correlation = settings.value("uncertainty.voltage_correlation", point);
  uncertainties.phase_correlation = settings.value("uncertainty.phase_correlation", point);
  return uncertainties;
}

}  // namespace

std::vector<Key> measurement_keys() {
  using namespace key;
  std::vector<Key> keys = {
      quantity("frequency", "Hz", 1, 1e8, "The frequency of the bench's two generators").required(),
      file("file",
           "Table of generator_voltage, compensation_voltage (both peak), compensation_phase (less 180 deg) and, "
           "optionally, range_resistance and unbalance; or of voltage, impedance and angle"),
      quantity("resistance", "ohm", 1e-3, 1e6,
               "The bench's system resistance: that of the generators, the splitter's arms and the analyser")
          .by_default("50"),
      quantity("range_resistance", "ohm", 0, 1e9,
               "The resistor in series with the compensating generator, where the file has none")
          .by_default("0"),
      quantity("unbalance", "dBm", -300, 60,
               "The level left at the analyser, where the file has none; a perfect null if left out"),
      quantity("turns_ratio", "1", 1e-3, 1e3, "The ratio n of the 1:n step-up transformer before the load")
          .by_default("1"),
      quantity("path_gain", "1", 1e-6, 1e6,
               "The gain of the filter after the driving generator, as a ratio of voltages")
          .by_default("1"),
      quantity("path_phase", "deg", -360, 360, "The phase lag of the filter and the transformer together")
          .by_default("0"),
      quantity("generator_phase", "deg", -360, 360, "The phase lag of the driving generator").by_default("0"),
      group("references[]",
            "Known impedances: one calibrates the path's gain and phase, and three correct each impedance"),
      quantity("references[].resistance", "ohm", 1e-3, 1e15, "The reference's true parallel resistance").required(),
      quantity("references[].capacitance", "F", 0, 1e-3, "The reference's true parallel capacitance").by_default("0"),
      quantity("references[].generator_voltage", "V", 1e-9, 1e5,
               "The driving generator's peak voltage with this reference")
          .required(),
      quantity("references[].compensation_voltage", "V", 1e-12, 1e5,
               "The compensating generator's peak voltage at the null")
          .required(),
      quantity("references[].compensation_phase", "deg", -360, 360,
               "The compensating generator's phase at the null, less 180 deg")
          .required(),
      quantity("references[].range_resistance", "ohm", 0, 1e9,
               "The range resistor for this reference, where it differs"),
      group("uncertainty", "The bench's standard uncertainties, from which each reading gets a budget")};
  for (const BudgetInput& input : budget_inputs) {
    const std::string path = uncertainty_path(input);
    if (keys.back().path != path) keys.push_back(quantity(path, input.unit, 0, 1e6, input.help).by_default("0"));
  }
  keys.insert(
      keys.end(),
      {quantity("uncertainty.voltage_correlation", "1", -1, 1,
                "The correlation between the two generators' amplitude errors")
           .by_default("0"),
       quantity("uncertainty.phase_correlation", "1", -1, 1, "The correlation between the two generators' phase errors")
           .by_default("0"),
       quantity("uncertainty.coverage", "1", 1, 10, "The coverage factor k of the expanded uncertainty")
           .by_default("2"),
       file("spurs",
            "The load's measured harmonics, as a table of amplitude, harmonic, power (dBm at the analyser) and phase"),
       group("mutual",
             "A reading of M: the primary's current through a current-to-voltage converter, and the open "
             "secondary's voltage"),
       quantity("mutual.feedback_resistance", "ohm", 1e-3, 1e9, "The feedback resistor of that converter").required(),
       quantity("mutual.feedback_voltage", "V", 1e-12, 1e5, "The voltage at that converter's output").required(),
       quantity("mutual.secondary_voltage", "V", 0, 1e5,
                "The voltage across the open secondary, read in the same way: peak or rms")
           .required(),
       quantity("mutual.coreless", "H", 1e-18, 100, "The computed M without the core"),
       quantity("mutual.ferrite_factor", "1", 1, 1e6,
                "By how much the core raises M, as the analytic coil method gives it")});
  return keys;
}

std::vector<std::string> input_labels() {
  std::vector<std::string> labels;
  labels.reserve(budget_inputs.size());
  for (const BudgetInput& input : budget_inputs) labels.emplace_back(input.label);
  return labels;
}

Reading common_reading(const Settings& settings, const Point& point) {
  const double system_resistance = settings.value("resistance", point);
  return {.generator_phase = settings.value("generator_phase", point),
          .unbalance = settings.value_or("unbalance", point, -HUGE_VAL),
          .first_splitter = system_resistance,
          .second_splitter = system_resistance,
          .generator_resistance = system_resistance,
          .compensator_resistance = system_resistance,
          .analyser_resistance = system_resistance,
          .range_resistance = settings.value("range_resistance", point),
          .turns_ratio = settings.value("turns_ratio", point),
          .path_gain = settings.value("path_gain", point),
          .path_phase = settings.value("path_phase", point),
          .frequency = settings.value("frequency", point)};
}

BenchDescription bench_at(const Settings& settings, const Point& point) {
  BenchDescription bench;
  for (std::size_t index = 0; index < settings.count("references"); ++index) {
    bench.references.push_back(reference_at(settings, index, point));
  }
  if (settings.has("uncertainty")) {
    bench.uncertainties = uncertainties_at(settings, point);
    bench.coverage = settings.value("uncertainty.coverage", point);
  }
  return bench;
}

}  // namespace spurcast
