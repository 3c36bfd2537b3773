#include "jobs/emission/setup.hpp"

#include <fmt/format.h>

#include "jobs/circuit/link_setup.hpp"
#include "jobs/circuit/load_keys.hpp"
#include "jobs/planning.hpp"
#include "pipeline/formats/table.hpp"

namespace spurcast {
namespace {

struct Spectra {
  LevelCurve voltage, current;
};

std::vector<Band> read_bands(const DataFile& file) {
  const auto limit = [](std::vector<std::string> names) {
    return Column{std::move(names), "dBuV/m", -100, 200, false, false, true};
  };
  const Table table(
      file, {{{"from", "start", "frequency_from", "start_frequency", "f_start", "low", "f_min"}, "Hz", 1, 1e11},
             {{"to", "stop", "frequency_to", "stop_frequency", "f_stop", "high", "f_max", "end"}, "Hz", 1, 1e11},
             limit({"peak", "pk", "limit"}),
             limit({"quasi_peak", "qp"}),
             limit({"average", "av", "avg"}),
             {{"band", "name"}, "", 0, 0, false, true}});
  std::vector<Band> bands;
  for (std::size_t i = 0; i < table.rows(); ++i) {
    const auto level = [&](std::string_view detector) {
      return table.has(detector) ? table.numbers(detector)[i] : NAN;
    };
    bands.push_back(
        {table.has("band") && !table.texts("band")[i].empty() ? table.texts("band")[i] : fmt::format("band {}", i + 1),
         table.numbers("from")[i],
         table.numbers("to")[i],
         {level("peak"), level("quasi_peak"), level("average")}});
    if (bands.back().to < bands.back().from) table.refuse(i, "the band ends below its start");
    if (std::isnan(bands.back().lowest())) table.refuse(i, "expected a limit under peak, quasi_peak or average");
  }
  return bands;
}

const Number& fundamental(const Stage& emission) {
  return emission.has("link") ? emission.input("link").number("source.frequency") : emission.number("fundamental");
}

}  // namespace

std::vector<Key> emission_keys() {
  using namespace key;
  return {
      stage("link", {"link"}, "Gives the voltages and currents"),
      stage("chamber", {"chamber"}, "Gives the couplings to the rod").required(),
      quantity("fundamental", "Hz", 1, 1e8, "Without a link: the frequency of the harness's own signal"),
      integer("harmonics", 1, most_reported_harmonics, "Without a link: the highest harmonic, 1 if left out").fixed(),
      quantity("common_mode", "1", -10, 10, "The harness's voltage over the primary's").by_default("0.5"),
      group("common_mode", "That ratio from a balanced drive's two series capacitors"),
      quantity("common_mode.first_capacitance", "F", 1e-15, 1e-2, "In the wire to the primary's positive terminal")
          .required(),
      quantity("common_mode.second_capacitance", "F", 1e-15, 1e-2, "In the other").required(),
      quantity("common_mode_voltage", "dBuV", -100, 240,
               "On the harness at every harmonic, rms, in place of common_mode"),
      file("common_mode_voltage", "Table of frequency and level, as measured"),
      quantity("common_mode_current", "dBuA", -100, 200, "In the harness at every harmonic, rms"),
      file("common_mode_current", "Table of frequency and level, as measured"),
      group("limits", "A standard's class, or a file").implied(),
      word("limits.standard", {"CISPR 25"}, "Radiated emission with the rod antenna").by_default("CISPR 25"),
      integer("limits.class", 1, 5, "5 is the strictest").by_default("5"),
      file("limits.file", "Table of from, to, and any of peak, quasi_peak, average and band")};
}

void check_emission(Stage& emission) {
  one_of(emission, {"link", "fundamental"}, true);
  exclude(emission, "link", {"harmonics"});
  exclude(emission, "limits.file", {"limits.standard", "limits.class"});
  exclude(emission, "common_mode_voltage", {"common_mode"});
  const Stage& chamber = emission.input("chamber");
  if (!emission.has("link") && !emission.has("common_mode_voltage") && !emission.has("common_mode_current")) {
    emission.refuse("common_mode_voltage", "missing; without a link, give the harness a voltage or a current");
  }
  if (emission.has("link") && !chamber.has("given")) {
    const Stage& link = emission.input("link");
    if (!chamber.has("coupling"))
      emission.warn("chamber", "this chamber has no coupling, so only the harness radiates");
    if (chamber.has("coupling") && link.has("coupling") && &chamber.input("coupling") != &link.input("coupling")) {
      emission.warn("chamber", "the chamber and the link name different coupling stages");
    }
  }
  if (emission.has("limits.file")) emission.keep(read_bands(emission.file("limits.file")));
  const auto spectrum = [&](const char* path, const char* unit) {
    return emission.has(path, Kind::file) ? read_level_curve(emission, path, unit) : LevelCurve{};
  };
  emission.keep(Spectra{spectrum("common_mode_voltage", "dBuV"), spectrum("common_mode_current", "dBuA")});
}

std::size_t channel_count(const Stage& emission) {
  return 1 + (emission.has("link")        ? reported_harmonics(emission.input("link"))
              : emission.has("harmonics") ? static_cast<int>(emission.constant("harmonics"))
                                          : 1);
}

Axes channel_axes(const Stage& emission) {
  Axes found = axes_of(emission, {"limits", "common_mode_voltage", "common_mode_current"});
  if (fundamental(emission).axis) found.add(fundamental(emission).axis);
  for (const char* side : {"primary", "secondary"}) {
    if (emission.has("link")) found.add(link_coil(emission.input("link"), side).axes());
  }
  return emission.axes().without(emission.axes().without(found));
}

std::vector<Band> bands_at(const Stage& emission, const Point& point) {
  const auto* own = emission.kept<std::vector<Band>>();
  return own != nullptr ? *own : cispr25_bands(static_cast<int>(emission.number("limits.class").at(point)));
}

std::vector<Channel> channels_at(const Stage& emission, const Point& point) {
  const std::vector<Band> bands = bands_at(emission, point);
  double self_resonance = HUGE_VAL;
  for (const char* side : {"primary", "secondary"}) {
    if (emission.has("link"))
      self_resonance =
          std::fmin(self_resonance, link_coil(emission.input("link"), side).read_value("self_resonance", point));
  }
  std::vector<Channel> channels(channel_count(emission));
  for (std::size_t k = 1; k < channels.size(); ++k) {
    Channel& channel = channels[k];
    const double f = channel.frequency = static_cast<double>(k) * fundamental(emission).at(point);
    if (const Band* band = find_band(bands, f)) channel.band = *band;
    channel.beyond_self_resonance = f > self_resonance;
    const auto measured = [&](const char* path, const LevelCurve& curve) {
      if (curve.level.empty()) return 1e-6 * std::pow(10, number_or(emission, path, point, NAN) / 20);
      channel.beyond_table = channel.beyond_table || !curve.covers(f);
      return 1e-6 * std::pow(10, curve.at(f) / 20);
    };
    channel.harness_voltage = measured("common_mode_voltage", emission.kept<Spectra>()->voltage);
    channel.harness_current = measured("common_mode_current", emission.kept<Spectra>()->current);
  }
  return channels;
}

double common_mode_at(const Stage& emission, const Point& point) {
  if (emission.has("common_mode", Kind::quantity)) return emission.number("common_mode").at(point);
  const double first = emission.number("common_mode.first_capacitance").at(point);
  const double second = emission.number("common_mode.second_capacitance").at(point);
  return (second - first) / (2 * (first + second));
}

}  // namespace spurcast
