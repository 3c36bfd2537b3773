#include "pipeline/formats/spice/definitions.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "pipeline/error.hpp"
#include "pipeline/formats/spice/numbers.hpp"

namespace spurcast::spice {
namespace {

// They ask for an analysis or an output, or say where a simulator should begin.
const std::set<std::string_view> analyses = {
    ".ac",    ".backanno", ".dc",   ".disto", ".four",    ".ic",      ".meas",     ".measure", ".net",
    ".noise", ".nodeset",  ".op",   ".opt",   ".option",  ".options", ".plot",     ".print",   ".probe",
    ".pz",    ".save",     ".sens", ".step",  ".tf",      ".title",   ".tran",     ".wave",    ".width",
    ".watch", ".temp",     ".mc",   ".wcase", ".probe64", ".pss",     ".savebias", ".loadbias"};

// The start of the name before an equals sign; a function's arguments belong to it.
std::size_t name_before(const std::string& text, std::size_t equals) {
  std::size_t end = equals > 0 ? text.find_last_not_of(' ', equals - 1) : std::string::npos;
  if (end != std::string::npos && text[end] == ')') end = text.rfind('(', end);
  return end == std::string::npos ? 0 : text.find_last_of(" ,:", end) + 1;
}

// Those that assign, and do not compare.
std::vector<std::size_t> equals_signs(const std::string& text) {
  std::vector<std::size_t> places;
  for (std::size_t at = text.find('='); at != std::string::npos; at = text.find('=', at + 1)) {
    const bool compares = (at > 0 && std::string_view("=<>!").find(text[at - 1]) != std::string_view::npos) ||
                          (at + 1 < text.size() && text[at + 1] == '=');
    if (!compares) places.push_back(at);
  }
  return places;
}

// `head` is a name, or a function's name with its arguments.
void define(const Line& line, const std::string& head, std::string body, Expressions& parameters,
            Expressions& functions) {
  std::vector<std::string> words = Line{head, line.where}.words();
  if (words.empty()) line.refuse("expected a name before '='");
  const bool is_function = words.size() > 1;
  std::erase_if(words, [](const std::string& word) { return word == "(" || word == ")"; });
  if (words.empty()) line.refuse("expected a name before '='");
  body.erase(body.find_last_not_of(" ,") + 1);
  (is_function ? functions : parameters)[words[0]] = {std::move(body), &line, {words.begin() + 1, words.end()}};
}

// Returns where the first one begins.
std::size_t read_assignments(const Line& line, Expressions& parameters, Expressions& functions) {
  const std::vector<std::size_t> signs = equals_signs(line.text);
  for (std::size_t i = 0; i < signs.size(); ++i) {
    const std::size_t start = name_before(line.text, signs[i]);
    const std::size_t end = i + 1 < signs.size() ? name_before(line.text, signs[i + 1]) : line.text.size();
    if (end <= signs[i]) line.refuse("expected NAME=VALUE, with a space before the next name");
    define(line, line.text.substr(start, signs[i] - start), line.text.substr(signs[i] + 1, end - signs[i] - 1),
           parameters, functions);
  }
  return signs.empty() ? line.text.size() : name_before(line.text, signs.front());
}

void read_definition(const Line& line, Definition& scope) {
  if (!equals_signs(line.text).empty()) {
    const std::size_t first = read_assignments(line, scope.parameters, scope.functions);
    if (Line{line.text.substr(0, first), line.where}.words().size() != 1) line.refuse("expected .param NAME=VALUE");
    return;
  }
  // LTspice needs no equals sign.
  const std::size_t start = line.text.find_first_not_of(' ', line.first_word().size());
  const std::size_t end = line.text.find(line.first_word() == ".func" ? ')' : ' ', start);
  if (end == std::string::npos) line.refuse("expected a name and its value");
  define(line, line.text.substr(start, end + 1 - start), line.text.substr(end + 1), scope.parameters, scope.functions);
}

Definition* open_subcircuit(const Line& line, Definition& scope) {
  int depth = 0;
  for (const Definition* outer = &scope; outer != nullptr; outer = outer->parent) ++depth;
  if (depth > max_nesting) line.refuse(fmt::format("subcircuits nest deeper than the limit of {}", max_nesting));
  Call call = read_call(line);
  if (call.words.size() < 2) line.refuse("expected .subckt NAME and its pins");
  auto opened = std::make_unique<Definition>();
  opened->name = call.words[1];
  opened->line = &line;
  opened->pins.assign(call.words.begin() + 2, call.words.end());
  opened->parameters = std::move(call.parameters);
  opened->parent = &scope;
  return scope.subcircuits.emplace(call.words[1], std::move(opened))->second.get();
}

void collect_used(const Definition& scope, std::set<std::string>& used) {
  for (const Line* line : scope.elements) {
    if (scope.parent == nullptr || line->text.front() != 'x' || line->is_included) continue;
    if (const Call call = read_call(*line); !call.words.empty()) used.insert(call.words.back());
  }
  for (const auto& entry : scope.subcircuits) collect_used(*entry.second, used);
}

void note_passed_over(const Definition& whole, const std::set<std::string>& commands, const DataFile& file) {
  if (!commands.empty()) {
    file.warn(fmt::format("passed over, since the study says what is solved: {}{}", fmt::join(commands, ", "),
                          commands.contains(".temp") ? ". The stage's `temperature` sets that of the parts" : ""));
  }
  // A file's first line may be its title.
  const auto is_title = [&](const Line* line) { return line->where == file.name + ":1"; };
  const auto outside = std::ssize(whole.elements) - std::ranges::count_if(whole.elements, is_title);
  if (outside == 0) return;
  file.warn(fmt::format("{} {} outside any .subckt, from {} on, {} passed over as a test bench", outside,
                        outside == 1 ? "line" : "lines", (*std::ranges::find_if_not(whole.elements, is_title))->where,
                        outside == 1 ? "is" : "are"));
}

}  // namespace

Call read_call(const Line& line) {
  Call call;
  Expressions functions;
  const std::size_t first = read_assignments(line, call.parameters, functions);
  if (!functions.empty()) line.refuse("expected NAME=VALUE after the pins");
  call.words = Line{line.text.substr(0, first), line.where}.words();
  std::erase_if(call.words, [](const std::string& word) {
    return word == "(" || word == ")" || word == "params:" || word == "param:";
  });
  return call;
}

std::unique_ptr<Definition> sort_lines(const std::vector<Line>& lines, const DataFile& file) {
  auto whole = std::make_unique<Definition>();
  Definition* scope = whole.get();
  std::set<std::string> passed_over;
  std::string_view block_end;
  for (const Line& line : lines) {
    const std::string_view command = line.first_word();
    if (!block_end.empty()) {
      if (command == block_end) block_end = {};
    } else if (command == ".control" || command == ".aliases") {
      block_end = command == ".control" ? ".endc" : ".endaliases";
      passed_over.emplace(command);
    } else if (command.empty()) {
      continue;
    } else if (!command.starts_with('.')) {
      scope->elements.push_back(&line);
    } else if (command == ".subckt") {
      scope = open_subcircuit(line, *scope);
    } else if (command == ".ends") {
      if (scope->parent == nullptr) line.refuse(".ends has no .subckt before it");
      scope = scope->parent;
    } else if (command == ".param" || command == ".params" || command == ".func") {
      read_definition(line, *scope);
    } else if (command == ".model") {
      const std::size_t start = line.text.find_first_not_of(' ', command.size());
      if (start == std::string::npos) line.refuse("expected .model NAME TYPE");
      scope->models.emplace(line.text.substr(start, line.text.find(' ', start) - start), &line);
    } else if (command == ".global") {
      const std::vector<std::string> words = line.words();
      whole->global_nodes.insert(words.begin() + 1, words.end());
    } else if (analyses.contains(command.substr(0, command.find('/')))) {
      passed_over.emplace(command.substr(0, command.find('/')));
    } else {
      scope->unsupported.push_back(&line);
    }
  }
  if (scope->parent != nullptr)
    scope->line->refuse(fmt::format("subcircuit {} lacks its .ends", in_quotes(scope->name)));
  note_passed_over(*whole, passed_over, file);
  return whole;
}

const Definition& top_subcircuit(const Definition& whole, const DataFile& file, const std::string& name) {
  std::set<std::string> used;
  collect_used(whole, used);
  const bool has_own =
      std::ranges::any_of(whole.subcircuits, [](const auto& entry) { return !entry.second->line->is_included; });
  std::vector<const Definition*> fitting;
  std::vector<std::string> names;
  for (const auto& [known, definition] : whole.subcircuits) {
    names.push_back(known);
    const bool is_outermost = !used.contains(known) && definition->line->is_included != has_own;
    if (name.empty() ? is_outermost : known == folded(name)) fitting.push_back(definition.get());
  }
  if (fitting.empty() && !name.empty()) {
    throw InputError(
        fmt::format("{}: there is no subcircuit {}.{}", file.name, in_quotes(name), suggestion(folded(name), names)));
  }
  if (fitting.empty()) {
    throw InputError(
        fmt::format("{}: expected a .subckt of two pins, which go to the coil. Put '.subckt NAME PIN PIN' "
                    "before the parts and '.ends' after them, and leave the coil out",
                    file.name));
  }
  const Definition& first = *fitting.front();
  std::erase_if(fitting, [](const Definition* definition) { return definition->pins.size() != 2; });
  if (fitting.empty()) {
    first.line->refuse(fmt::format("subcircuit {} has {} pin{}; expected two, which go to the coil",
                                   in_quotes(first.name), first.pins.size(), first.pins.size() == 1 ? "" : "s"));
  }
  if (fitting.size() > 1) {
    fitting[1]->line->refuse(fmt::format("both {} and {} could go to the coil; pick one with 'subcircuit'",
                                         in_quotes(fitting[0]->name), in_quotes(fitting[1]->name)));
  }
  return *fitting.front();
}

}  // namespace spurcast::spice
