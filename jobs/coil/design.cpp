#include "jobs/coil/design.hpp"

#include <fmt/format.h>

#include <cmath>

#include "jobs/planning.hpp"
#include "kernels/coil/analytic.hpp"
#include "kernels/coil/eddy.hpp"
#include "kernels/coil/winding.hpp"
#include "pipeline/formats/table.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

constexpr double largest = 5;

struct CoilFiles {
  std::vector<Turn> turns;
  MaterialTable permeability;
  MaterialTable permittivity;
  const Noise* noise = nullptr;
};

std::vector<Turn> read_turns(const DataFile& file) {
  const Table table(file, {{{"radius", "turn_radius"}, "m", 1e-6, largest},
                           {{"axial", "turn_axial"}, "m", -largest, largest},
                           {{"wire_radius"}, "m", 1e-6, 0.05},
                           {{"insulation"}, "m", 0, 0.05}});
  if (table.rows() > most_turns) table.refuse(most_turns, fmt::format("more than the limit of {} turns", most_turns));
  std::vector<Turn> turns;
  for (std::size_t i = 0; i < table.rows(); ++i) {
    const Turn& turn = turns.emplace_back(Turn{table.numbers("radius")[i], table.numbers("axial")[i],
                                               table.numbers("wire_radius")[i], table.numbers("insulation")[i]});
    if (turn.wire_radius + turn.insulation >= turn.radius) table.refuse(i, "the wire reaches the axis");
  }
  if (const auto pair = find_overlap(turns))
    table.refuse(pair->second, "this turn overlaps that of " + table.where(pair->first));
  return turns;
}

MaterialTable read_material(const DataFile& file, Column real) {
  Table table(file, {{{"frequency", "freq", "f"}, "Hz", 1, 1e10},
                     real,
                     {{"loss", "imaginary", "imag", "mu_imag", "permeability_imag", "mu''", "\u00B5''", "\u03BC''"},
                      "1",
                      0,
                      1e6,
                      false},
                     {{"loss_tangent", "tan_delta"}, "1", 0, 100, false}});
  table.sort_by("frequency");
  MaterialTable material{table.numbers("frequency"), table.numbers(real.names[0]), std::vector<double>(table.rows())};
  for (std::size_t i = 0; i < table.rows(); ++i) {
    if (table.has("loss_tangent")) material.loss[i] = table.numbers("loss_tangent")[i] * material.real[i];
    if (table.has("loss")) material.loss[i] = table.numbers("loss")[i];
  }
  return material;
}

Winding winding_at(const Stage& coil, const Point& point) {
  const auto at = [&](std::string_view path) { return coil.number(path).at(point); };
  Winding winding{at("winding.bobbin_diameter"), at("winding.length"), at("winding.pitch"),
                  static_cast<int>(at("winding.turns_per_layer")), static_cast<int>(at("winding.turns"))};
  if (coil.has("wire.gauge")) {
    const std::string& build = coil.word("wire.build");
    winding.wire = awg_wire(std::stoi(coil.word("wire.gauge").substr(3)), build == "single"  ? 1
                                                                          : build == "heavy" ? 2
                                                                                             : 3);
  } else {
    winding.wire.radius.typical = at("wire.radius");
    winding.wire.insulation.typical = at("wire.insulation");
  }
  return winding;
}

void check_rod_fits(const Rod& rod, double inner_radius, double nearest_axial) {
  if (inner_radius >= rod.radius * (1 - 1e-5) || nearest_axial >= rod.length / 2) return;
  throw std::invalid_argument(
      fmt::format("the core does not fit: its diameter is {:.5g} mm, and the winding leaves {:.5g} mm",
                  2e3 * rod.radius, 2e3 * inner_radius));
}

// All that can be told without winding.
void check_shape(const Stage& coil, const Point& point) {
  const std::optional<Rod> rod = coil_rod(coil, point);
  if (coil.has("winding")) {
    const Winding winding = winding_at(coil, point);
    check_fit(winding);
    if (rod) check_rod_fits(*rod, winding.bobbin_diameter / 2, 0);
  }
  if (const auto section = coil_section(coil, point)) {
    if (section->height > 2 * section->radius)
      throw std::invalid_argument("the section reaches past the axis: its height is more than twice its mean radius");
    if (rod) check_rod_fits(*rod, section->radius - section->height / 2, 0);
  }
  if (!rod) return;
  for (const Turn& turn : coil.kept<CoilFiles>()->turns) {
    check_rod_fits(*rod, turn.radius - turn.wire_radius - turn.insulation, std::abs(turn.axial) - turn.wire_radius);
  }
  if (coil.word("method") == "analytic") ferrite_factor(*rod, coil_section(coil, point).value_or(Ring{1, 0, 0, 1}), 1);
}

}  // namespace

std::vector<Key> coil_keys() {
  using namespace key;
  std::vector<std::string> gauges;
  for (int gauge = thickest_gauge; gauge <= thinnest_gauge; ++gauge) gauges.push_back(fmt::format("AWG{}", gauge));
  return {
      word("method", {"field", "analytic"}, "The field solver, or the thesis's closed forms").by_default("field"),
      group("winding", "Layers wound back and forth, each in the grooves of the last"),
      quantity("winding.bobbin_diameter", "m", 1e-5, largest, "Diameter under the first layer").required(),
      quantity("winding.length", "m", 1e-6, largest, "Room between the bobbin's walls").required(),
      quantity("winding.pitch", "m", 1e-6, largest, "Distance between the centres of a layer's turns").required(),
      integer("winding.turns_per_layer", 1, most_turns, "Turns in a full layer").required(),
      integer("winding.turns", 1, most_turns, "Turns in all").required(),
      group("winding.disorder", "Winds each sample anew; needs `samples`"),
      quantity("winding.disorder.axial", "m", 0, 0.05, "Each turn moves along by up to this, either way")
          .by_default("0"),
      quantity("winding.disorder.radial", "m", 0, 0.05, "Each turn lifts by up to this").by_default("0"),
      quantity("winding.disorder.first_layer_axial", "m", 0, 0.05, "In place of `axial` for the first layer"),
      boolean("winding.disorder.wire_tolerances", "Draw each turn's radius and enamel within the gauge's limits")
          .by_default("false"),
      file("turns_file", "Table of radius, axial, wire_radius and insulation, in winding order"),
      group("section", "A ring of uniform current, which is enough for coupling"),
      quantity("section.radius", "m", 1e-6, largest, "Mean radius").required(),
      quantity("section.height", "m", 0, largest, "Radial build").by_default("0"),
      quantity("section.length", "m", 0, largest, "Length along the axis").by_default("0"),
      quantity("section.turns", "1", 1e-3, 1e7, "Turns").required(),
      group("wire", "A gauge, or a radius and insulation; and the materials").implied(),
      word("wire.gauge", gauges, "Size by NEMA MW 1000"),
      word("wire.build", {"single", "heavy", "triple"}, "The gauge's enamel").by_default("single"),
      quantity("wire.radius", "m", 1e-6, 0.05, "Radius of the conductor"),
      quantity("wire.insulation", "m", 0, 0.05, "Thickness of the enamel"),
      quantity("wire.conductivity", "S/m", 1e4, 1e10, "Of the conductor").by_default("5.8e7"),
      quantity("wire.permittivity", "1", 1, 100, "Of the enamel, relative").by_default("2.2"),
      file("wire.permittivity", "Table of frequency, permittivity and, optionally, loss_tangent"),
      quantity("wire.loss_tangent", "1", 0, 1, "Of the enamel, which gives R_p").by_default("0"),
      group("core", "A rod, centred on the winding"),
      quantity("core.diameter", "m", 1e-5, largest, "Of the rod").required(),
      quantity("core.length", "m", 1e-5, largest, "Of the rod").required(),
      quantity("core.permeability", "1", 1, 1e6, "Relative, constant and lossless"),
      word("core.material", {"3C90"}, "A built-in complex permeability"),
      file("core.file", "Table of frequency, permeability (its real part) and loss (its imaginary part)"),
      quantity("core.distortion", "1/T", 0, 1e3,
               "Third harmonic over fundamental in the closed material, for each tesla")
          .by_default("1.4"),
      quantity("core.calibration", "1", 0.01, 100, "Multiplies the ferrite factor, equation (37)")
          .by_default("1")
          .when("method", {"analytic"}),
      group("core.steinmetz", "Core loss k f^a B^b in W/m3, in place of the loss tangent").when("method", {"analytic"}),
      quantity("core.steinmetz.k", "1", 0, 1e12, "With f in Hz and B in T").required(),
      quantity("core.steinmetz.a", "1", 0.5, 4, "Exponent of the frequency").required(),
      quantity("core.steinmetz.b", "1", 1, 4, "Exponent of the peak flux density").required(),
      quantity("core.steinmetz.current", "A", 1e-9, 1e3, "Peak current at which the loss is taken").required(),
      group("lumped", "Measured values, in place of computed ones; enough for link"),
      quantity("lumped.inductance", "H", 1e-12, 100, "Series inductance"),
      quantity("lumped.resistance", "ohm", 0, 1e7, "Series resistance"),
      quantity("lumped.capacitance", "F", 0, 1e-4, "Across the coil"),
      quantity("lumped.parallel_resistance", "ohm", 1e-3, 1e18, "Across the coil"),
      file("lumped.file", "An impedance sweep, to which those four are fitted"),
      quantity("frequencies[]", "Hz", 1, 1e8, "Where to report").by_default("[1e3, 125e3, 375e3, 1e6, 1.8e6]").fixed(),
  };
}

void check_coil_design(Stage& coil) {
  const std::string_view shape = one_of(coil, {"winding", "turns_file", "section"}, !coil.has("lumped"));
  if (shape == "winding") {
    one_of(coil, {"wire.gauge", "wire.radius"}, true);
    exclude(coil, "wire.gauge", {"wire.insulation"});
    exclude(coil, "wire.radius", {"wire.build"});
    if (coil.has("wire.radius") && !coil.has("wire.insulation"))
      coil.refuse("wire.insulation", "missing; a wire with a radius needs it too");
  }
  exclude(coil, "turns_file", {"wire.gauge", "wire.build", "wire.radius", "wire.insulation"});
  if (shape.empty() && coil.has("core")) coil.refuse("core", "a core needs a winding, turns_file or section");
  if (shape.empty() && !coil.has("lumped.file") && !coil.has("lumped.inductance"))
    coil.refuse("lumped.inductance", "missing; a coil without geometry needs it");
  if (coil.has("core")) one_of(coil, {"core.permeability", "core.material", "core.file"}, true);

  CoilFiles files;
  if (shape == "turns_file") files.turns = read_turns(coil.file("turns_file"));
  if (coil.has("core.material")) files.permeability = ferrite_3c90();
  if (coil.has("core.file")) {
    files.permeability = read_material(
        coil.file("core.file"),
        {{"permeability", "real", "mu_real", "permeability_real", "mu'", "\u00B5'", "\u03BC'"}, "1", 0, 1e6});
    if (files.permeability.real[0] <= 1)
      coil.refuse("core.file", "the permeability at the lowest frequency must be above 1");
  }
  if (coil.has("wire.permittivity", Kind::file)) {
    if (coil.written("wire.loss_tangent"))
      coil.refuse("wire.loss_tangent", "give the loss tangent as a column of the permittivity's table");
    files.permittivity = read_material(coil.file("wire.permittivity"), {{"permittivity"}, "1", 1, 100});
  }
  if (coil.has("winding.disorder")) {
    if (coil.boolean("winding.disorder.wire_tolerances") && !coil.has("wire.gauge")) {
      coil.refuse("winding.disorder.wire_tolerances",
                  "only a wire.gauge has limits; give wire.radius a tolerance instead");
    }
    files.noise = &coil.add_noise("winding.disorder");
  }
  coil.keep(std::move(files));
  check_points(coil, shape, axes_of(coil, {"winding", "section", "wire", "core"}),
               [&](const Point& point) { check_shape(coil, point); });
}

std::optional<Ring> coil_section(const Stage& coil, const Point& point) {
  if (!coil.has("section")) return {};
  const auto at = [&](std::string_view path) { return coil.number(path).at(point); };
  return Ring{at("section.radius"), 0, at("section.height"), at("section.length"), at("section.turns")};
}

std::optional<Rod> coil_rod(const Stage& coil, const Point& point) {
  if (!coil.has("core")) return {};
  return Rod{coil.number("core.diameter").at(point) / 2, coil.number("core.length").at(point)};
}

MaterialTable core_permeability(const Stage& coil, const Point& point) {
  if (!coil.has("core.permeability")) return coil.kept<CoilFiles>()->permeability;
  return {{1}, {coil.number("core.permeability").at(point)}, {0}};
}

MaterialTable enamel_permittivity(const Stage& coil, const Point& point) {
  if (coil.has("wire.permittivity", Kind::file)) return coil.kept<CoilFiles>()->permittivity;
  const double permittivity = coil.number("wire.permittivity").at(point);
  return {{1}, {permittivity}, {permittivity * coil.number("wire.loss_tangent").at(point)}};
}

void warn_of_short_tables(Stage& user, std::string_view path, const Stage& coil, double highest) {
  const auto check = [&](const MaterialTable& table, const char* what) {
    if (table.frequency.size() < 2 || table.frequency.back() >= highest) return;
    user.warn(path,
              fmt::format("the {} of coil {} is known up to {}, and is held at that value up to {}", what, coil.name(),
                          format_quantity(table.frequency.back(), "Hz"), format_quantity(highest, "Hz")));
  };
  check(coil.kept<CoilFiles>()->permeability, "permeability");
  check(coil.kept<CoilFiles>()->permittivity, "permittivity");
}

CoilSources coil_shape(const Stage& coil, const Point& point) {
  check_shape(coil, point);
  const CoilFiles& files = *coil.kept<CoilFiles>();
  CoilSources shape{files.turns, coil_section(coil, point), coil_rod(coil, point)};
  if (!coil.has("winding")) return shape;
  Disorder disorder;
  if (files.noise != nullptr) {
    const double axial = coil.number("winding.disorder.axial").at(point);
    disorder = {axial, number_or(coil, "winding.disorder.first_layer_axial", point, axial),
                coil.number("winding.disorder.radial").at(point), coil.boolean("winding.disorder.wire_tolerances"),
                [stream = files.noise->at(point)]() mutable { return stream.uniform(); }};
  }
  shape.turns = wind(winding_at(coil, point), disorder);
  return shape;
}

}  // namespace spurcast
