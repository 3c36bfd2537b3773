#include "pipeline/formats/spice/wiring.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "pipeline/error.hpp"

namespace spurcast::spice {
namespace {

[[noreturn]] void refuse(const Element& element, const std::string& message) {
  throw InputError(fmt::format("{}: {}: {}", element.where, in_quotes(element.name), message));
}

bool is_one_of(const Element& element, std::string_view letters) {
  return letters.find(element.letter) != std::string_view::npos;
}

class Graph {
 public:
  explicit Graph(std::size_t nodes) : edges_(nodes) {}

  void join(int first, int second, const std::string& name) {
    edges_[first].push_back({second, name});
    edges_[second].push_back({first, name});
  }

  // The names along a way between two nodes, if there is one.
  std::optional<std::vector<std::string>> way(int from, int to) const {
    std::vector<Edge> back(edges_.size(), {-1, ""});
    back[from].node = from;
    std::vector<int> reached = {from};
    for (std::size_t i = 0; i < reached.size(); ++i) {
      for (const Edge& edge : edges_[reached[i]]) {
        if (back[edge.node].node >= 0) continue;
        back[edge.node] = {reached[i], edge.name};
        reached.push_back(edge.node);
      }
    }
    if (back[to].node < 0) return {};
    std::vector<std::string> names;
    for (int node = to; node != from; node = back[node].node) names.push_back(in_quotes(back[node].name));
    return names;
  }

 private:
  struct Edge {
    int node;
    std::string name;
  };
  std::vector<std::vector<Edge>> edges_;
};

// A G source that its own voltage controls is a resistor.
bool forces_current(const Element& element) {
  if (element.letter == 'g')
    return std::minmax(element.nodes[0], element.nodes[1]) != std::minmax(element.nodes[2], element.nodes[3]);
  return is_one_of(element, "if");
}

Graph joining_graph(const Netlist& netlist) {
  Graph graph(netlist.nodes.size());
  graph.join(1, 2, "");
  for (const Element& element : netlist.elements) {
    if (element.letter != 'k' && !forces_current(element)) graph.join(element.nodes[0], element.nodes[1], "");
  }
  return graph;
}

void check_names(const Netlist& netlist) {
  for (const Element& element : netlist.elements) {
    const Element& first = netlist.elements[netlist.find_element(element.name).value_or(0)];
    if (&first != &element) refuse(element, "there is another of this name, at " + first.where);
    for (const std::string& name : element.named) {
      const std::optional<int> found = netlist.find_element(name);
      const bool couples = element.letter == 'k';
      if (!found || !is_one_of(netlist.elements[*found], couples ? "l" : "veh"))
        refuse(element, fmt::format("there is no {} {}", couples ? "inductor" : "voltage source", in_quotes(name)));
    }
    if (element.letter == 'k' && element.named[0] == element.named[1]) refuse(element, "it names one inductor twice");
  }
}

void check_voltage_loops(const Netlist& netlist) {
  Graph sources(netlist.nodes.size());
  for (const Element& element : netlist.elements) {
    if (!is_one_of(element, "veh")) continue;
    if (auto loop = sources.way(element.nodes[0], element.nodes[1])) {
      loop->push_back(in_quotes(element.name));
      refuse(element, fmt::format("it closes a loop of voltage sources ({}), whose current has no value. Put a "
                                  "resistor in the loop",
                                  fmt::join(*loop, ", ")));
    }
    sources.join(element.nodes[0], element.nodes[1], element.name);
  }
}

void check_ends(const Netlist& netlist, const std::string& where, const DataFile& file) {
  std::vector<int> ends(netlist.nodes.size());
  std::vector<bool> is_driven(netlist.nodes.size());
  for (const Element& element : netlist.elements) {
    for (const int node : element.nodes) ++ends[node];
    if (is_one_of(element, "eh")) is_driven[element.nodes[0]] = true;
  }
  for (const int pin : {1, 2}) {
    if (ends[pin] > 0) continue;
    throw InputError(fmt::format("{}: nothing is connected to pin {} of subcircuit {}", where,
                                 in_quotes(netlist.nodes[pin]), in_quotes(netlist.name)));
  }
  for (std::size_t node = 3; node < ends.size(); ++node) {
    if (ends[node] == 1 && !is_driven[node])
      file.warn(fmt::format("only one part is connected to node {}: is it misspelt?", in_quotes(netlist.nodes[node])));
  }
}

}  // namespace

void check_wiring(const Netlist& netlist, const std::string& where, const DataFile& file) {
  check_names(netlist);
  check_ends(netlist, where, file);
  check_voltage_loops(netlist);
  const Graph graph = joining_graph(netlist);
  for (const Element& element : netlist.elements) {
    for (std::size_t first = 0; first < element.nodes.size(); first += 2) {
      if (graph.way(element.nodes[first], element.nodes[first + 1])) continue;
      refuse(element,
             fmt::format("nothing joins the nodes {} and {}, so {}", in_quotes(netlist.nodes[element.nodes[first]]),
                         in_quotes(netlist.nodes[element.nodes[first + 1]]),
                         first == 0 ? "its current has no way back" : "its control voltage has no value"));
    }
  }
}

bool are_joined(const Netlist& netlist, int first, int second) {
  return joining_graph(netlist).way(first, second).has_value();
}

}  // namespace spurcast::spice
