#include "pipeline/formats/spice/elements.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "pipeline/error.hpp"

namespace spurcast::spice {
namespace {

constexpr double nominal_celsius = 27;
constexpr std::size_t max_source_arguments = 4000;

// They serve a parts list, or a simulator's start.
const std::set<std::string> idle_options = {"mfg", "pn", "type", "v", "irms", "ipk", "tol", "pwr", "ic", "noisy"};
const std::set<std::string> idle_words = {"on", "off", "noiseless"};

std::string advice_for(char letter) {
  if (std::string_view("mqjz").find(letter) != std::string_view::npos) {
    return "a transistor is not supported. Put a switch in its place, with its body diode and output capacitance: "
           "'S1 drain source gate source FET', '.model FET SW(Ron=30m Roff=1Meg Vt=2.5)', 'D1 source drain BODY'";
  }
  if (letter == 'w') return "a current-controlled switch is not supported; use an H source and an S switch";
  if (letter == 'b') return "a behavioural source is not supported; use V, I, or a linear E, G, F or H";
  return "this kind of element is not supported; those that are begin with R, C, L, K, V, I, E, G, F, H, D, S or X";
}

class ElementReader {
 public:
  ElementReader(const Line& line, const Instance& instance)
      : line_(line), instance_(instance), formulas_(instance.evaluation.formulas) {
    main_.letter = line.text.front();
    main_.name = instance.prefix + std::string(line.first_word());
    main_.where = line.where;
  }

  std::vector<Element> read() {
    if (std::string_view("rclkviegfhds").find(main_.letter) == std::string_view::npos) refuse(advice_for(main_.letter));
    split_options();
    if (main_.letter == 'k') return couplings();
    take_nodes(2);
    switch (main_.letter) {
      case 'r':
      case 'c':
      case 'l': read_passive(); break;
      case 'v':
      case 'i': read_source(); break;
      case 'd':
      case 's': read_modelled(); break;
      default: read_controlled();
    }
    for (; at_ < words_.size(); ++at_) {
      if (!idle_words.contains(words_[at_])) refuse(in_quotes(words_[at_]) + " is not supported here");
    }
    for (const auto& option : options_) {
      if (!idle_options.contains(option.first))
        refuse("its parameter " + in_quotes(option.first) + " is not supported");
      if (option.first == "ic") instance_.note(line_, "a periodic state has no start, so IC= is passed over");
    }
    added_.insert(added_.begin(), main_);
    return added_;
  }

 private:
  [[noreturn]] void refuse(const std::string& message) const { line_.refuse(in_quotes(main_.name) + ": " + message); }

  void split_options() {
    std::vector<std::string> all = line_.words();
    std::erase_if(all, [](const std::string& word) { return word == "(" || word == ")"; });
    const auto is_name = [&](std::size_t i) { return i + 1 < all.size() && all[i + 1] == "="; };
    for (std::size_t i = 1; i < all.size(); ++i) {
      if (!is_name(i)) {
        words_.push_back(all[i]);
        continue;
      }
      if (i + 2 == all.size()) refuse(in_quotes(all[i]) + " lacks its value");
      const std::string name = all[i] == "tc" ? "tc1" : all[i];
      const bool has_two = all[i] == "tc" && i + 3 < all.size() && !is_name(i + 3) && !idle_words.contains(all[i + 3]);
      if (name == "dc") words_.insert(words_.end(), {"dc", all[i + 2]});
      if (name != "dc") options_[name] = all[i + 2];
      if (has_two) options_["tc2"] = all[i + 3];
      i += has_two ? 3 : 2;
    }
  }

  const std::string& take_word(const std::string& what) {
    if (at_ == words_.size()) refuse("the line ends before its " + what);
    return words_[at_++];
  }
  bool take(std::string_view word) {
    if (at_ == words_.size() || words_[at_] != word) return false;
    ++at_;
    return true;
  }
  Value value_of(const std::string& word) const { return instance_.scope.evaluate(word, line_); }
  void take_nodes(int count) {
    for (int i = 0; i < count; ++i) main_.nodes.push_back(instance_.node(take_word("pins are all named")));
  }
  std::optional<Value> take_option(const std::string& name) {
    const auto entry = options_.extract(name);
    return entry ? std::optional(value_of(entry.mapped())) : std::nullopt;
  }

  // LTspice's Rser, Lser, Rpar and Cpar. Those across the element lie across those in series too.
  void add_parasitics(std::initializer_list<std::string_view> names) {
    const std::vector<int> outer = main_.nodes;
    for (const std::string_view name : names) {
      const std::optional<Value> value = take_option(std::string(name));
      // There, a parasitic of 0 is none.
      if (!value || formulas_.text(*value) == "0") continue;
      Element& added =
          added_.emplace_back(Element{name[0], fmt::format("{}#{}", main_.name, name), main_.where, outer});
      added.value = *value;
      if (!name.ends_with("ser")) continue;
      const int inner = instance_.node(fmt::format("{}#{}", line_.first_word(), name));
      added.nodes = {inner, main_.nodes[1]};
      main_.nodes[1] = inner;
    }
  }

  void read_passive() {
    const std::optional<Value> named = take_option(std::string(1, main_.letter));
    if (!named && words_.size() - at_ > 1 && !idle_words.contains(words_[at_ + 1]))
      refuse("expected two nodes and a value; a model for an R, a C or an L is not supported");
    main_.value = named ? *named : value_of(take_word("value"));
    const std::optional<Value> linear = take_option("tc1");
    const std::optional<Value> square = take_option("tc2");
    if (linear || square) {
      const Value zero = formulas_.constant(0);
      const Value rise = formulas_.apply("-", instance_.evaluation.temperature, formulas_.constant(nominal_celsius));
      const Value slope =
          formulas_.apply("+", linear.value_or(zero), formulas_.apply("*", square.value_or(zero), rise));
      const Value factor = formulas_.apply("+", formulas_.constant(1), formulas_.apply("*", slope, rise));
      main_.value = formulas_.apply("*", main_.value, factor);
    }
    if (main_.letter == 'c') add_parasitics({"rser", "lser", "rpar", "cpar"});
    if (main_.letter == 'l') add_parasitics({"rser", "rpar", "cpar"});
    const std::optional<Value> count = take_option("m");
    if (!count) return;
    main_.value = formulas_.apply(main_.letter == 'c' ? "*" : "/", main_.value, *count);
    for (Element& added : added_) added.value = formulas_.apply(added.letter == 'c' ? "*" : "/", added.value, *count);
  }

  std::vector<Element> couplings() {
    if (words_.size() < 3 || words_.size() > 12 || !options_.empty()) refuse("expected inductors, and then their k");
    main_.value = value_of(words_.back());
    for (std::size_t first = 0; first + 1 < words_.size(); ++first) {
      for (std::size_t second = first + 1; second + 1 < words_.size(); ++second) {
        Element& pair = added_.emplace_back(main_);
        pair.named = {instance_.prefix + words_[first], instance_.prefix + words_[second]};
        if (added_.size() > 1) pair.name += fmt::format("#{}", added_.size());
      }
    }
    return added_;
  }

  bool is_at_value() const {
    static const std::set<std::string> keywords = {"dc",     "ac",      "sin",      "sine",      "pulse",
                                                   "pwl",    "exp",     "am",       "sffm",      "file",
                                                   "repeat", "trnoise", "trrandom", "endrepeat", "load"};
    return at_ < words_.size() && !keywords.contains(words_[at_]);
  }

  void read_shape(const std::string& kind) {
    if (!main_.kind.empty()) refuse("it has two waveforms");
    main_.kind = kind;
    const bool repeats = kind == "pwl" && take("repeat");
    if (repeats && !take("forever")) refuse("it is not periodic: expected REPEAT FOREVER");
    for (; is_at_value(); ++at_) {
      const std::size_t count = main_.arguments.size();
      if (count == max_source_arguments) refuse(fmt::format("more than the limit of {} points", count / 2));
      main_.arguments.push_back(value_of(words_[at_]));
      // In LTspice a time with a plus sign counts from the last one.
      if (kind == "pwl" && count % 2 == 0 && count > 0 && words_[at_].starts_with('+'))
        main_.arguments.back() = formulas_.apply("+", main_.arguments[count - 2], main_.arguments.back());
    }
    if (kind != "pwl") return;
    if (repeats && !take("endrepeat")) refuse("expected ENDREPEAT after its points");
    if (repeats) main_.parameters["r"] = formulas_.constant(0);
    for (const char* name : {"r", "td"}) {
      if (const std::optional<Value> value = take_option(name)) main_.parameters[name] = *value;
    }
  }

  void read_source() {
    main_.value = is_at_value() ? value_of(words_[at_++]) : formulas_.constant(0);
    while (at_ < words_.size()) {
      if (take("dc")) {
        if (is_at_value()) main_.value = value_of(words_[at_++]);
      } else if (take("ac")) {
        while (is_at_value()) ++at_;
        instance_.note(line_, "a source's AC value serves a small-signal analysis, and is passed over");
      } else if (take("sin") || take("sine")) {
        read_shape("sin");
      } else if (take("pulse") || take("pwl")) {
        read_shape(words_[at_ - 1]);
      } else {
        refuse(in_quotes(words_[at_]) + " is not supported; a source is DC, or a periodic SIN, PULSE or PWL");
      }
    }
    if (main_.letter == 'v') add_parasitics({"rser", "cpar"});
  }

  void read_controlled() {
    const auto is_formula = [](const std::string& word) {
      return word == "poly" || word == "table" || word == "value" || word == "laplace" || word == "freq";
    };
    if (!options_.empty() || std::ranges::any_of(words_, is_formula))
      refuse("only a constant gain is supported, and no POLY, TABLE, VALUE or LAPLACE");
    if (main_.letter == 'e' || main_.letter == 'g') {
      take_nodes(2);
    } else {
      main_.named = {instance_.prefix + take_word("voltage source")};
    }
    main_.value = value_of(take_word("gain"));
  }

  void read_modelled() {
    if (main_.letter == 's') take_nodes(2);
    read_model(take_word("pins and its model are all named"), line_, instance_, main_);
    if (main_.letter == 's') return;
    const bool has_area = at_ < words_.size() && !idle_words.contains(words_[at_]);
    main_.value = has_area ? value_of(words_[at_++]) : formulas_.constant(1);
    for (const char* name : {"area", "m"}) {
      if (const auto factor = take_option(name)) main_.value = formulas_.apply("*", main_.value, *factor);
    }
  }

  const Line& line_;
  const Instance& instance_;
  Formulas& formulas_;
  std::vector<std::string> words_;  // after its name, without the options
  std::size_t at_ = 0;
  std::map<std::string, std::string> options_;
  Element main_;
  std::vector<Element> added_;
};

}  // namespace

std::vector<Element> read_element(const Line& line, const Instance& instance) {
  return ElementReader(line, instance).read();
}

}  // namespace spurcast::spice
