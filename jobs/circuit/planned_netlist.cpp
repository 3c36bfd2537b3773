#include "jobs/circuit/planned_netlist.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "jobs/planning.hpp"
#include "models/netlist/parts.hpp"
#include "pipeline/error.hpp"
#include "pipeline/study/free_unit.hpp"

namespace spurcast {
namespace {

using nodal::Part;
using nodal::PartKind;

// What an element's formulas come to at one point.
struct Numbers {
  double value = 0;
  std::vector<double> arguments;
  ModelCard card;

  Numbers(const spice::Element& element, const std::vector<double>& values) {
    if (element.value >= 0) value = values[element.value];
    for (const spice::Value argument : element.arguments) arguments.push_back(values[argument]);
    for (const auto& [name, place] : element.parameters) card[name] = values[place];
  }

  bool are_finite() const {
    return std::isfinite(value) && std::ranges::all_of(arguments, [](double x) { return std::isfinite(x); }) &&
           std::ranges::all_of(card, [](const auto& entry) { return std::isfinite(entry.second); });
  }
};

Outcome<Part> source_of(const spice::Element& element, const Numbers& numbers, double frequency) {
  Outcome<nodal::Waveform> waveform = nodal::Waveform{numbers.value};
  if (element.kind == "sin") waveform = sine_waveform(numbers.arguments, frequency);
  if (element.kind == "pulse") waveform = pulse_waveform(numbers.arguments, frequency);
  if (element.kind == "pwl") waveform = listed_waveform(numbers.arguments, numbers.card, frequency);
  if (!waveform.ok()) return waveform.standing();
  return Part{.kind = element.letter == 'v' ? PartKind::voltage_source : PartKind::current_source,
              .model = std::move(waveform.value)};
}

Outcome<Part> part_of(const spice::Element& element, const Numbers& numbers, double frequency, double celsius) {
  if (!numbers.are_finite()) return impossible("one of its values is not a finite number");
  const auto plain = [&](PartKind kind) { return Part{.kind = kind, .value = numbers.value}; };
  switch (element.letter) {
    case 'r': return plain(PartKind::resistor);
    case 'c':
    case 'l':
      if (numbers.value < 0) return impossible("its value cannot be negative");
      return plain(element.letter == 'c' ? PartKind::capacitor : PartKind::inductor);
    case 'k':
      if (std::abs(numbers.value) > 1) return impossible("its coupling factor must lie between -1 and 1");
      return plain(PartKind::coupling);
    case 'e': return plain(PartKind::voltage_gain);
    case 'g': return plain(PartKind::transconductance);
    case 'f': return plain(PartKind::current_gain);
    case 'h': return plain(PartKind::transresistance);
    case 'd':
      return element.kind == "ideal" ? ideal_diode(numbers.card, numbers.value)
                                     : junction_diode(numbers.card, numbers.value, celsius);
    case 's': return element.kind == "sw" ? threshold_switch(numbers.card) : gradual_switch(numbers.card);
    default: return source_of(element, numbers, frequency);
  }
}

}  // namespace

std::vector<Key> netlist_keys(const std::string& owner) {
  using namespace key;
  return {
      text(owner + ".subcircuit", "Which of the netlist's subcircuits goes to the coil, where several could"),
      text(owner + ".include_folders[]", "Folders besides the study's own from which the netlist may include files"),
      group(owner + ".parameters", "Values in place of the netlist's own .param values, by their names"),
      quantity(owner + ".parameters.*", std::string(free_unit), -HUGE_VAL, HUGE_VAL,
               "The value of the .param of this name; a unit only scales the number"),
      word(owner + ".parameters.*", {"frequency"},
           "The carrier's frequency, so that it follows a sweep or a tolerance")};
}

PlannedNetlist::PlannedNetlist(StagePlan& plan, const std::string& owner, const std::string& file_key) {
  const Settings& settings = plan.settings();
  const std::string parameters = owner + ".parameters";
  const std::string file = owner + "." + file_key;
  spice::NetlistRequest request{.parameters = settings.names(parameters), .folders = {plan.study_path().parent_path()}};
  if (settings.has(owner + ".subcircuit")) request.subcircuit = settings.word(owner + ".subcircuit");
  for (std::size_t i = 0; i < settings.count(owner + ".include_folders"); ++i)
    request.folders.push_back(request.folders.front() / settings.word(fmt::format("{}.include_folders.{}", owner, i)));
  try {
    netlist_ = spice::read_netlist(settings.file(file), request);
  } catch (const InputError& error) {
    settings.refuse(file, error.what());
  }
  plan.depend_on(owner, netlist_.included);
  netlist_.included.clear();
  if (settings.has("temperature")) temperature_ = &settings.number("temperature");
  for (const std::string& name : request.parameters) {
    const std::string path = fmt::format("{}.{}", parameters, name);
    parameters_.push_back(settings.has(path, Kind::word) ? nullptr : &settings.number(path));
    input_names_.push_back(name);
  }
  for (const auto& [name, value] : netlist_.defaults) {
    defaults_.push_back({.name = fmt::format("{}.{}.{}", plan.stage().study_name(), parameters, name),
                         .unit = "1",
                         .nominal = value,
                         .owner = &plan.stage()});
  }
  axes_ = settings.axes_of({parameters, "temperature"});
}

std::vector<double> PlannedNetlist::inputs(const Point& point, double frequency) const {
  std::vector<double> values = {temperature_ != nullptr ? temperature_->at(point) : spice_celsius};
  for (const Number* parameter : parameters_) values.push_back(parameter != nullptr ? parameter->at(point) : frequency);
  return values;
}

Outcome<nodal::Subcircuit> PlannedNetlist::at(const Point& point, double frequency) const {
  const std::vector<double> given = inputs(point, frequency);
  const std::vector<double> values = netlist_.formulas.evaluate(given);
  nodal::Subcircuit circuit{static_cast<int>(netlist_.nodes.size()), {1, 2}, {}};
  circuit.parts.reserve(netlist_.elements.size());
  for (const spice::Element& element : netlist_.elements) {
    Outcome<Part> part = part_of(element, Numbers(element, values), frequency, given.front());
    if (!part.ok()) return impossible(fmt::format("{}: {}: {}", element.where, in_quotes(element.name), part.reason));
    Part& added = circuit.parts.emplace_back(std::move(part.value));
    if (!element.nodes.empty()) added.pins = {element.nodes[0], element.nodes[1]};
    if (element.nodes.size() > 2) added.control = {element.nodes[2], element.nodes[3]};
    if (!element.named.empty()) added.first = netlist_.find_element(element.named[0]).value_or(-1);
    if (element.named.size() > 1) added.second = netlist_.find_element(element.named[1]).value_or(-1);
  }
  return circuit;
}

// Beyond so many points, a bad one gets a status when it runs.
void PlannedNetlist::check(const Settings& user, std::string_view path, const Number& frequency) const {
  constexpr std::uint64_t most_checked = 2000;
  Axes axes = axes_;
  if (frequency.axis) axes.add(frequency.axis);
  if (axes.without(axes.of_kind(AxisKind::sample)).points() > most_checked) axes = {};
  check_points(user, path, axes,
               [&](const Point& point) { return Standing(at(point, frequency.at(point)).standing()); });
}

}  // namespace spurcast
