#include "jobs/chamber/setup.hpp"

#include <fmt/format.h>

#include "jobs/coil/design.hpp"
#include "jobs/coil/record.hpp"
#include "jobs/coupling/poses.hpp"
#include "jobs/planning.hpp"
#include "pipeline/formats/instrument_files.hpp"
#include "pipeline/formats/table.hpp"

namespace spurcast {
namespace {

// Some pose of the key must be free. The others are marked when they run.
void check_coils(const Stage& chamber) {
  const Stage& coupling = chamber.input("coupling");
  const Axes poses = axes_of(coupling, {"pose"}).empty()
                         ? coupling.axes().without(axes_of(coupling, {"primary", "secondary", "accuracy"}))
                         : axes_of(coupling, {"pose"});
  Axes others = chamber.axes().without(poses);
  if (const AxisRef sample = chamber.axes().find("sample")) others.add(sample);
  Cached<Body> primary, secondary;
  check_points(chamber, "position", others, [&](const Point& point) {
    const auto body = [&](Cached<Body>& cached, const Stage& coil) -> const Body& {
      return cached.get(coil.axes().flat(point), [&] { return Body(coil_shape(coil, point)); });
    };
    const ChamberLayout layout = layout_at(chamber, point);
    const Placement placement = placement_at(chamber, point);
    if (const char* obstacle = layout.obstacle(body(primary, coupling.input("primary")), placement.place({}))) {
      throw std::invalid_argument(fmt::format("the primary coil touches {}", obstacle));
    }
    const char* obstacle = nullptr;
    for (std::uint64_t pose = 0; pose < poses.points(); ++pose) {
      obstacle = layout.obstacle(body(secondary, coupling.input("secondary")),
                                 placement.place(pose_at(coupling, poses.point(pose, point))));
      if (obstacle == nullptr) return;
    }
    throw std::invalid_argument(fmt::format("in every pose the secondary coil touches {}", obstacle));
  });
}

}  // namespace

std::vector<Key> chamber_keys() {
  using namespace key;
  const auto size = [](const char* path, double min, const char* help, const char* fallback) {
    return quantity(path, "m", min, 20, help).by_default(fallback);
  };
  const auto angle = [](const char* path, double most, const char* help) {
    return quantity(path, "deg", -most, most, help).by_default("0");
  };
  std::vector<Key> keys = {
      stage("coupling", {"coupling"}, "Its two coils stand in the chamber"),
      group("rod", "The antenna, which stands on the origin").implied(),
      size("rod.height", 0.01, "Its length", "1 m"),
      quantity("rod.radius", "m", 1e-5, 0.1, "Also its feed gap").by_default("2 mm"),
      angle("rod.tilt", 60, "From the vertical"),
      angle("rod.azimuth", 720, "Of the tilt, from x towards y"),
      group("harness", "Along x, centred on x = 0").implied(),
      size("harness.length", 0.01, "Of the straight harness", "1.5 m"),
      size("harness.height", -20, "Of its centre line", "50 mm"),
      quantity("harness.radius", "m", 1e-5, 0.1, "Of the bundle").by_default("2 mm"),
      size("harness.distance", 0, "Its y", "1 m"),
      quantity("harness.points[][0]", "m", -20, 20, "x of a polyline's corner, in place of length, height and distance")
          .required(),
      quantity("harness.points[][1]", "m", -20, 20, "y of that corner").required(),
      quantity("harness.points[][2]", "m", -20, 20, "z of that corner").required(),
      boolean("harness.risers", "Both ends drop to just above the ground").by_default("false"),
      group("table", "A finite grounded table, in place of the infinite plane"),
      size("table.length", 0.1, "Along x", "2.5 m"),
      size("table.width", 0.1, "Along y", "1 m"),
      size("table.setback", 0, "From its front edge to the harness", "0.1 m"),
      size("table.height", 0.05, "Above the metal floor", "0.9 m"),
      word("table.height", {"none"}, "No floor"),
      word("table.counterpoise", {"bridged", "square", "none"}, "Under the rod; a bridged one reaches the table")
          .by_default("bridged"),
      size("table.counterpoise_width", 0.1, "Its width", "0.6 m"),
      group("preamplifier", "The rod's load").implied(),
      quantity("preamplifier.resistance", "ohm", 1, 1e15, "In parallel").by_default("100 kohm"),
      quantity("preamplifier.capacitance", "F", 0, 1e-6, "In parallel").by_default("33 pF"),
      quantity("antenna_factor", "dB/m", -100, 100, "In place of the computed one"),
      file("antenna_factor", "Table of frequency and antenna_factor"),
      group("position", "The primary's centre").implied(),
      size("position.x", -20, "Along the harness", "0.85 m"),
      size("position.y", -20, "Away from the rod", "1 m"),
      size("position.z", -20, "Above the ground", "0.08 m"),
      angle("rotation", 720, "About the vertical: the primary's axis is (-sin, cos, 0)"),
      angle("elevation", 720, "Raises that axis"),
      angle("roll", 720, "About that axis"),
      group("given", "Couplings from a measurement or another solver, in place of the computed ones"),
  };
  for (const std::string_view name : path_results) {
    const bool mutual = name.ends_with("mutual");
    keys.push_back(quantity(fmt::format("given.{}", name), mutual ? "H" : "F", mutual ? -1e-3 : 0, mutual ? 1e-3 : 1e-9,
                            "To the rod")
                       .by_default("0"));
  }
  keys.insert(
      keys.end(),
      {quantity("given.rod_capacitance", "F", 1e-14, 1e-8, "By default equation (118)"),
       quantity("given.rod_inductance", "H", 0, 1e-3, "By default equation (117)"),
       quantity("given.antenna_factor", "dB/m", -100, 100, "The one that goes with these couplings").by_default("10"),
       file("given.antenna_factor", "Table of frequency and antenna_factor")});
  return keys;
}

LevelCurve read_level_curve(const Stage& stage, std::string_view path, const std::string& unit) {
  if (unit == "dBuV" && is_receiver_export(stage.file(path))) {
    const ReceiverTrace trace = read_receiver_trace(stage.file(path));
    if (trace.unit != unit) stage.refuse(path, "expected a trace in dBuV, found one in " + trace.unit);
    return {trace.frequency, trace.level};
  }
  Table table(stage.file(path),
              {{{"frequency", "freq", "f"}, "Hz", 1, 1e11},
               {{"level", "antenna_factor", "af", "factor", "magnitude", "voltage", "current"}, unit, -300, 300}});
  if (table.rows() < 2) table.refuse(0, "this is the only row; give a constant level as a number");
  table.sort_by("frequency");
  return {table.numbers("frequency"), table.numbers("level")};
}

void check_chamber(Stage& chamber) {
  exclude(chamber, "given", {"table", "antenna_factor"});
  exclude(chamber, "harness.points", {"harness.length", "harness.height", "harness.distance"});
  if (chamber.has("harness.points") && (chamber.count("harness.points") < 2 || chamber.count("harness.points") > 200))
    chamber.refuse("harness.points", "expected 2 to 200 corners");
  for (const char* path : {"antenna_factor", "given.antenna_factor"}) {
    if (chamber.has(path, Kind::file)) chamber.keep(read_level_curve(chamber, path, "dB/m"));
  }
  check_points(chamber, "", layout_axes(chamber), [&](const Point& point) { layout_at(chamber, point).check(); });
  if (!chamber.has("coupling") || chamber.has("given")) return;
  check_coils(chamber);
  for (const char* side : {"primary", "secondary"}) {
    const Stage& coil = chamber.input("coupling").input(side);
    if (coil.has("section") && coil.number("section.height").highest == 0 &&
        coil.number("section.length").highest == 0) {
      chamber.warn("coupling", fmt::format("coil {} is a filament, which has no capacitance, so its voltage radiates "
                                           "nothing; give its section a height and a length",
                                           coil.name()));
    }
  }
}

Axes layout_axes(const Stage& chamber) { return axes_of(chamber, {"rod", "harness", "table"}); }

Axes antenna_axes(const Stage& chamber) {
  return axes_of(chamber, {"rod", "harness", "table", "preamplifier", "antenna_factor", "given"});
}

ChamberLayout layout_at(const Stage& chamber, const Point& point) {
  const auto at = [&](std::string_view path) { return chamber.number(path).at(point); };
  ChamberLayout layout{at("rod.height") * direction(at("rod.tilt"), at("rod.azimuth")),
                       at("rod.radius"),
                       {{}, at("harness.radius")},
                       {}};
  std::vector<Vector3>& path = layout.harness.path;
  for (std::size_t i = 0; i < chamber.count("harness.points"); ++i) {
    const std::string corner = fmt::format("harness.points.{}.", i);
    path.push_back({at(corner + "0"), at(corner + "1"), at(corner + "2")});
  }
  for (const double side : {-0.5, 0.5}) {
    if (!chamber.has("harness.points"))
      path.push_back({side * at("harness.length"), at("harness.distance"), at("harness.height")});
  }
  if (chamber.boolean("harness.risers")) {
    path.insert(path.begin(), {path.front().x, path.front().y, 2 * layout.harness.radius});
    path.push_back({path.back().x, path.back().y, 2 * layout.harness.radius});
  }
  if (!chamber.has("table")) return layout;
  const std::string& kind = chamber.word("table.counterpoise");
  layout.table = {at("table.length"),
                  at("table.width"),
                  at("table.setback"),
                  chamber.has("table.height", Kind::word) ? std::nullopt : std::optional(at("table.height")),
                  kind == "bridged"  ? Counterpoise::bridged
                  : kind == "square" ? Counterpoise::square
                                     : Counterpoise::none,
                  at("table.counterpoise_width")};
  return layout;
}

Vector3 position_at(const Stage& chamber, const Point& point) {
  return {chamber.number("position.x").at(point), chamber.number("position.y").at(point),
          chamber.number("position.z").at(point)};
}

Placement placement_at(const Stage& chamber, const Point& point) {
  return {position_at(chamber, point), chamber.number("rotation").at(point), chamber.number("elevation").at(point),
          chamber.number("roll").at(point)};
}

const Chamber& ChamberParts::chamber(const Point& point) {
  return chamber_.get(layout_axes(stage_).flat(point), [&] { return Chamber(layout_at(stage_, point)); });
}

const Radiator& ChamberParts::radiator(int side, const Point& point) {
  const Stage& coil = stage_.input("coupling").input(side == 0 ? "primary" : "secondary");
  return radiators_[side].get(coil.axes().flat(point), [&] { return Radiator(read_coil_sources(coil, point)); });
}

Antenna antenna_at(const Stage& chamber, const Point& point) {
  const auto at = [&](std::string_view path) { return chamber.number(path).at(point); };
  Antenna antenna{
      chamber.read_value("rod_capacitance", point),
      number_or(chamber, "given.rod_inductance", point, thin_rod_inductance(at("rod.height"), at("rod.radius"))),
      chamber.read_value("effective_height", point),
      at("preamplifier.resistance"),
      at("preamplifier.capacitance"),
      {},
      chamber.has("given")};
  if (const LevelCurve* table = chamber.kept<LevelCurve>()) antenna.calibration = *table;
  for (const char* path : {"antenna_factor", "given.antenna_factor"}) {
    if (chamber.has(path, Kind::quantity)) antenna.calibration = {{1}, {at(path)}};
  }
  return antenna;
}

}  // namespace spurcast
