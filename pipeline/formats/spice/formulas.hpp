// All of a netlist's values as one list of operations on the study's inputs, so that a point costs no reading.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace spurcast::spice {

// A place in the list.
using Value = int;

struct Operation;

// By its name or its sign, or null. `arguments` tells the two minus signs apart.
const Operation* find_operation(std::string_view name, std::size_t arguments);

class Formulas {
 public:
  Value constant(double value);
  // Inputs are counted from 0, as they are added.
  Value input(std::string name);
  // An operation on constants is a constant.
  Value apply(const Operation& operation, std::span<const Value> arguments);
  Value apply(std::string_view sign, Value first, Value second);

  std::size_t size() const { return entries_.size(); }
  std::vector<double> evaluate(std::span<const double> inputs) const;

  // As SPICE: a number, or a parameter in braces, and the .param lines that define those from the inputs.
  std::string text(Value value) const;
  std::string definitions() const;

 private:
  struct Entry {
    double constant = 0;
    std::string input;
    const Operation* operation = nullptr;
    std::vector<Value> arguments;

    bool is_constant() const { return operation == nullptr && input.empty(); }
  };

  Value add(Entry entry);
  std::string name_of(Value value) const;

  std::vector<Entry> entries_;
};

}  // namespace spurcast::spice
