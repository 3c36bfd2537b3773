// The parameters of one instance of a subcircuit, and the reading of expressions in it.
#pragma once

#include "pipeline/formats/spice/definitions.hpp"
#include "pipeline/formats/spice/formulas.hpp"

namespace spurcast::spice {

inline constexpr std::size_t max_formula_steps = 100'000;

// What all scopes of a netlist share.
struct Evaluation {
  Formulas& formulas;
  Value temperature = 0;
  std::set<Value> used = {};  // the values that an expression has named
  std::size_t steps = 0;
  int depth = 0;
};

class Scope {
 public:
  // A name that the instance lacks is sought in its caller, as ngspice and LTspice do.
  Scope(const Definition& definition, Scope* caller, Evaluation& evaluation)
      : definition_(definition), caller_(caller), evaluation_(evaluation) {}

  const Definition& definition() const { return definition_; }
  Scope* caller() const { return caller_; }
  // In place of its own expression, if it has one.
  void give(const std::string& name, Value value) { values_[name] = value; }
  // Throws InputError.
  Value evaluate(std::string_view text, const Line& line);

 private:
  class Parser;

  Value parameter(const std::string& name, const Line& line);
  Value call(const std::string& name, const std::vector<Value>& arguments, const Line& line);

  const Definition& definition_;
  Scope* caller_;
  Evaluation& evaluation_;
  std::map<std::string, Value> values_;
  std::set<std::string> open_;  // being evaluated
};

}  // namespace spurcast::spice
