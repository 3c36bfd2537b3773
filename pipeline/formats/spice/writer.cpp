// A flat netlist in the plain SPICE that every simulator reads.
#include <fmt/format.h>

#include <algorithm>

#include "pipeline/formats/spice/netlist.hpp"

namespace spurcast::spice {
namespace {

// A user's name as a word that no simulator can take for anything else. The number keeps it apart from others.
std::string safe_name(char letter, std::size_t number, std::string name) {
  const auto is_unsafe = [](char c) { return (c < 'a' || c > 'z') && (c < '0' || c > '9'); };
  std::ranges::replace_if(name, is_unsafe, '_');
  return fmt::format("{}{}_{}", letter, number, name);
}

class Writer {
 public:
  explicit Writer(const Netlist& netlist) : netlist_(netlist) {}

  std::string line(std::size_t index) const {
    const Element& element = netlist_.elements[index];
    std::string text = name_of(index);
    for (const int node : element.nodes) text += " " + node_name(node);
    for (const std::string& other : element.named) text += " " + name_of(netlist_.find_element(other).value_or(0));
    if (element.letter == 'd' || element.letter == 's') return text + modelled(element, index);
    if (element.kind.empty()) return fmt::format("{} {}\n", text, value(element.value));
    std::vector<std::string> arguments;
    arguments.reserve(element.arguments.size());
    for (const Value argument : element.arguments) arguments.push_back(value(argument));
    return fmt::format("{} {}({}){}\n", text, element.kind, fmt::join(arguments, " "), parameters(element));
  }

 private:
  std::string value(Value place) const { return netlist_.formulas.text(place); }

  std::string name_of(std::size_t index) const {
    return safe_name(netlist_.elements[index].letter, index, netlist_.elements[index].name);
  }

  std::string node_name(int node) const {
    if (node > 2) return safe_name('n', node, netlist_.nodes[node]);
    return node == 0 ? "0" : fmt::format("pin{}", node);
  }

  std::string parameters(const Element& element) const {
    std::string text;
    for (const auto& [name, place] : element.parameters) text += fmt::format(" {}={}", name, value(place));
    return text;
  }

  std::string modelled(const Element& element, std::size_t index) const {
    const std::string area =
        element.letter == 'd' && value(element.value) != "1" ? " area=" + value(element.value) : "";
    return fmt::format(" model{0}{1}\n.model model{0} {2}({3} )\n", index, area,
                       element.letter == 'd' ? "d" : element.kind, parameters(element));
  }

  const Netlist& netlist_;
};

}  // namespace

std::string write_netlist(const Netlist& netlist) {
  std::string text = netlist.formulas.definitions();
  for (std::size_t index = 0; index < netlist.elements.size(); ++index) text += Writer(netlist).line(index);
  return text;
}

}  // namespace spurcast::spice
