#include "pipeline/formats/spice/netlist.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "pipeline/error.hpp"
#include "pipeline/formats/spice/elements.hpp"
#include "pipeline/formats/spice/numbers.hpp"
#include "pipeline/formats/spice/wiring.hpp"

namespace spurcast::spice {
namespace {

bool is_ground(std::string_view name) { return name == "0" || name == "gnd"; }

void refuse_unsupported(const Definition& definition) {
  if (definition.unsupported.empty()) return;
  const Line& line = *definition.unsupported.front();
  line.refuse(fmt::format("the command {} is not supported", in_quotes(line.first_word())));
}

const Definition& find_subcircuit(const std::string& name, const Line& line, const Definition& from) {
  std::vector<std::string> names;
  for (const Definition* scope = &from; scope != nullptr; scope = scope->parent) {
    const auto [first, end] = scope->subcircuits.equal_range(name);
    for (auto other = first; other != end; ++other) {
      // The same file may have been included twice.
      if (other->second->line->where == first->second->line->where) continue;
      other->second->line->refuse(
          fmt::format("subcircuit {} is also defined at {}", in_quotes(name), first->second->line->where));
    }
    if (first != end) return *first->second;
    for (const auto& entry : scope->subcircuits) names.push_back(entry.first);
  }
  line.refuse(fmt::format("there is no subcircuit {}.{}", in_quotes(name), suggestion(name, names)));
}

class Flattener {
 public:
  Flattener(Netlist& netlist, const Definition& whole, Evaluation& evaluation, const DataFile& file)
      : netlist_(netlist), whole_(whole), evaluation_(evaluation), file_(file) {}

  void add(Scope& scope, const std::string& prefix, const std::map<std::string, int>& pins, int depth) {
    refuse_unsupported(scope.definition());
    for (const Line* line : scope.definition().elements) {
      const auto node = [&](const std::string& name) { return node_of(name, prefix, pins, *line); };
      const Instance instance{scope, evaluation_, prefix, node, std::bind_front(&Flattener::note, this)};
      if (line->text.front() == 'x') {
        add_instance(*line, instance, depth + 1);
        continue;
      }
      for (Element& element : read_element(*line, instance)) netlist_.elements.push_back(std::move(element));
      if (netlist_.elements.size() > max_elements)
        line->refuse(fmt::format("the circuit has more than the limit of {} elements", max_elements));
    }
  }

 private:
  void note(const Line& line, const std::string& message) {
    if (noted_.insert(message).second) file_.warnings.push_back(line.where + ": " + message);
  }

  int node_of(const std::string& name, const std::string& prefix, const std::map<std::string, int>& pins,
              const Line& line) {
    if (const auto pin = pins.find(name); pin != pins.end()) return pin->second;
    if (is_ground(name)) return 0;
    const std::string full = whole_.global_nodes.contains(name) || name.starts_with("$g_") ? name : prefix + name;
    if (const std::optional<int> known = netlist_.find_node(full)) return *known;
    if (netlist_.nodes.size() > max_nodes)
      line.refuse(fmt::format("the circuit has more than the limit of {} nodes", max_nodes));
    netlist_.nodes.push_back(full);
    return static_cast<int>(netlist_.nodes.size()) - 1;
  }

  void add_instance(const Line& line, const Instance& outer, int depth) {
    if (depth > max_nesting)
      line.refuse(fmt::format("subcircuits nest deeper than the limit of {}: does one call itself?", max_nesting));
    const Call call = read_call(line);
    if (call.words.size() < 2) line.refuse("expected an instance's name, its nodes and its subcircuit");
    const std::string name = outer.prefix + call.words.front();
    if (!instances_.insert(name).second) line.refuse(in_quotes(name) + ": there is another of this name");
    if (instances_.size() > max_elements)
      line.refuse(fmt::format("the circuit has more than the limit of {} instances", max_elements));
    const Definition& definition = find_subcircuit(call.words.back(), line, outer.scope.definition());
    if (call.words.size() - 2 != definition.pins.size()) {
      line.refuse(fmt::format("{}: subcircuit {} has the {} pins {}, and this line connects {}", in_quotes(name),
                              in_quotes(definition.name), definition.pins.size(),
                              in_quotes(fmt::format("{}", fmt::join(definition.pins, " "))), call.words.size() - 2));
    }
    std::map<std::string, int> pins;
    for (std::size_t i = 0; i < definition.pins.size(); ++i) {
      const int node = outer.node(call.words[i + 1]);
      if (pins.emplace(definition.pins[i], node).first->second != node)
        definition.line->refuse(fmt::format("pin {} is named twice", in_quotes(definition.pins[i])));
    }
    Scope scope(definition, &outer.scope, evaluation_);
    std::map<std::string, Value> given;
    for (const auto& [parameter, expression] : call.parameters) {
      // A value of its own, so that its use can be told from that of the parameter which it names.
      const Value value = outer.scope.evaluate(expression.text, line);
      given[parameter] = definition.parameters.contains(parameter)
                             ? value
                             : evaluation_.formulas.apply("+", value, evaluation_.formulas.constant(0));
      scope.give(parameter, given[parameter]);
    }
    add(scope, name + ".", pins, depth);
    for (const auto& [parameter, value] : given) {
      if (definition.parameters.contains(parameter) || evaluation_.used.contains(value)) continue;
      line.refuse(fmt::format("{}: subcircuit {} has no parameter {}", in_quotes(name), in_quotes(definition.name),
                              in_quotes(parameter)));
    }
  }

  Netlist& netlist_;
  const Definition& whole_;
  Evaluation& evaluation_;
  const DataFile& file_;
  std::set<std::string> instances_;
  std::set<std::string> noted_;
};

// A supply that stands outside, and reaches in through a global node, is no test bench.
void refuse_outer_supplies(const Definition& whole, const Netlist& netlist) {
  for (const Line* line : whole.elements) {
    for (const std::string& node : netlist.nodes) {
      if (node == "0" || !(whole.global_nodes.contains(node) || node.starts_with("$g_"))) continue;
      if ((line->text + " ").find(" " + node + " ") != std::string::npos)
        line->refuse(fmt::format("this part is on the global node {}; move it into the subcircuit", in_quotes(node)));
    }
  }
}

void refuse_unused(const std::string& name, const Definition& top, const DataFile& file) {
  std::vector<std::string> names;
  for (const Definition* scope : {&top, static_cast<const Definition*>(top.parent)}) {
    for (const auto& entry : scope->parameters) names.push_back(entry.first);
  }
  if (std::ranges::count(names, name) > 0) {
    file.warn(fmt::format("no part depends on the parameter {}", in_quotes(name)));
    return;
  }
  top.line->refuse(fmt::format("subcircuit {} has no parameter {}.{}", in_quotes(top.name), in_quotes(name),
                               suggestion(name, names)));
}

std::map<std::string, double> plain_parameters(const Definition& top, const Definition& whole) {
  Expressions all = top.parameters;
  all.insert(whole.parameters.begin(), whole.parameters.end());
  std::map<std::string, double> plain;
  for (const auto& [name, expression] : all) {
    std::string_view text = expression.text;
    text.remove_prefix(std::min(text.find_first_not_of(" {'"), text.size()));
    const double sign = text.starts_with('-') ? -1 : 1;
    if (sign < 0) text.remove_prefix(1);
    const std::optional<double> number = take_number(text);
    if (number && text.find_first_not_of(" }'") == std::string_view::npos) plain[name] = sign * *number;
  }
  return plain;
}

}  // namespace

std::optional<int> Netlist::find_node(std::string_view written) const {
  const std::string plain = folded(written);
  const auto found = std::ranges::find(nodes, plain);
  if (found != nodes.end()) return static_cast<int>(found - nodes.begin());
  return is_ground(plain) ? std::optional(0) : std::nullopt;
}

std::optional<int> Netlist::find_element(std::string_view written) const {
  const auto found = std::ranges::find(elements, folded(written), &Element::name);
  return found == elements.end() ? std::nullopt : std::optional(static_cast<int>(found - elements.begin()));
}

Netlist read_netlist(const DataFile& file, const NetlistRequest& request) {
  Netlist netlist;
  const std::vector<Line> lines = read_lines(file, request.folders, netlist.included);
  const std::unique_ptr<Definition> whole = sort_lines(lines, file);
  const Definition& top = top_subcircuit(*whole, file, request.subcircuit);
  refuse_unsupported(*whole);
  if (top.pins[0] == top.pins[1]) top.line->refuse("the two pins have one name, which would short the coil");
  netlist.name = top.name;
  netlist.nodes = {"0", top.pins[0], top.pins[1]};

  Evaluation evaluation{netlist.formulas, netlist.formulas.input("given_0")};
  Scope outermost(*whole, nullptr, evaluation);
  Scope scope(top, &outermost, evaluation);
  std::map<std::string, Value> given;
  for (const std::string& written : request.parameters) {
    const std::string name = folded(written);
    const Value value = netlist.formulas.input(fmt::format("given_{}", given.size() + 1));
    if (!given.emplace(name, value).second)
      throw InputError(fmt::format("parameter {} is given twice", in_quotes(name)));
    (top.parameters.contains(name) ? scope : outermost).give(name, value);
  }
  // A pin that is called ground is tied to it.
  std::map<std::string, int> pins;
  for (const int pin : {1, 2}) {
    const std::string& name = top.pins[pin - 1];
    pins[name] = pin;
    if (is_ground(name))
      netlist.elements.push_back({'v', "v#" + name, top.line->where, {pin, 0}, netlist.formulas.constant(0)});
  }
  Flattener(netlist, *whole, evaluation, file).add(scope, "", pins, 0);
  netlist.defaults = plain_parameters(top, *whole);
  for (const auto& [name, value] : given) {
    netlist.defaults.erase(name);
    if (!evaluation.used.contains(value)) refuse_unused(name, top, file);
  }
  refuse_outer_supplies(*whole, netlist);
  check_wiring(netlist, top.line->where, file);
  return netlist;
}

}  // namespace spurcast::spice
