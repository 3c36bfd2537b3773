#include "jobs/coil/bodies.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "jobs/planning.hpp"
#include "pipeline/formats/material_file.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

constexpr std::size_t most_bodies = 16;

struct Material {
  std::string_view name;
  double conductivity;
  double permeability;
};
// Typical values at 20 degC. An alloy, or a steel's treatment, can change them by tens of per cent.
constexpr std::array<Material, 7> materials = {{{"aluminium", 3.5e7, 1},
                                                {"brass", 1.5e7, 1},
                                                {"copper", 5.8e7, 1},
                                                {"zinc", 1.6e7, 1},
                                                {"steel", 5e6, 200},
                                                {"stainless_steel", 1.4e6, 1},
                                                {"ferrite", 0, 2000}}};
constexpr std::string_view tabulated_material = "3C90";

const std::array<std::pair<std::string_view, double RingBody::*>, 6> stored_members = {
    {{"body_inner_radius", &RingBody::inner_radius},
     {"body_outer_radius", &RingBody::outer_radius},
     {"body_axial_from", &RingBody::axial_from},
     {"body_axial_to", &RingBody::axial_to},
     {"body_conductivity", &RingBody::conductivity},
     {"body_permeability", &RingBody::permeability}}};

template <class Body>
auto terms_of(Body& body) {
  return std::array{&body.inductance.part, &body.inductance.demagnetisation, &body.mutual.part,
                    &body.mutual.demagnetisation};
}

BodyDescription material_of(const Settings& settings, const std::string& body) {
  BodyDescription found;
  if (settings.has(body + ".name")) found.name = settings.word(body + ".name");
  exclude(settings, body + ".material", {body + ".file"});
  exclude(settings, body + ".file", {body + ".permeability"});
  if (settings.has(body + ".file")) {
    found.permeability = read_permeability_table(settings, body + ".file");
  } else if (settings.has(body + ".material")) {
    const auto* known = std::ranges::find(materials, settings.word(body + ".material"), &Material::name);
    if (known == materials.end()) {
      exclude(settings, body + ".material", {body + ".permeability"});
      found.permeability = ferrite_3c90();
    } else {
      found.shape.conductivity = known->conductivity;
      found.shape.permeability = known->permeability;
    }
  } else if (!settings.has(body + ".conductivity") && !settings.has(body + ".permeability")) {
    settings.refuse(body, "a body needs a material, a file, or its conductivity or permeability");
  }
  if (!found.permeability.empty()) found.shape.permeability = found.permeability.real[0];
  return found;
}

}  // namespace

std::vector<Key> body_keys() {
  using namespace key;
  constexpr double largest = 5;  // metres
  std::vector<std::string> names;
  names.reserve(materials.size() + 1);
  for (const Material& material : materials) names.emplace_back(material.name);
  names.emplace_back(tabulated_material);
  return {group("bodies[]",
                "Metal or ferrite on the coil's axis, as a closed ring, disc, tube or foil, which moves with the coil"),
          text("bodies[].name", "What messages and the report call this body"),
          quantity("bodies[].inner_radius", "m", 0, largest,
                   "The radius of the body's hole; 0 for a disc or a solid cylinder")
              .by_default("0"),
          quantity("bodies[].outer_radius", "m", 1e-6, largest, "The radius of the body's outer face").required(),
          quantity("bodies[].axial_from", "m", -largest, largest,
                   "Where the body begins on the coil's axis; a winding, spiral or section is centred on 0")
              .required(),
          quantity("bodies[].axial_to", "m", -largest, largest, "Where the body ends on that axis, above axial_from")
              .required(),
          word("bodies[].material", names,
               "A material with typical values; a conductivity or permeability beside it prevails"),
          quantity("bodies[].conductivity", "S/m", 0, 1e10,
                   "The body's conductivity; if left out, that of its material, or else 0"),
          quantity("bodies[].permeability", "1", 1, 1e6,
                   "The body's relative permeability, without loss; if left out, that of its material, or else 1"),
          file("bodies[].file", "Table of frequency, permeability (its real part) and loss (its imaginary part)")};
}

MaterialTable read_permeability_table(const Settings& settings, const std::string& path) {
  MaterialRows rows = read_permeability(settings.file(path));
  if (rows.real[0] <= 1) settings.refuse(path, "the permeability at the lowest frequency must be above 1");
  // Without loss, the ferrite would have a resonance of its own with no bound on its inductance.
  for (std::size_t i = 0; i < rows.real.size(); ++i) {
    if (rows.real[i] >= 0 || rows.loss[i] > 0) continue;
    settings.refuse(path, fmt::format("the permeability is negative at {} but has no loss there; a ferrite above "
                                      "its resonance needs the imaginary part too",
                                      format_quantity(rows.frequency[i], "Hz")));
  }
  return {std::move(rows.frequency), std::move(rows.real), std::move(rows.loss)};
}

BodyKeys::BodyKeys(const Settings& settings) : settings_(settings) {
  if (settings.count("bodies") > most_bodies)
    settings.refuse("bodies", fmt::format("expected at most {} bodies", most_bodies));
  for (std::size_t b = 0; b < settings.count("bodies"); ++b)
    materials_.push_back(material_of(settings, fmt::format("bodies.{}", b)));
}

std::vector<BodyDescription> BodyKeys::at(const Point& point) const {
  std::vector<BodyDescription> bodies = materials_;
  for (std::size_t b = 0; b < bodies.size(); ++b) {
    const std::string body = fmt::format("bodies.{}.", b);
    RingBody& shape = bodies[b].shape;
    shape = {.inner_radius = settings_.value(body + "inner_radius", point),
             .outer_radius = settings_.value(body + "outer_radius", point),
             .axial_from = settings_.value(body + "axial_from", point),
             .axial_to = settings_.value(body + "axial_to", point),
             .conductivity = settings_.value_or(body + "conductivity", point, shape.conductivity),
             .permeability = settings_.value_or(body + "permeability", point, shape.permeability)};
  }
  return bodies;
}

std::vector<ResultDeclaration> mounting_results() {
  return {
      {"body_resistance", "ohm", "Each body's part of the resistance", {"frequency", "body"}},
      {"body_inner_radius", "m", "The radius of each body's hole", {"body"}},
      {"body_outer_radius", "m", "The radius of each body's outer face", {"body"}},
      {"body_axial_from", "m", "Where each body begins on the coil's axis", {"body"}},
      {"body_axial_to", "m", "Where each body ends on the coil's axis", {"body"}},
      {"body_conductivity", "S/m", "The conductivity of each body, as used", {"body"}},
      {"body_permeability", "1", "The relative permeability of each body; of a table, that of its first row", {"body"}},
      {"body_terms", "SI", "How L and M follow each body's table, which later stages read", {"body", "body_term"}},
      {"dipole_moment",
       "m2",
       "The magnetic moment for each ampere, with all eddy currents (bodies, litz or offset)",
       {"frequency"},
       Type::complex},
      {"model_core_offset", "m", "How far the core's centre lies from the winding's, as used"},
      {"ladder_moment",
       "1",
       "Each eddy-current section's share in the magnetic moment; padded with NaN",
       {"ladder_section"}},
      {"dc_moment", "1", "The magnetic moment at low frequency, over its real part at 125 kHz"}};
}

void add_mounting_results(StagePlan& plan, const CoilDescription& coil) {
  plan.add_results({"dipole_moment", "ladder_moment", "dc_moment"});
  if (coil.core_offset) plan.add_result("model_core_offset");
  if (coil.bodies.empty()) return;
  Axis bodies{"body", "1", "Body, as the study lists them"};
  for (std::size_t b = 0; b < coil.bodies.size(); ++b) {
    const std::string& name = coil.bodies[b].name;
    const bool is_unique = std::ranges::count(coil.bodies, name, &BodyDescription::name) == 1;
    bodies.labels.push_back(!name.empty() && is_unique ? name : fmt::format("bodies.{}", b));
  }
  plan.define_axis(std::move(bodies));
  plan.define_axis(
      {"body_term", "1", "Number of a body's model", {}, {"inductance", "inductance_pole", "mutual", "mutual_pole"}});
  for (const auto& [name, member] : stored_members) plan.add_result(name);
  plan.add_results({"body_resistance", "body_terms"});
}

void store_mounting(Block& block, std::size_t i, const SolvedCoil& solved) {
  const CoilModel& model = solved.model;
  fill_row(block.real("ladder_moment"), block.size(), i, model.ladder_moments, std::identity());
  block.real("dc_moment")[i] = model.dc_moment;
  if (block.has("model_core_offset")) block.real("model_core_offset")[i] = solved.sources.core->axial;
  if (solved.sources.bodies.empty()) return;
  for (const auto& [name, member] : stored_members)
    fill_row(block.real(name), block.size(), i, solved.sources.bodies, member);
  fill_row(block.real("body_resistance"), block.size(), i, solved.body_resistance, std::identity());
  std::vector<double> terms;
  for (const BodyMaterial& body : model.body_materials) {
    for (const double* term : terms_of(body)) terms.push_back(*term);
  }
  fill_row(block.real("body_terms"), block.size(), i, terms, std::identity());
}

void read_stored_mounting(const Stage& stage, const Point& point, const CoilDescription& coil, CoilModel& model) {
  model.ladder_moments = stage.stored().read("ladder_moment", point);
  model.ladder_moments.resize(model.ladder.size());
  model.dc_moment = stage.stored().read_value("dc_moment", point);
  if (coil.bodies.empty()) return;
  const std::vector<double> terms = stage.stored().read("body_terms", point);
  std::size_t next = 0;
  for (const BodyDescription& body : coil.bodies) {
    model.body_materials.push_back({body.permeability});
    for (double* term : terms_of(model.body_materials.back())) *term = terms[next++];
  }
}

}  // namespace spurcast
