#include "jobs/link/netlists.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "jobs/circuit/modulation_keys.hpp"
#include "jobs/planning.hpp"
#include "jobs/summaries.hpp"
#include "models/netlist/parts.hpp"
#include "pipeline/error.hpp"
#include "pipeline/formats/spice/numbers.hpp"
#include "pipeline/formats/spice/wiring.hpp"
#include "pipeline/json.hpp"

namespace spurcast {
namespace {

constexpr std::size_t most_probes = 32;
constexpr double seconds_per_copy = 1e-6;

std::string percent_range_of(const Stage& stage, std::string_view result) {
  const std::optional<ValueRange> range = find_range(stage, result);
  if (!range || range->empty()) return range_of(stage, result);
  const std::string low = fmt::format("{:.3g} %", 100 * range->lowest);
  const std::string high = fmt::format("{:.3g} %", 100 * range->highest);
  return low == high ? low : low + " to " + high;
}

bool is_reserved(const std::string& name, const Job& job) {
  return std::ranges::count(job.results, name, &ResultDeclaration::name) > 0 ||
         std::ranges::count(std::array{"status", "flags", "harmonic", "cycle", "part", "sample", "load_step",
                                       "driver_parameter", "load_parameter"},
                            name) > 0;
}

}  // namespace

std::vector<Key> link_netlist_keys() {
  using namespace key;
  std::vector<Key> keys = {
      group("driver", "The driver as a SPICE netlist, in place of source"),
      file("driver.netlist",
           "A SPICE netlist with a .subckt of two pins; the first goes to the primary's positive terminal")
          .required(),
      quantity("driver.frequency", "Hz", 1, 1e8,
               "The frequency of the carrier; every source in the netlists must repeat with it")
          .required()};
  for (Key& added : netlist_keys("driver")) keys.push_back(std::move(added));
  for (Key& added : modulation_keys("driver")) keys.push_back(std::move(added));
  keys.insert(
      keys.end(),
      {text("load.output",
            "The name of the resistor or source whose power is power_out; left out, all that the load takes counts")
           .when("model", {"netlist"}),
       group("probes", "Voltages within the netlists, each stored under its name: {supply: [load, vdd, 0]}"),
       word("probes.*[0]", {"driver", "load"}, "Which of the two netlists has the probe's nodes").required(),
       text("probes.*[1]", "The probe's positive node; one within an instance is written xq1.gate").required(),
       text("probes.*[2]", "The probe's negative node, which is the ground by default").by_default("0")});
  return keys;
}

std::vector<ResultDeclaration> link_netlist_results() {
  return {
      {"primary_common_mode",
       "V",
       "The mean voltage of a driver's two pins against its node 0, peak",
       {"harmonic"},
       Type::complex},
      {"PROBE",
       "V",
       "Each of the probes, under its own name; peak, and at harmonic 0 the mean",
       {"harmonic"},
       Type::complex},
      {"power_in", "W", "With a netlist: the mean power from the sources of the driver"},
      {"power_out", "W", "With a netlist: the mean power into the load, or into its load.output"},
      {"efficiency", "1", "With a netlist: the ratio of power_out to power_in"},
      {"driver_parameters", "1", "The temperature in degC, and the driver's parameters in SI", {"driver_parameter"}},
      {"load_parameters", "1", "The temperature in degC, and the load's parameters in SI", {"load_parameter"}}};
}

LinkStage::Netlists::Netlists(StagePlan& plan, const LinkStage& link) : link_(link) {
  const Settings& settings = plan.settings();
  if (settings.has("driver")) {
    if (link.load_.waves) {
      settings.refuse("load",
                      "X-parameters and spurs describe a steady state behind the built-in source. With a driver, "
                      "give the load as a netlist, as diodes or as a table");
    }
    const spice::Netlist& netlist = driver_.emplace(plan, "driver", "netlist").netlist();
    if (std::ranges::all_of(netlist.elements, [](const spice::Element& part) { return part.arguments.empty(); }))
      plan.warn("driver.netlist", "this driver has no SIN, PULSE or PWL source, so nothing makes a carrier");
    if (!spice::are_joined(netlist, 0, 1)) {
      plan.warn("driver.netlist",
                "nothing joins the coil to node 0, so primary_common_mode is 0. Add the driver's "
                "way to the chassis, or give emission a common_mode");
    }
  }
  if (link.load_.netlist && settings.has("tuning_capacitance", Kind::word))
    settings.refuse("tuning_capacitance",
                    "a netlist is not tuned automatically: make its capacitor a parameter, and sweep that");
  for (const Side& side : sides()) side.netlist->check(settings, side.name, link.fundamental());
  probe_names_ = settings.names("probes");
  if (probe_names_.size() > most_probes)
    settings.refuse("probes", fmt::format("more than the limit of {}", most_probes));
  for (const std::string& name : probe_names_) plan_probe(name);
  if (settings.has("load.output")) plan_output();
}

std::vector<LinkStage::Netlists::Side> LinkStage::Netlists::sides() const {
  std::vector<Side> found;
  if (driver_) found.push_back({"driver", &*driver_});
  if (link_.load_.netlist) found.push_back({"load", link_.load_.netlist.get()});
  return found;
}

void LinkStage::Netlists::plan_probe(const std::string& name) {
  const Settings& settings = link_.settings();
  const std::string path = "probes." + name;
  if (is_reserved(name, link_.stage().job()))
    settings.refuse(path, "a result or an axis has this name; choose another");
  const std::vector<Side> all = sides();
  const auto side = std::ranges::find(all, settings.word(path + ".0"), &Side::name);
  if (side == all.end()) settings.refuse(path, fmt::format("the {} is not a netlist", settings.word(path + ".0")));
  const spice::Netlist& netlist = side->netlist->netlist();
  const auto node = [&](const std::string& written) {
    if (const std::optional<int> found = netlist.find_node(written)) return *found;
    settings.refuse(path, fmt::format("the {} has no node {}.{}", side->name, in_quotes(written),
                                      suggestion(spice::folded(written), netlist.nodes)));
  };
  const nodal::Pair nodes{node(settings.word(path + ".1")), node(settings.word(path + ".2"))};
  if (!spice::are_joined(netlist, nodes.plus, nodes.minus))
    settings.refuse(path, "nothing joins these two nodes, so the voltage between them has no value");
  probes_.push_back({side->name == "load", nodes});
}

void LinkStage::Netlists::plan_output() {
  const spice::Netlist& netlist = link_.load_.netlist->netlist();
  const std::string& name = link_.settings().word("load.output");
  output_ = netlist.find_element(name);
  if (!output_ || std::string_view("rvi").find(netlist.elements[*output_].letter) == std::string_view::npos)
    link_.settings().refuse("load.output", "the load has no resistor or source " + in_quotes(name));
}

Outcome<NetlistLink> LinkStage::Netlists::at(const Point& point, BuiltLink built) const {
  NetlistLink link{std::move(built.parts), {}, built_in_load(built.load), probes_, output_};
  for (const Side& side : sides()) {
    Outcome<nodal::Subcircuit> circuit = side.netlist->at(point, link.parts.source.frequency);
    if (!circuit.ok()) return circuit.standing();
    if (side.name == "driver") {
      link.driver = std::move(circuit.value);
    } else {
      link.load = std::move(circuit.value);
    }
  }
  return link;
}

std::vector<Number> LinkStage::Netlists::defaults() const {
  std::vector<Number> found;
  for (const Side& side : sides())
    found.insert(found.end(), side.netlist->defaults().begin(), side.netlist->defaults().end());
  return found;
}

std::vector<Number> LinkStage::netlist_defaults() const { return netlists_->defaults(); }

void LinkStage::Netlists::add_parameter_task(StagePlan& plan) const {
  const std::vector<Side> all = sides();
  if (all.empty()) return;
  add_point_task(plan, link_.circuit_axes_, seconds_per_copy,
                 [this, all](Block& block, std::size_t i, const Point& point) {
                   for (const Side& side : all) {
                     fill_row(block.real(side.name + "_parameters"), block.size(), i,
                              side.netlist->inputs(point, link_.fundamental().at(point)), std::identity());
                   }
                   return Standing{};
                 });
  for (const Side& side : all) {
    plan.define_axis({side.name + "_parameter", "1", "The netlist's parameter", {}, side.netlist->input_names()});
    plan.add_result(side.name + "_parameters");
  }
}

void LinkStage::Netlists::conclude(NamedTexts& texts) const {
  for (const Side& side : sides()) {
    texts[side.name + "_subcircuit"] = side.netlist->netlist().name;
    texts[side.name + "_netlist"] = spice::write_netlist(side.netlist->netlist());
  }
  texts["probes"] = json::strings(probe_names_);
}

void LinkStage::Netlists::summarize(Summary& summary) const {
  if (sides().empty()) return;
  const Stage& stage = link_.stage();
  summary.line(fmt::format("Power in {}, out {}, efficiency {}", range_of(stage, "power_in"),
                           range_of(stage, "power_out"), percent_range_of(stage, "efficiency")));
  for (const std::string& name : probe_names_) {
    // A supply has no fundamental to speak of, and a symmetric node no mean.
    constexpr double negligible = 1e-4;
    const double mean = find_range(stage, name, 0).value_or(ValueRange()).highest;
    const double fundamental = find_range(stage, name, 1).value_or(ValueRange()).highest;
    std::vector<std::string> parts;
    if (!(mean < negligible * fundamental)) parts.push_back("DC magnitude " + range_of(stage, name, 0));
    if (!(fundamental < negligible * mean)) parts.push_back("fundamental " + range_of(stage, name, 1));
    summary.line(fmt::format("Probe {}: {}", name, fmt::join(parts, ", ")));
  }
}

Outcome<NetlistLink> LinkStage::netlist_link(const Point& point) const {
  Outcome<BuiltLink> built = circuit(point);
  if (!built.ok()) return built.standing();
  return netlists_->at(point, std::move(built.value));
}

}  // namespace spurcast
