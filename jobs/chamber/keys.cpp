#include "jobs/chamber/keys.hpp"

#include <fmt/format.h>

#include "jobs/planning.hpp"
#include "jobs/read_once.hpp"
#include "pipeline/formats/level_files.hpp"

namespace spurcast {
namespace {

constexpr double largest_size = 20;  // in metres, which is more than any chamber
constexpr std::size_t most_corners = 200;

const char* antenna_factor_key(const Settings& settings) {
  return settings.has("given") ? "given.antenna_factor" : "antenna_factor";
}

std::vector<Key> given_keys() {
  using namespace key;
  std::vector<Key> keys = {
      group("given", "Couplings from a measurement or another solver, in place of all the computed ones")};
  for (const Path& path : all_paths) {
    const Key key = path.is_capacitive ? quantity(given_key(path), "F", 0, 1e-9,
                                                  "The capacitance between this part and the rod antenna")
                                       : quantity(given_key(path), "H", -1e-3, 1e-3,
                                                  "The mutual inductance between this part and the rod antenna");
    keys.push_back(key.by_default("0"));
  }
  keys.insert(
      keys.end(),
      {quantity("given.rod_capacitance", "F", 1e-14, 1e-8,
                "The antenna's own capacitance to ground; a thin wire's if left out"),
       quantity("given.rod_inductance", "H", 0, 1e-3, "The antenna's own inductance; a thin wire's if left out"),
       quantity("given.antenna_factor", "dB/m", -100, 100, "The antenna factor that goes with these couplings")
           .by_default("10"),
       file("given.antenna_factor", "Table of frequency and antenna_factor")});
  return keys;
}

HarnessEnds describe_ends(const Settings& settings, const Point& point) {
  HarnessEnds ends{.source_resistance = settings.value_or("harness.source_resistance", point, 0),
                   .resistance = settings.value_or("harness.termination", point, HUGE_VAL)};
  if (settings.has("harness.termination", Kind::group)) {
    ends.resistance = settings.value("harness.termination.resistance", point);
    ends.inductance = settings.value("harness.termination.inductance", point);
    ends.capacitance = settings.value_or("harness.termination.capacitance", point, HUGE_VAL);
  }
  return ends;
}

HarnessDescription describe_harness(const Settings& settings, const Point& point) {
  const auto value = [&](std::string_view path) { return settings.value(path, point); };
  HarnessDescription harness{.radius = value("harness.radius"), .has_risers = settings.boolean("harness.risers")};
  for (std::size_t i = 0; i < settings.count("harness.points"); ++i) {
    const std::string corner = fmt::format("harness.points.{}.", i);
    harness.corners.push_back({value(corner + "0"), value(corner + "1"), value(corner + "2")});
  }
  if (harness.corners.empty()) {
    const Vector3 end{0.5 * value("harness.length"), value("harness.distance"), value("harness.height")};
    harness.corners = {{-end.x, end.y, end.z}, end};
    // The device is at +x, and the source at the first corner.
    if (is_terminated(settings)) std::ranges::reverse(harness.corners);
  }
  if (is_terminated(settings)) {
    harness.has_risers = true;
    harness.ends = describe_ends(settings, point);
  }
  return harness;
}

Counterpoise counterpoise_named(const std::string& word) {
  if (word == "bridged") return Counterpoise::bridged;
  return word == "square" ? Counterpoise::square : Counterpoise::none;
}

std::optional<double> optional_value(const Settings& settings, std::string_view path, const Point& point) {
  if (!settings.has(path, Kind::quantity)) return std::nullopt;
  return settings.value(path, point);
}

TestTable describe_test_table(const Settings& settings, const Point& point) {
  return {.length = settings.value("table.length", point),
          .width = settings.value("table.width", point),
          .setback = settings.value("table.setback", point),
          .height = optional_value(settings, "table.height", point),
          .counterpoise = counterpoise_named(settings.word("table.counterpoise")),
          .counterpoise_width = settings.value("table.counterpoise_width", point)};
}

GivenCouplings describe_given(const Settings& settings, const Point& point) {
  GivenCouplings given{.antenna_capacitance = optional_value(settings, "given.rod_capacitance", point),
                       .antenna_inductance = optional_value(settings, "given.rod_inductance", point)};
  for (const Path& path : all_paths) given.couplings.*path.value = settings.value(given_key(path), point);
  return given;
}

}  // namespace

std::vector<Key> chamber_keys() {
  using namespace key;
  const auto size = [](const char* path, double min, const char* help, const char* fallback) {
    return quantity(path, "m", min, largest_size, help).by_default(fallback);
  };
  const auto corner = [](const char* path, const char* help) {
    return quantity(path, "m", -largest_size, largest_size, help).required();
  };
  const auto angle = [](const char* path, double most, const char* help) {
    return quantity(path, "deg", -most, most, help).by_default("0");
  };
  std::vector<Key> keys = {
      stage("coupling", {"coupling"}, "The stage whose two coils stand in the chamber, at each of its poses"),
      group("rod", "The rod antenna. Its foot is the chamber's origin, z points up, and y towards the harness")
          .implied(),
      size("rod.height", 0.01, "The antenna's length from its foot to its tip", "1 m"),
      quantity("rod.radius", "m", 1e-5, 0.1, "The antenna's radius, which is also the gap at its foot")
          .by_default("2 mm"),
      angle("rod.tilt", 60, "The antenna's angle from the vertical"),
      angle("rod.azimuth", 720, "The direction in which the antenna leans, from +x towards +y"),
      word("rod.current", {"uniform", "tapered"},
           "The rod's current in the magnetic paths. The thesis takes it as uniform. A real rod's tapers to 0 at the "
           "top, "
           "which lowers those paths by about 5 dB")
          .by_default("uniform"),
      group("harness", "The test harness, along x and centred on x = 0").implied(),
      size("harness.length", 0.01, "The length of the straight harness", "1.5 m"),
      size("harness.height", -largest_size, "The height of its centre line above the ground plane", "50 mm"),
      quantity("harness.radius", "m", 1e-5, 0.1, "The radius of the bundle, which counts as one conductor")
          .by_default("2 mm"),
      size("harness.distance", 0, "Its distance from the antenna's foot, along +y", "1 m"),
      corner("harness.points[][0]",
             "The x of a corner of the harness's route, which replaces length, height and distance"),
      corner("harness.points[][1]", "The y of that corner, away from the antenna"),
      corner("harness.points[][2]", "The z of that corner, above the ground plane"),
      boolean("harness.risers", "Whether both ends drop vertically to just above the ground plane").by_default("false"),
      quantity("harness.source_resistance", "ohm", 0, 1e9,
               "The resistance to ground at the device's end, +x or the first point; 0 if left out. With this or a "
               "termination, the harness has risers and is solved full-wave"),
      quantity("harness.termination", "ohm", 0, 1e12,
               "The resistance to ground at the far end, which is open if this is left out"),
      group("harness.termination", "A termination of a resistor, an inductor and a capacitor in series"),
      quantity("harness.termination.resistance", "ohm", 0, 1e12, "The series resistance of that termination")
          .by_default("0"),
      quantity("harness.termination.inductance", "H", 0, 1, "The series inductance of that termination")
          .by_default("0"),
      quantity("harness.termination.capacitance", "F", 1e-15, 1,
               "The series capacitor of that termination; none if left out"),
      group("table", "A finite grounded test table, in place of the infinite plane"),
      size("table.length", 0.1, "The table's length along the harness, in x", "2.5 m"),
      size("table.width", 0.1, "The table's width across the harness, in y", "1 m"),
      size("table.setback", 0, "The distance from the table's front edge to the harness", "0.1 m"),
      size("table.height", 0.05, "The height of the table's top above the metal floor", "0.9 m"),
      word("table.height", {"none"}, "The table stands in free space, without a floor"),
      word("table.counterpoise", {"bridged", "square", "none"},
           "The metal plate under the antenna; a bridged one reaches the table, and a square one does not")
          .by_default("bridged"),
      size("table.counterpoise_width", 0.1, "The counterpoise's width along x", "0.6 m"),
      group("preamplifier", "The antenna's preamplifier, whose input loads it").implied(),
      quantity("preamplifier.resistance", "ohm", 1, 1e15, "The resistance of the preamplifier's input")
          .by_default("100 kohm"),
      quantity("preamplifier.capacitance", "F", 0, 1e-6, "The capacitance in parallel with that resistance")
          .by_default("33 pF"),
      quantity("antenna_factor", "dB/m", -100, 100,
               "The field strength over the preamplifier's input voltage. Leave it out unless you must: the computed "
               "one goes with the computed couplings"),
      file("antenna_factor", "Table of frequency and antenna_factor"),
      file("site",
           "Table of frequency and level: this chamber's own long-wire measurement, for 110 dBuV. Its "
           "difference from the computed long wire is added to every field"),
      group("position", "Where the primary's centre stands in the chamber").implied(),
      size("position.x", -largest_size,
           "Its place along the harness; the default is 0.1 m beyond the device's end of the default harness",
           "0.85 m"),
      size("position.y", -largest_size, "Its distance from the antenna's foot, along +y", "1 m"),
      size("position.z", -largest_size, "Its height above the ground plane", "0.08 m"),
      angle("rotation", 720,
            "Turns both coils about the vertical through the primary's centre, anticlockwise from above. At 0 the "
            "primary's axis points along +y, and at 90 deg along -x"),
      angle("elevation", 720, "Raises the primary's axis above the horizontal; the secondary moves with it"),
      angle("roll", 720,
            "Turns both coils about the primary's axis, from the pose's x towards its y. At 0 the pose's x is level "
            "and its y points upwards"),
  };
  for (Key& added : given_keys()) keys.push_back(std::move(added));
  return keys;
}

bool is_terminated(const Settings& settings) {
  return settings.has("harness.source_resistance") || settings.has("harness.termination");
}

void check_chamber_keys(const Settings& settings) {
  exclude(settings, "given", {"table", "antenna_factor", "harness.source_resistance", "harness.termination"});
  if (settings.has("given") && settings.written("rod.current"))
    settings.refuse("rod.current", "it is for computed couplings, and `given` takes their place");
  if (is_terminated(settings) && settings.written("harness.risers") && !settings.boolean("harness.risers"))
    settings.refuse("harness.risers", "a source resistance or a termination joins the harness to the ground by risers");
  exclude(settings, "harness.points", {"harness.length", "harness.height", "harness.distance"});
  const std::size_t corners = settings.count("harness.points");
  if (settings.has("harness.points") && (corners < 2 || corners > most_corners))
    settings.refuse("harness.points", fmt::format("expected 2 to {} corners", most_corners));
}

std::string given_key(const Path& path) { return fmt::format("given.{}", path.name); }

ChamberFiles read_chamber_files(const Settings& settings) {
  const auto curve_of = [](LevelRows rows) { return LevelCurve{std::move(rows.frequency), std::move(rows.level)}; };
  ChamberFiles files;
  if (settings.has(antenna_factor_key(settings), Kind::file))
    files.antenna_factor = curve_of(read_once(settings.file(antenna_factor_key(settings)),
                                              [](const DataFile& file) { return read_antenna_factor(file); }));
  if (settings.has("site"))
    files.site =
        curve_of(read_once(settings.file("site"), [](const DataFile& file) { return read_field_levels(file); }));
  return files;
}

ChamberDescription describe_chamber(const Settings& settings, const ChamberFiles& files, const Point& point) {
  const auto value = [&](std::string_view path) { return settings.value(path, point); };
  const std::optional<double> factor = optional_value(settings, antenna_factor_key(settings), point);
  ChamberDescription description{
      .antenna = {.height = value("rod.height"),
                  .radius = value("rod.radius"),
                  .tilt = value("rod.tilt"),
                  .azimuth = value("rod.azimuth"),
                  .input_resistance = value("preamplifier.resistance"),
                  .input_capacitance = value("preamplifier.capacitance"),
                  .factor = factor ? LevelCurve::constant(*factor) : files.antenna_factor,
                  .has_tapered_current = settings.word("rod.current") == "tapered"},
      .harness = describe_harness(settings, point),
      .position = {value("position.x"), value("position.y"), value("position.z")},
      .orientation = {.rotation = value("rotation"), .elevation = value("elevation"), .roll = value("roll")},
      .site = files.site};
  if (settings.has("table")) description.test_table = describe_test_table(settings, point);
  if (settings.has("given")) description.given = describe_given(settings, point);
  return description;
}

}  // namespace spurcast
