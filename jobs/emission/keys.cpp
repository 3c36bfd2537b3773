#include "jobs/emission/keys.hpp"

#include <fmt/format.h>

#include "jobs/causes/sensitivities.hpp"
#include "jobs/emission/coils.hpp"
#include "jobs/read_once.hpp"
#include "jobs/receiver/receiver.hpp"
#include "models/link/method.hpp"
#include "pipeline/formats/level_files.hpp"
#include "pipeline/formats/limit_file.hpp"

namespace spurcast {
namespace {

bool has_source(const Settings& settings, const Path& path) {
  if (path.from_coil) return settings.has("link");
  if (!path.is_capacitive) return settings.has("common_mode_current");
  return settings.has("link") || settings.has("common_mode_voltage");
}

// A chamber that names its coils has warned of their paths itself.
void warn_of_dropped_paths(StagePlan& plan, const ChamberStage& chamber) {
  std::vector<std::string_view> dropped;
  for (const Path& path : all_paths) {
    const bool is_known = path.from_coil && chamber.coupling() != nullptr;
    if (chamber.leaves_out(path) && has_source(plan.settings(), path) && !is_known) dropped.push_back(path.name);
  }
  if (dropped.empty()) return;
  plan.warn("chamber", fmt::format("this chamber's given couplings leave out paths that have a source here, so these "
                                   "are 0: {}. Give each, as 0 if that is meant",
                                   fmt::join(dropped, ", ")));
}

void warn_of_other_coils(StagePlan& plan, const LinkStage& link, const ChamberStage& chamber) {
  if (chamber.coupling() == nullptr) {
    plan.warn("chamber", "this chamber has no coupling, so only the harness radiates");
  } else if (link.coupling() != nullptr && link.coupling() != chamber.coupling()) {
    plan.warn("chamber", "the chamber and the link name different coupling stages");
  }
}

}  // namespace

std::vector<Key> emission_keys() {
  using namespace key;
  constexpr const char* spectrum_help =
      "Table of frequency and level: an analyser's trace, a list of the harmonics, or an envelope";
  std::vector<Key> keys = {
      stage("link", {"link"},
            "The stage that gives the coils' voltages and currents; left out, only the harness radiates"),
      stage("chamber", {"chamber"}, "The stage that gives the couplings to the rod antenna").required(),
      quantity("fundamental", "Hz", 1, 1e8, "Without a link: the frequency of the harness's own signal"),
      integer("harmonics", 1, highest_harmonic_limit, "Without a link: the highest harmonic, 1 if left out").fixed(),
      quantity(
          "common_mode", "1", -10, 10,
          "The harness's common-mode voltage over the primary's voltage. Left out, a link with a driver gives its own")
          .by_default("0.5"),
      group("common_mode", "That ratio as it follows from a balanced drive's two unequal series capacitors"),
      quantity("common_mode.first_capacitance", "F", 1e-15, 1e-2,
               "The capacitor in the wire to the primary's positive terminal")
          .required(),
      quantity("common_mode.second_capacitance", "F", 1e-15, 1e-2, "The capacitor in the wire to its other terminal")
          .required(),
      quantity("common_mode_voltage", "dBuV", -100, 240,
               "The harness's rms voltage to ground at every harmonic, in place of common_mode"),
      file("common_mode_voltage", spectrum_help),
      quantity("common_mode_current", "dBuA", -100, 200,
               "The harness's rms common-mode current at every harmonic, as a current probe reads it"),
      file("common_mode_current", spectrum_help),
      group("limits", "The limits that the field is held against: a standard's class, or a file").implied(),
      word("limits.standard", {"CISPR 25"}, "The standard whose limits for the rod antenna apply, up to 30 MHz")
          .by_default("CISPR 25"),
      integer("limits.class", 1, 5, "The standard's class of limits, of which 5 is the strictest").by_default("5"),
      file("limits.file", "Your own limits, as a table of from, to, and any of peak, quasi_peak, average and band")};
  for (Key& added : grounding_keys()) keys.push_back(std::move(added));
  for (Key& added : receiver_keys()) keys.push_back(std::move(added));
  keys.push_back(sensitivities_key());
  return keys;
}

void check_emission(StagePlan& plan, const EmissionStage& emission) {
  const Settings& settings = plan.settings();
  one_of(settings, {"link", "fundamental"}, true);
  exclude(settings, "link", {"harmonics"});
  exclude(settings, "limits.file", {"limits.standard", "limits.class"});
  exclude(settings, "common_mode_voltage", {"common_mode"});
  if (!settings.has("link") && !settings.has("common_mode_voltage") && !settings.has("common_mode_current"))
    settings.refuse("common_mode_voltage", "missing; without a link, give the harness a voltage or a current");
  if (!settings.has("link") && settings.written("common_mode"))
    plan.warn("common_mode", "without a link there is no primary voltage, so this has no effect");
  if (emission.chamber().has_given_couplings()) {
    warn_of_dropped_paths(plan, emission.chamber());
  } else if (emission.link() != nullptr) {
    warn_of_other_coils(plan, *emission.link(), emission.chamber());
  }
}

std::optional<Limits> read_limits_file(const Settings& settings) {
  if (!settings.has("limits.file")) return std::nullopt;
  std::vector<Band> bands;
  const auto read = [](const DataFile& file) { return read_limit_rows(file); };
  for (const LimitRow& row : read_once(settings.file("limits.file"), read))
    bands.push_back({row.name, row.from, row.to, row.peak, row.quasi_peak, row.average});
  return own_limits(std::move(bands));
}

std::shared_ptr<const MeasuredSpectrum> read_spectrum_file(const Settings& settings, std::string_view path,
                                                           const std::string& unit) {
  if (!settings.has(path, Kind::file)) return nullptr;
  const auto read = [](const DataFile& file, const std::string& wanted) { return read_spectrum(file, wanted); };
  LevelRows rows = read_once(settings.file(path), read, unit);
  return std::make_shared<const MeasuredSpectrum>(std::move(rows.frequency), std::move(rows.level));
}

double common_mode_at(const Settings& settings, const Point& point) {
  if (settings.has("common_mode_voltage")) return 0;
  if (settings.has("common_mode", Kind::quantity)) return settings.value("common_mode", point);
  return balanced_common_mode(settings.value("common_mode.first_capacitance", point),
                              settings.value("common_mode.second_capacitance", point));
}

}  // namespace spurcast
