#include "jobs/coil/keys.hpp"

#include <fmt/format.h>

#include "jobs/coil/resonances.hpp"
#include "jobs/planning.hpp"
#include "kernels/coil/eddy.hpp"
#include "models/coil/mounting.hpp"
#include "models/coil/shape.hpp"
#include "pipeline/formats/geometry_files.hpp"
#include "pipeline/formats/material_file.hpp"

namespace spurcast {
namespace {

constexpr double largest = 5;  // metres
constexpr std::string_view gauge_prefix = "AWG";

void refuse_unsolved_mounting(const Settings& settings, std::string_view shape) {
  exclude(settings, "wire.litz", {"wire.gauge", "section"});
  for (const std::string_view path : {"bodies", "wire.litz", "core.offset"}) {
    if (path == "bodies" ? settings.count(path) == 0 : !settings.has(path)) continue;
    if (shape.empty()) settings.refuse(path, "this needs a winding, spiral, turns_file or section");
    if (settings.word("method") != "field")
      settings.refuse(path, "the closed forms leave this out; use 'method: field'");
  }
}

// A measured value takes the place of the computed one, and so of all that acts on that.
void warn_of_hidden_keys(StagePlan& plan, std::string_view shape) {
  const Settings& settings = plan.settings();
  const bool has_given_resistance = settings.has("lumped.resistance") || settings.has("lumped.file");
  if (settings.has("temperature") && (has_given_resistance || shape == "section" || shape.empty()))
    plan.warn("temperature", "this acts on a resistance that is computed from the wire, and not on one under lumped");
  if (settings.count("bodies") > 0 && (has_given_resistance || settings.has("lumped.inductance")))
    plan.warn("bodies", "the values under lumped are taken as measured with these bodies in place");
}

// Returns the key that gives the coil its shape, or "".
std::string_view refuse_contradictions(const Settings& settings) {
  const std::string_view shape =
      one_of(settings, {"winding", "spiral", "turns_file", "section"}, !settings.has("lumped"));
  refuse_unsolved_mounting(settings, shape);
  if (shape == "winding" || shape == "spiral") {
    one_of(settings, {"wire.gauge", "wire.radius"}, true);
    exclude(settings, "wire.gauge", {"wire.insulation"});
    exclude(settings, "wire.radius", {"wire.build"});
    if (settings.has("wire.radius") && !settings.has("wire.insulation"))
      settings.refuse("wire.insulation", "missing; a wire with a radius needs it too");
  }
  exclude(settings, "turns_file", {"wire.gauge", "wire.build", "wire.radius", "wire.insulation"});
  if (shape.empty() && settings.has("core")) settings.refuse("core", "a core needs a winding, turns_file or section");
  for (const std::string_view edge : {"lumped.from", "lumped.to"}) {
    if (settings.has(edge) && !settings.has("lumped.file"))
      settings.refuse(edge, "this key chooses the part of lumped.file to fit, and there is no lumped.file");
  }
  if (shape.empty() && !settings.has("lumped.file") && !settings.has("lumped.inductance"))
    settings.refuse("lumped.inductance", "missing; a coil without geometry needs it");
  if (settings.has("core")) one_of(settings, {"core.permeability", "core.material", "core.file"}, true);
  if (settings.has("wire.permittivity", Kind::file) && settings.written("wire.loss_tangent"))
    settings.refuse("wire.loss_tangent", "give the loss tangent as a column of the permittivity's table");
  if (settings.has("winding.disorder") && settings.boolean("winding.disorder.wire_tolerances") &&
      !settings.has("wire.gauge")) {
    settings.refuse("winding.disorder.wire_tolerances",
                    "only a wire.gauge has limits; give wire.radius a tolerance instead");
  }
  if (settings.count("frequencies") == 0) settings.refuse("frequencies", "expected one or more frequencies");
  return shape;
}

std::vector<Turn> read_turns(const Settings& settings) {
  const DataFile& file = settings.file("turns_file");
  const std::vector<TurnRow> rows = read_turn_rows(file, most_turns);
  std::vector<Turn> turns;
  for (const TurnRow& row : rows) {
    turns.push_back({row.radius, row.axial, row.wire_radius, row.insulation});
    if (turns.back().outer_radius() >= row.radius)
      settings.refuse("turns_file", fmt::format("{}, {}: the wire reaches the axis", file.name, row.where));
  }
  if (const auto pair = find_overlap(turns)) {
    settings.refuse("turns_file", fmt::format("{}, {}: this turn overlaps that of {}", file.name,
                                              rows[pair->second].where, rows[pair->first].where));
  }
  return turns;
}

MaterialTable material_table(MaterialRows rows) {
  return {std::move(rows.frequency), std::move(rows.real), std::move(rows.loss)};
}

// A table of one row holds at every frequency.
MaterialTable constant_material(double real, double loss) { return {{1}, {real}, {loss}}; }

Wire wire_at(const Settings& settings, const Point& point) {
  if (!settings.has("wire.gauge")) {
    Wire wire;
    wire.radius.typical = settings.value("wire.radius", point);
    wire.insulation.typical = settings.value("wire.insulation", point);
    return wire;
  }
  EnamelBuild build = EnamelBuild::single;
  if (settings.word("wire.build") == "heavy") build = EnamelBuild::heavy;
  if (settings.word("wire.build") == "triple") build = EnamelBuild::triple;
  return awg_wire(std::stoi(settings.word("wire.gauge").substr(gauge_prefix.size())), build);
}

Winding winding_at(const Settings& settings, const Point& point) {
  return {.bobbin_diameter = settings.value("winding.bobbin_diameter", point),
          .length = settings.value("winding.length", point),
          .pitch = settings.value("winding.pitch", point),
          .turns_per_layer = static_cast<int>(settings.value("winding.turns_per_layer", point)),
          .turns = static_cast<int>(settings.value("winding.turns", point)),
          .wire = wire_at(settings, point)};
}

Spiral spiral_at(const Settings& settings, const Point& point) {
  return {.inner_diameter = settings.value("spiral.inner_diameter", point),
          .pitch = settings.value("spiral.pitch", point),
          .turns = static_cast<int>(settings.value("spiral.turns", point)),
          .layers = static_cast<int>(settings.value("spiral.layers", point)),
          .wire = wire_at(settings, point)};
}

Disorder disorder_at(const Settings& settings, const Noise& noise, const Point& point) {
  const double axial = settings.value("winding.disorder.axial", point);
  return {.axial = axial,
          .first_layer_axial = settings.value_or("winding.disorder.first_layer_axial", point, axial),
          .radial = settings.value("winding.disorder.radial", point),
          .wire_tolerances = settings.boolean("winding.disorder.wire_tolerances"),
          .uniform = [stream = noise.at(point)]() mutable { return stream.uniform(); }};
}

Ring section_at(const Settings& settings, const Point& point) {
  return {.radius = settings.value("section.radius", point),
          .height = settings.value("section.height", point),
          .length = settings.value("section.length", point),
          .turns = settings.value("section.turns", point)};
}

CoreDescription core_at(const Settings& settings, const MaterialTable& table, const Point& point) {
  CoreDescription core;
  core.shape = {settings.value("core.diameter", point) / 2, settings.value("core.length", point),
                settings.value_or("core.offset", point, 0)};
  core.permeability = table.empty() ? constant_material(settings.value("core.permeability", point), 0) : table;
  core.distortion = settings.value("core.distortion", point);
  core.calibration = settings.value_or("core.calibration", point, 1);
  if (settings.has("core.steinmetz")) {
    core.steinmetz = {.coefficient = settings.value("core.steinmetz.k", point),
                      .frequency_exponent = settings.value("core.steinmetz.a", point),
                      .flux_exponent = settings.value("core.steinmetz.b", point),
                      .current = settings.value("core.steinmetz.current", point)};
  }
  return core;
}

GivenValues given_at(const Settings& settings, const Point& point) {
  const auto given = [&](std::string_view path) {
    return settings.has(path) ? std::optional(settings.value(path, point)) : std::nullopt;
  };
  return {.inductance = given("lumped.inductance"),
          .resistance = given("lumped.resistance"),
          .capacitance = given("lumped.capacitance"),
          .parallel_resistance = given("lumped.parallel_resistance")};
}

}  // namespace

std::vector<Key> coil_keys() {
  using namespace key;
  std::vector<std::string> gauges;
  for (int gauge = thickest_gauge; gauge <= thinnest_gauge; ++gauge)
    gauges.push_back(fmt::format("{}{}", gauge_prefix, gauge));
  std::vector<Key> keys = {
      word("method", {"field", "analytic"},
           "How R, L and C are found: by the field solver, or by quick closed forms that hold for close-wound layers "
           "only")
          .by_default("field"),
      group("winding", "Layers wound back and forth, each in the grooves of the last"),
      quantity("winding.bobbin_diameter", "m", 1e-5, largest,
               "The bobbin's outer diameter, on which the first layer lies")
          .required(),
      quantity("winding.length", "m", 1e-6, largest, "The room between the bobbin's walls, along the coil's axis")
          .required(),
      quantity("winding.pitch", "m", 1e-6, largest, "Distance between the centres of a layer's turns").required(),
      integer("winding.turns_per_layer", 1, most_turns, "The number of turns in a full layer").required(),
      integer("winding.turns", 1, most_turns, "The number of turns in all layers together").required(),
      group("winding.disorder",
            "Random misplacement of the turns, drawn anew for each sample; the study needs `samples`"),
      quantity("winding.disorder.axial", "m", 0, 0.05, "The furthest that a turn slides along the axis, either way")
          .by_default("0"),
      quantity("winding.disorder.radial", "m", 0, 0.05, "The furthest that a turn lifts off the layer below it")
          .by_default("0"),
      quantity("winding.disorder.first_layer_axial", "m", 0, 0.05,
               "The furthest that a turn of the first layer slides; as `axial` if left out"),
      boolean("winding.disorder.wire_tolerances", "Draw each turn's radius and enamel within the gauge's limits")
          .by_default("false"),
      group("spiral",
            "A flat winding, centred on the coil's origin; its layers touch, and run outwards and inwards alternately"),
      quantity("spiral.inner_diameter", "m", 1e-5, largest, "The diameter of the hole inside the first turn")
          .required(),
      quantity("spiral.pitch", "m", 1e-6, largest, "Distance between the centres of a layer's turns").required(),
      integer("spiral.turns", 1, most_turns, "The number of turns in each layer").required(),
      integer("spiral.layers", 1, 100, "The number of layers, which are in series").by_default("1"),
      file("turns_file",
           "A table with a row for each turn, in winding order: radius, axial, wire_radius and insulation"),
      group("section",
            "The winding as one ring of uniform current. That is enough for coupling; a link also needs values under "
            "`lumped`"),
      quantity("section.radius", "m", 1e-6, largest, "The radius to the middle of the winding's cross-section")
          .required(),
      quantity("section.height", "m", 0, largest, "The winding's thickness from its inner to its outer radius")
          .by_default("0"),
      quantity("section.length", "m", 0, largest, "The winding's length along the axis").by_default("0"),
      quantity("section.turns", "1", 1e-3, 1e7, "The number of turns, which need not be whole").required(),
      group("wire", "The wire's size, as a gauge or as a radius and insulation, and its materials").implied(),
      word("wire.gauge", gauges,
           "The American wire gauge, which sets the copper's radius and the enamel's thickness by NEMA MW 1000"),
      word("wire.build", {"single", "heavy", "triple"}, "The grade of the enamel's thickness, for a gauge")
          .by_default("single"),
      quantity("wire.radius", "m", 1e-6, 0.05, "The radius of the bare conductor, in place of a gauge"),
      quantity("wire.insulation", "m", 0, 0.05, "The thickness of the enamel, which a wire with a radius needs"),
      quantity("wire.conductivity", "S/m", 1e4, 1e10,
               "The conductor's conductivity at 20 degC; the default is copper's")
          .by_default("5.8e7"),
      group("wire.litz", "Twisted, insulated strands; the wire's radius, also in a turns_file, is then the bundle's"),
      integer("wire.litz.strands", 1, 1e7, "The number of strands in the bundle").required(),
      quantity("wire.litz.strand_diameter", "m", 1e-7, 0.01, "The diameter of each strand's copper").required(),
      quantity("temperature", "degC", -200, 400,
               "The wire's temperature, which changes its resistance as it does copper's; 20 degC if left out"),
      quantity("wire.permittivity", "1", 1, 100,
               "The enamel's relative permittivity, on which the self-capacitance depends")
          .by_default("2.2"),
      file("wire.permittivity", "The enamel's table of frequency, permittivity and, optionally, loss_tangent"),
      quantity("wire.loss_tangent", "1", 0, 1,
               "The enamel's dielectric loss tangent, which acts as a resistance across the coil")
          .by_default("0"),
      group("core", "A ferrite rod on the coil's axis; give its permeability, material or file"),
      quantity("core.diameter", "m", 1e-5, largest, "The diameter of the ferrite rod").required(),
      quantity("core.length", "m", 1e-5, largest, "The length of the ferrite rod").required(),
      quantity("core.offset", "m", -largest, largest,
               "How far the core's centre lies from the winding's, along the coil's axis; 0 if left out"),
      quantity("core.permeability", "1", 1, 1e6,
               "The core material's relative permeability, taken as lossless and the same at every frequency"),
      word("core.material", {"3C90"}, "A built-in ferrite, with its maker's permeability and loss over frequency"),
      file("core.file", "Table of frequency, permeability (its real part) and loss (its imaginary part)"),
      quantity("core.distortion", "1/T", 0, 1e3,
               "The material's third harmonic over its fundamental in a closed core, for each tesla. It only sets the "
               "flag core_driven_hard")
          .by_default("1.4"),
      quantity("core.calibration", "1", 0.01, 100, "Multiplies the rod's gain in L and M, to match a measured part")
          .by_default("1")
          .when("method", {"analytic"}),
      group("core.steinmetz", "Core loss k f^a B^b in W/m3, in place of the loss tangent").when("method", {"analytic"}),
      quantity("core.steinmetz.k", "1", 0, 1e12, "The factor k of that loss, for f in Hz and B in T").required(),
      quantity("core.steinmetz.a", "1", 0.5, 4, "The exponent a of the frequency").required(),
      quantity("core.steinmetz.b", "1", 1, 4, "The exponent b of the peak flux density").required(),
      quantity("core.steinmetz.current", "A", 1e-9, 1e3, "Peak current at which the loss is taken").required(),
      group("lumped",
            "Measured values, which replace the computed ones. They are enough for a link that is given its `mutual`"),
      quantity("lumped.inductance", "H", 1e-12, 100, "The series inductance, taken as the same at every frequency"),
      quantity("lumped.resistance", "ohm", 0, 1e7, "The series resistance, taken as the same at every frequency"),
      quantity("lumped.capacitance", "F", 0, 1e-4, "The self-capacitance across the coil's terminals"),
      quantity("lumped.parallel_resistance", "ohm", 1e-3, 1e18, "A loss resistance across the coil's terminals"),
      file("lumped.file", "An impedance sweep, to which R(f), L(f) and the capacitance are fitted"),
      quantity("lumped.from", "Hz", 0, 1e12, "Fit only the rows of lumped.file from this frequency"),
      quantity("lumped.to", "Hz", 0, 1e12, "Fit only the rows of lumped.file up to this frequency"),
      quantity("frequencies[]", "Hz", 1, 1e8,
               "The frequencies at which L, R and Q are reported. A link takes the coil at its own harmonics, whatever "
               "these are")
          .by_default("[1e3, 125e3, 375e3, 1e6, 1.8e6]")
          .fixed(),
  };
  for (Key& key : resonance_keys()) keys.push_back(std::move(key));
  for (Key& key : body_keys()) keys.push_back(std::move(key));
  return keys;
}

CoilKeys::CoilKeys(StagePlan& plan) : settings_(plan.settings()), bodies_(settings_) {
  const std::string_view shape = refuse_contradictions(settings_);
  warn_of_hidden_keys(plan, shape);
  if (shape == "turns_file") turns_ = read_turns(settings_);
  if (settings_.has("core.material")) permeability_ = ferrite_3c90();
  if (settings_.has("core.file")) permeability_ = read_permeability_table(settings_, "core.file");
  if (settings_.has("wire.permittivity", Kind::file))
    permittivity_ = material_table(read_permittivity(settings_.file("wire.permittivity")));
  if (settings_.has("winding.disorder")) noise_ = &plan.add_noise("winding.disorder");
  check_points(settings_, shape, settings_.axes_of({"winding", "spiral", "section", "wire", "core"}),
               [&](const Point& point) {
                 CoilDescription coil = description(point);
                 coil.bodies.clear();  // they have a check of their own
                 std::string reason = why_impossible(coil);
                 return reason.empty() ? Standing{} : impossible(std::move(reason));
               });
  if (settings_.count("bodies") == 0) return;
  check_points(settings_, "bodies", settings_.axes_of({"winding", "spiral", "section", "wire", "core", "bodies"}),
               [&](const Point& point) { return coil_shape(description(point)).standing(); });
}

CoilDescription CoilKeys::description(const Point& point) const {
  CoilDescription coil;
  coil.method = settings_.word("method") == "field" ? CoilMethod::field : CoilMethod::analytic;
  if (settings_.has("winding")) coil.winding = winding_at(settings_, point);
  if (noise_ != nullptr) coil.disorder = disorder_at(settings_, *noise_, point);
  if (settings_.has("spiral")) coil.spiral = spiral_at(settings_, point);
  coil.turns = turns_;
  if (settings_.has("section")) coil.section = section_at(settings_, point);
  coil.conductivity = settings_.value("wire.conductivity", point);
  if (settings_.has("temperature"))
    coil.conductivity = conductivity_at(coil.conductivity, settings_.value("temperature", point));
  if (settings_.has("wire.litz"))
    coil.litz = {settings_.value("wire.litz.strands", point), settings_.value("wire.litz.strand_diameter", point) / 2};
  if (permittivity_.empty()) {
    const double permittivity = settings_.value("wire.permittivity", point);
    coil.permittivity = constant_material(permittivity, permittivity * settings_.value("wire.loss_tangent", point));
  } else {
    coil.permittivity = permittivity_;
  }
  if (settings_.has("core")) coil.core = core_at(settings_, permeability_, point);
  if (settings_.has("core.offset")) coil.core_offset = coil.core->shape.axial;
  coil.bodies = bodies_.at(point);
  describe_resonances(settings_, point, coil);
  coil.given = given_at(settings_, point);
  return coil;
}

CoilFacts CoilKeys::facts(bool fitted) const {
  CoilFacts facts;
  facts.has_turns = settings_.has("winding") || settings_.has("spiral") || !turns_.empty();
  facts.has_shape = facts.has_turns || settings_.has("section");
  facts.has_core = settings_.has("core");
  facts.has_inductance = facts.has_turns || fitted || settings_.has("lumped.inductance");
  facts.has_resistance = facts.has_turns || fitted || settings_.has("lumped.resistance");
  facts.is_analytic = settings_.word("method") == "analytic";
  facts.is_mounted = description({}).is_mounted();
  facts.turns = turns_.size();
  const auto number = [&](std::string_view path) -> const Number& { return settings_.number(path); };
  if (settings_.has("winding")) {
    facts.turns = static_cast<std::size_t>(number("winding.turns").highest);
    facts.rough_size = std::max(number("winding.bobbin_diameter").nominal, number("winding.length").nominal) / 2;
  }
  if (settings_.has("spiral")) {
    facts.turns = std::min(static_cast<std::size_t>(number("spiral.turns").highest * number("spiral.layers").highest),
                           most_turns);
    facts.rough_size =
        number("spiral.inner_diameter").nominal / 2 + number("spiral.turns").nominal * number("spiral.pitch").nominal;
  }
  if (settings_.has("section")) {
    facts.is_filament = number("section.height").highest == 0 && number("section.length").highest == 0;
    facts.rough_size = std::max(number("section.radius").nominal, number("section.length").nominal / 2);
  }
  plan_resonances(settings_, facts);
  return facts;
}

}  // namespace spurcast
