#include "pipeline/formats/spice/scope.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numbers>

#include "pipeline/error.hpp"
#include "pipeline/formats/spice/numbers.hpp"

namespace spurcast::spice {
namespace {

constexpr int max_depth = 200;  // of brackets, and of parameters that name others

struct Infix {
  std::string_view written;
  std::string_view operation;
  int binding;
};
constexpr int sign_binding = 6;
// A sign comes before any shorter one that it begins with.
constexpr Infix infixes[] = {{"**", "pow", 7}, {"^", "pow", 7}, {"||", "||", 1}, {"|", "||", 1},
                             {"&&", "&&", 2},  {"&", "&&", 2},  {"==", "==", 3}, {"!=", "!=", 3},
                             {"<=", "<=", 3},  {">=", ">=", 3}, {"<", "<", 3},   {">", ">", 3},
                             {"+", "+", 4},    {"-", "-", 4},   {"*", "*", 5},   {"/", "/", 5}};

const Definition no_definition;

}  // namespace

// By precedence climbing.
class Scope::Parser {
 public:
  Parser(Scope& scope, std::string_view text, const Line& line)
      : scope_(scope), formulas_(scope.evaluation_.formulas), whole_(text), rest_(text), line_(line) {}

  Value all() {
    const Value value = choice();
    skip_blanks();
    if (!rest_.empty()) refuse();
    return value;
  }

 private:
  [[noreturn]] void refuse() const {
    line_.refuse(fmt::format("expected a number or an expression, found {}{}", in_quotes(whole_),
                             rest_.empty() || rest_ == whole_ ? "" : ", which goes wrong at " + in_quotes(rest_)));
  }

  void skip_blanks() { rest_.remove_prefix(std::min(rest_.find_first_not_of(' '), rest_.size())); }

  bool take(std::string_view sign) {
    skip_blanks();
    if (!rest_.starts_with(sign)) return false;
    rest_.remove_prefix(sign.size());
    return true;
  }

  void descend() {
    Evaluation& evaluation = scope_.evaluation_;
    if (++evaluation.depth > max_depth) line_.refuse("the expression nests too deeply, or a function calls itself");
    if (++evaluation.steps > max_formula_steps)
      line_.refuse(fmt::format("the expressions take more than the limit of {} steps", max_formula_steps));
  }

  Value choice() {
    const Value condition = binding_at_least(1);
    if (!take("?")) return condition;
    descend();
    const Value first = choice();
    if (!take(":")) refuse();
    const Value second = choice();
    --scope_.evaluation_.depth;
    return formulas_.apply(*find_operation("if", 3), std::array{condition, first, second});
  }

  Value binding_at_least(int binding) {
    descend();
    Value value = operand();
    while (true) {
      skip_blanks();
      const auto* infix = std::ranges::find_if(infixes, [&](const Infix& i) { return rest_.starts_with(i.written); });
      if (infix == std::end(infixes) || infix->binding < binding) break;
      take(infix->written);
      value = formulas_.apply(infix->operation, value, binding_at_least(infix->binding + 1));
    }
    --scope_.evaluation_.depth;
    return value;
  }

  Value operand() {
    if (take("+")) return binding_at_least(sign_binding);
    for (const std::string_view sign : {"-", "!"}) {
      if (take(sign)) return formulas_.apply(*find_operation(sign, 1), std::array{binding_at_least(sign_binding)});
    }
    for (const std::string_view brackets : {"()", "{}", "''"}) {
      if (!take(brackets.substr(0, 1))) continue;
      const Value value = choice();
      if (!take(brackets.substr(1))) refuse();
      return value;
    }
    if (const std::optional<double> number = take_number(rest_)) return formulas_.constant(*number);
    const std::string name(rest_.substr(0, rest_.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_")));
    if (name.empty()) refuse();
    rest_.remove_prefix(name.size());
    if (!take("(")) return scope_.parameter(name, line_);
    if (name == "v" || name == "i")
      line_.refuse("a value cannot depend on a voltage or a current; use E, G, F, H or S");
    std::vector<Value> arguments;
    while (!take(")")) {
      if (!arguments.empty() && !take(",")) refuse();
      arguments.push_back(choice());
    }
    return scope_.call(name, arguments, line_);
  }

  Scope& scope_;
  Formulas& formulas_;
  std::string_view whole_;
  std::string_view rest_;
  const Line& line_;
};

Value Scope::evaluate(std::string_view text, const Line& line) { return Parser(*this, text, line).all(); }

Value Scope::parameter(const std::string& name, const Line& line) {
  std::vector<std::string> names;
  bool is_circular = false;
  for (Scope* scope = this; scope != nullptr; scope = scope->caller_) {
    if (const auto known = scope->values_.find(name); known != scope->values_.end()) {
      evaluation_.used.insert(known->second);
      return known->second;
    }
    const auto written = scope->definition_.parameters.find(name);
    if (written == scope->definition_.parameters.end()) continue;
    // In `params: c={c}` the second is the caller's.
    is_circular = !scope->open_.insert(name).second;
    if (is_circular) continue;
    const Value value = scope->evaluate(written->second.text, *written->second.line);
    scope->open_.erase(name);
    scope->give(name, value);
    return value;
  }
  if (is_circular) line.refuse(fmt::format("parameter {} depends on itself", in_quotes(name)));
  if (name == "pi") return evaluation_.formulas.constant(std::numbers::pi);
  if (name == "temp" || name == "temper") return evaluation_.temperature;
  for (Scope* scope = this; scope != nullptr; scope = scope->caller_) {
    for (const auto& entry : scope->definition_.parameters) names.push_back(entry.first);
  }
  line.refuse(fmt::format("there is no parameter {}.{}", in_quotes(name), suggestion(name, names)));
}

Value Scope::call(const std::string& name, const std::vector<Value>& arguments, const Line& line) {
  for (Scope* scope = this; scope != nullptr; scope = scope->caller_) {
    const auto written = scope->definition_.functions.find(name);
    if (written == scope->definition_.functions.end()) continue;
    const Expression& function = written->second;
    if (function.arguments.size() != arguments.size())
      line.refuse(fmt::format("function {} takes {} arguments", in_quotes(name), function.arguments.size()));
    Scope inside(no_definition, this, evaluation_);
    for (std::size_t i = 0; i < arguments.size(); ++i) inside.give(function.arguments[i], arguments[i]);
    return inside.evaluate(function.text, *function.line);
  }
  const Operation* operation = find_operation(name == "ternary_fcn" ? "if" : name, arguments.size());
  if (operation != nullptr) return evaluation_.formulas.apply(*operation, arguments);
  const bool is_random = name == "mc" || name == "flat" || name.ends_with("gauss") || name.ends_with("unif");
  line.refuse(fmt::format("there is no function {} of {} arguments{}", in_quotes(name), arguments.size(),
                          is_random ? ". Make it a .param, and give that a tolerance in the study" : ""));
}

}  // namespace spurcast::spice
