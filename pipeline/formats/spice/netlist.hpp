// A user's SPICE subcircuit, flattened. docs/netlists.md gives the dialect. Nothing in a netlist is ever executed.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "pipeline/formats/data_file.hpp"
#include "pipeline/formats/spice/formulas.hpp"

namespace spurcast::spice {

inline constexpr std::size_t max_elements = 600;
inline constexpr std::size_t max_nodes = 250;

struct Element {
  char letter = 'r';  // one of r c l k v i e g f h d s
  std::string name;   // "xq1.dbody"
  std::string where;
  std::vector<int> nodes;                   // the two pins, and then the two of its control
  Value value = -1;                         // a source's is its DC level, and a diode's its area
  std::vector<std::string> named;           // the inductors of a K, or the source whose current an F or an H follows
  std::string kind;                         // a model's type, or a source's sin, pulse or pwl
  std::vector<Value> arguments;             // of that source
  std::map<std::string, Value> parameters;  // of the model, by their usual names; of a pwl, its r and td
};

struct Netlist {
  std::string name;
  std::vector<std::string> nodes;  // ground, the two pins, and the rest
  std::vector<Element> elements;
  // Its inputs are the temperature in degrees Celsius, and then the request's parameters.
  Formulas formulas;
  std::vector<DataFile> included;
  // The parameters that a study could give and does not, where the netlist has a plain number for them.
  std::map<std::string, double> defaults;

  // By any spelling that the netlist itself could use.
  std::optional<int> find_node(std::string_view written) const;
  std::optional<int> find_element(std::string_view written) const;
};

struct NetlistRequest {
  std::string subcircuit;                      // or none
  std::vector<std::string> parameters;         // that the study gives
  std::vector<std::filesystem::path> folders;  // from which files may be included
};

// Throws InputError, with the file and the line. What it passes over becomes the file's warnings.
Netlist read_netlist(const DataFile& file, const NetlistRequest& request);

// The flat elements and their models, between the nodes `pin1` and `pin2`, for a .subckt that has the parameters
// `given_0`, `given_1` and so on: the inputs.
std::string write_netlist(const Netlist& netlist);

}  // namespace spurcast::spice
