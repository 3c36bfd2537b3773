#include "pipeline/formats/spice/formulas.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace spurcast::spice {

using Arguments = std::array<double, 3>;

struct Operation {
  std::string_view name;
  std::size_t arguments;
  std::string_view spelling;  // as it is written out
  double (*apply)(const Arguments&);
};

namespace {

double truth(bool holds) { return holds ? 1 : 0; }
double sign(double x) { return truth(x > 0) - truth(x < 0); }

using X = const Arguments&;
const Operation operations[] = {
    {"+", 2, "{0}+{1}", [](X x) { return x[0] + x[1]; }},
    {"-", 2, "{0}-{1}", [](X x) { return x[0] - x[1]; }},
    {"*", 2, "{0}*{1}", [](X x) { return x[0] * x[1]; }},
    {"/", 2, "{0}/{1}", [](X x) { return x[0] / x[1]; }},
    {"-", 1, "0-{0}", [](X x) { return -x[0]; }},
    {"!", 1, "{0}==0", [](X x) { return truth(x[0] == 0); }},
    {"<", 2, "{0}<{1}", [](X x) { return truth(x[0] < x[1]); }},
    {">", 2, "{0}>{1}", [](X x) { return truth(x[0] > x[1]); }},
    {"<=", 2, "{0}<={1}", [](X x) { return truth(x[0] <= x[1]); }},
    {">=", 2, "{0}>={1}", [](X x) { return truth(x[0] >= x[1]); }},
    {"==", 2, "{0}=={1}", [](X x) { return truth(x[0] == x[1]); }},
    {"!=", 2, "{0}!={1}", [](X x) { return truth(x[0] != x[1]); }},
    {"&&", 2, "{0}&&{1}", [](X x) { return truth(x[0] != 0 && x[1] != 0); }},
    {"||", 2, "{0}||{1}", [](X x) { return truth(x[0] != 0 || x[1] != 0); }},
    {"if", 3, "{0}?{1}:{2}", [](X x) { return x[0] != 0 ? x[1] : x[2]; }},
    {"pow", 2, "pow({0},{1})", [](X x) { return std::pow(x[0], x[1]); }},
    {"pwr", 2, "pow(abs({0}),{1})", [](X x) { return std::pow(std::abs(x[0]), x[1]); }},
    {"min", 2, "min({0},{1})", [](X x) { return std::min(x[0], x[1]); }},
    {"max", 2, "max({0},{1})", [](X x) { return std::max(x[0], x[1]); }},
    {"limit", 3, "max(min({0},{1}),min(max({0},{1}),{2}))",
     [](X x) { return std::max(std::min(x[0], x[1]), std::min(std::max(x[0], x[1]), x[2])); }},
    {"abs", 1, "abs({0})", [](X x) { return std::abs(x[0]); }},
    {"sgn", 1, "sgn({0})", [](X x) { return sign(x[0]); }},
    {"sqrt", 1, "sqrt({0})", [](X x) { return std::sqrt(x[0]); }},
    {"exp", 1, "exp({0})", [](X x) { return std::exp(x[0]); }},
    {"ln", 1, "ln({0})", [](X x) { return std::log(x[0]); }},
    {"log", 1, "ln({0})", [](X x) { return std::log(x[0]); }},
    {"log10", 1, "log10({0})", [](X x) { return std::log10(x[0]); }},
    {"sin", 1, "sin({0})", [](X x) { return std::sin(x[0]); }},
    {"cos", 1, "cos({0})", [](X x) { return std::cos(x[0]); }},
    {"tan", 1, "tan({0})", [](X x) { return std::tan(x[0]); }},
    {"asin", 1, "asin({0})", [](X x) { return std::asin(x[0]); }},
    {"acos", 1, "acos({0})", [](X x) { return std::acos(x[0]); }},
    {"atan", 1, "atan({0})", [](X x) { return std::atan(x[0]); }},
    {"sinh", 1, "sinh({0})", [](X x) { return std::sinh(x[0]); }},
    {"cosh", 1, "cosh({0})", [](X x) { return std::cosh(x[0]); }},
    {"tanh", 1, "tanh({0})", [](X x) { return std::tanh(x[0]); }},
    {"floor", 1, "floor({0})", [](X x) { return std::floor(x[0]); }},
    {"ceil", 1, "ceil({0})", [](X x) { return std::ceil(x[0]); }},
    {"int", 1, "int({0})", [](X x) { return std::trunc(x[0]); }},
    {"round", 1, "sgn({0})*floor(abs({0})+0.5)", [](X x) { return std::round(x[0]); }},
};

}  // namespace

const Operation* find_operation(std::string_view name, std::size_t arguments) {
  const auto* found = std::ranges::find_if(
      operations, [&](const Operation& known) { return known.name == name && known.arguments == arguments; });
  return found == std::end(operations) ? nullptr : found;
}

Value Formulas::add(Entry entry) {
  entries_.push_back(std::move(entry));
  return static_cast<Value>(entries_.size()) - 1;
}

Value Formulas::constant(double value) { return add({.constant = value}); }

Value Formulas::input(std::string name) { return add({.input = std::move(name)}); }

Value Formulas::apply(const Operation& operation, std::span<const Value> arguments) {
  Arguments known{};
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (!entries_[arguments[i]].is_constant())
      return add({.operation = &operation, .arguments = {arguments.begin(), arguments.end()}});
    known[i] = entries_[arguments[i]].constant;
  }
  return constant(operation.apply(known));
}

Value Formulas::apply(std::string_view sign, Value first, Value second) {
  return apply(*find_operation(sign, 2), std::array{first, second});
}

std::vector<double> Formulas::evaluate(std::span<const double> inputs) const {
  std::vector<double> values;
  values.reserve(entries_.size());
  std::size_t next_input = 0;
  for (const Entry& entry : entries_) {
    if (entry.operation == nullptr) {
      values.push_back(entry.input.empty() ? entry.constant : inputs[next_input++]);
      continue;
    }
    Arguments known{};
    for (std::size_t i = 0; i < entry.arguments.size(); ++i) known[i] = values[entry.arguments[i]];
    values.push_back(entry.operation->apply(known));
  }
  return values;
}

std::string Formulas::name_of(Value value) const {
  const Entry& entry = entries_[value];
  if (entry.is_constant()) return fmt::format("({})", entry.constant);
  return entry.input.empty() ? fmt::format("value_{}", value) : entry.input;
}

std::string Formulas::text(Value value) const {
  return entries_[value].is_constant() ? fmt::format("{}", entries_[value].constant) : "{" + name_of(value) + "}";
}

std::string Formulas::definitions() const {
  std::string lines;
  for (Value value = 0; value < std::ssize(entries_); ++value) {
    const Entry& entry = entries_[value];
    if (entry.operation == nullptr) continue;
    std::array<std::string, 3> names;
    std::ranges::transform(entry.arguments, names.begin(), [&](Value argument) { return name_of(argument); });
    const std::string formula = fmt::format(fmt::runtime(entry.operation->spelling), names[0], names[1], names[2]);
    lines += fmt::format(".param {}={{{}}}\n", name_of(value), formula);
  }
  return lines;
}

}  // namespace spurcast::spice
