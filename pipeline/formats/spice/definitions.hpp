// A netlist's lines, sorted into its subcircuits. Nothing is interpreted until it is used, so a library may hold parts
// that cannot be solved.
#pragma once

#include <map>
#include <memory>
#include <set>

#include "pipeline/formats/spice/lines.hpp"

namespace spurcast::spice {

struct Expression {
  std::string text;
  const Line* line = nullptr;
  std::vector<std::string> arguments;  // of a .func
};
using Expressions = std::map<std::string, Expression>;

// A subcircuit, or the whole file around them. It refers to the lines.
struct Definition {
  std::string name;
  const Line* line = nullptr;
  std::vector<std::string> pins;
  Expressions parameters;
  Expressions functions;
  std::multimap<std::string, const Line*> models;
  std::multimap<std::string, std::unique_ptr<Definition>> subcircuits;
  std::vector<const Line*> elements;
  std::vector<const Line*> unsupported;  // commands that would change the circuit
  std::set<std::string> global_nodes;
  Definition* parent = nullptr;
};

// Notes what it passes over as the file's warnings. Throws InputError.
std::unique_ptr<Definition> sort_lines(const std::vector<Line>& lines, const DataFile& file);

// A .subckt or an X line: its words up to the parameters, and those.
struct Call {
  std::vector<std::string> words;
  Expressions parameters;
};
Call read_call(const Line& line);

// The one that `name` picks, or else the only one of two pins that no other uses.
const Definition& top_subcircuit(const Definition& whole, const DataFile& file, const std::string& name);

}  // namespace spurcast::spice
