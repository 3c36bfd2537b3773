// The .model lines of diodes and switches.
#include <fmt/format.h>

#include <algorithm>

#include "pipeline/error.hpp"
#include "pipeline/formats/spice/elements.hpp"

namespace spurcast::spice {
namespace {

using Names = std::set<std::string>;

const Names junction = {"is", "n",   "rs",   "cjo", "vj", "m",   "fc",   "tt",   "bv",   "ibv",  "nbv",
                        "eg", "xti", "tnom", "isr", "nr", "ikf", "trs1", "trs2", "tbv1", "tbv2", "tikf"};
const Names ideal_diode = {"ron", "roff", "vfwd", "vrev", "rrev"};
const Names abrupt_switch = {"ron", "roff", "vt", "vh"};
const Names smooth_switch = {"ron", "roff", "von", "voff"};
// Ratings, words for a parts list, and noise.
const Names idle = {"mfg", "type", "iave", "vpk",    "ipk",    "irms",  "diss",
                    "pn",  "kf",   "af",   "bv_max", "fv_max", "id_max"};
// Many makers' cards spell out these defaults.
const std::map<std::string, std::string> harmless_defaults = {{"level", "1"}, {"ibvl", "0"}, {"nbvl", "1"},
                                                              {"cjsw", "0"},  {"cjp", "0"},  {"jsw", "0"}};
const std::map<std::string, std::string> usual_names = {{"cj0", "cjo"},  {"cj", "cjo"},    {"pb", "vj"},
                                                        {"mj", "m"},     {"js", "is"},     {"ik", "ikf"},
                                                        {"trs", "trs1"}, {"tref", "tnom"}, {"t_measured", "tnom"}};

struct Card {
  const Line* line = nullptr;
  Scope* scope = nullptr;  // in which its expressions are read
};

Card find_card(const std::string& name, const Line& asking, const Instance& instance, const Element& element) {
  std::vector<std::string> names;
  for (Scope* scope = &instance.scope; scope != nullptr; scope = scope->caller()) {
    const auto& models = scope->definition().models;
    const auto [first, end] = models.equal_range(name);
    for (auto other = first; other != end; ++other) {
      if (other->second->words() == first->second->words()) continue;
      other->second->refuse(fmt::format("model {} differs from that at {}", in_quotes(name), first->second->where));
    }
    if (first != end) return {first->second, scope};
    for (const auto& entry : models) names.push_back(entry.first);
  }
  const std::string near = suggestion(name, names);
  asking.refuse(fmt::format("{}: there is no model {}.{}", in_quotes(element.name), in_quotes(name),
                            near.empty() ? " Add its .model line, or .include the file that has it." : near));
}

// With PSpice's `ako: other`, a card begins as a copy of another.
void read_card(const std::string& name, const Line& asking, const Instance& instance, Element& element, int depth) {
  if (depth > max_nesting) asking.refuse(fmt::format("model {} is a kind of itself", in_quotes(name)));
  const Card card = find_card(name, asking, instance, element);
  const Line& line = *card.line;
  std::vector<std::string> words = line.words();
  std::erase_if(words, [](const std::string& word) { return word == "(" || word == ")"; });
  std::size_t at = 2;
  if (at < words.size() && words[at].starts_with("ako:")) {
    std::string other = words[at++].substr(4);
    if (other.empty() && at < words.size()) other = words[at++];
    read_card(other, line, instance, element, depth + 1);
  }
  if (at < words.size() && (at + 1 == words.size() || words[at + 1] != "=")) element.kind = words[at++];
  const bool fits = element.letter == 'd' ? element.kind == "d" : element.kind == "sw" || element.kind == "vswitch";
  if (!fits) {
    line.refuse(fmt::format("{} needs a model of type {}, and {} is of type {}", in_quotes(element.name),
                            element.letter == 'd' ? "D" : "SW or VSWITCH", in_quotes(name), in_quotes(element.kind)));
  }
  while (at < words.size()) {
    const auto usual = usual_names.find(words[at]);
    const std::string parameter = usual != usual_names.end() ? usual->second : words[at];
    at += at + 1 < words.size() && words[at + 1] == "=" ? 2 : 1;
    if (at >= words.size())
      line.refuse(fmt::format("model {}: {} lacks its value", in_quotes(name), in_quotes(parameter)));
    const std::string& written = words[at++];
    if (idle.contains(parameter)) continue;
    const bool is_known = element.letter == 'd'
                              ? junction.contains(parameter) || ideal_diode.contains(parameter)
                              : abrupt_switch.contains(parameter) || smooth_switch.contains(parameter);
    if (is_known) {
      element.parameters[parameter] = card.scope->evaluate(written, line);
      continue;
    }
    const auto harmless = harmless_defaults.find(parameter);
    if (harmless == harmless_defaults.end() ||
        instance.evaluation.formulas.text(card.scope->evaluate(written, line)) != harmless->second)
      line.refuse(fmt::format("model {}: its parameter {} is not supported", in_quotes(name), in_quotes(parameter)));
  }
}

}  // namespace

void read_model(const std::string& name, const Line& line, const Instance& instance, Element& element) {
  read_card(name, line, instance, element, 0);
  const auto has_any = [&](const Names& names) {
    return std::ranges::any_of(names, [&](const std::string& known) { return element.parameters.contains(known); });
  };
  if (element.letter == 'd') {
    if (!has_any(ideal_diode)) return;
    element.kind = "ideal";
    if (has_any(junction))
      line.refuse(fmt::format("model {} mixes Ron, Roff, Vfwd or Vrev with a junction's parameters", in_quotes(name)));
    return;
  }
  if (has_any({"von", "voff"}) && has_any({"vt", "vh"}))
    line.refuse(fmt::format("model {} has both Von or Voff, and Vt or Vh", in_quotes(name)));
  if (has_any({"von", "voff"})) element.kind = "vswitch";
  if (has_any({"vt", "vh"})) element.kind = "sw";
}

}  // namespace spurcast::spice
