// One line of a subcircuit as elements.
#pragma once

#include <functional>

#include "pipeline/formats/spice/netlist.hpp"
#include "pipeline/formats/spice/scope.hpp"

namespace spurcast::spice {

// The instance in which a line is read.
struct Instance {
  Scope& scope;
  Evaluation& evaluation;
  std::string prefix;                           // of its names: "xq1."
  std::function<int(const std::string&)> node;  // by its name there; a new one where it is unknown
  std::function<void(const Line&, const std::string&)> note;
};

// One element, or several where it has parasitics or couples more than two inductors. Throws InputError.
std::vector<Element> read_element(const Line& line, const Instance& instance);

// Fills the element's kind and parameters from the model of this name.
void read_model(const std::string& name, const Line& line, const Instance& instance, Element& element);

}  // namespace spurcast::spice
