#include "jobs/optimize/variables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "pipeline/error.hpp"
#include "pipeline/json.hpp"
#include "pipeline/plan/handle.hpp"
#include "pipeline/study/units.hpp"
#include "pipeline/study/variation.hpp"

namespace spurcast {
namespace {

using search::Range;

constexpr std::size_t most_variables = 32;
constexpr double most_whole_numbers = 1e12;  // a place from 0 to 1 tells this many apart

// Where a key leads in the study as it is written.
struct Place {
  const Node* node = nullptr;       // null where the study leaves the key out
  const Node* tolerance = nullptr;  // the one that the key names, or names a part of
  std::string number;               // STAGE.KEY of the number: of the tolerance, where the key names a part of one
};

const Node* child_of(const Node& node, const std::string& name) {
  if (!node.is(Node::Form::list)) return node.find(name);
  for (std::size_t i = 0; i < node.children.size(); ++i) {
    if (std::to_string(i) == name) return &node.children[i];
  }
  return nullptr;
}

// Throws InputError, without a location, like all below.
Place find_place(const Node& stages, const std::string& key) {
  Place place{&stages, nullptr, key};
  for (std::size_t begin = 0; begin <= key.size() && place.node != nullptr;) {
    const std::size_t end = std::min(key.find('.', begin), key.size());
    place.node = child_of(*place.node, key.substr(begin, end - begin));
    const bool is_within_stage = begin > 0 && place.node != nullptr;
    if (is_within_stage && place.tolerance == nullptr && is_tolerance(*place.node)) {
      place.tolerance = place.node;
      place.number = key.substr(0, end);
    }
    begin = end + 1;
  }
  const bool is_swept = place.node != nullptr && is_sweep(*place.node);
  if (is_swept) throw InputError("the study sweeps it. Give it one value there, or leave it out of vary");
  return place;
}

// A key that holds a word may still take a number, as one with `auto` does. Only its reader can tell.
bool holds_no_number(const Place& place) {
  if (place.node == nullptr || place.node == place.tolerance) return false;
  return !place.node->is(Node::Form::scalar) ||
         (place.node->text != "auto" && place.node->text.find_first_of("0123456789") == std::string::npos);
}

void check_key(const std::string& key, const Alterations& alterations) {
  const std::size_t dot = key.find('.');
  const auto is_allowed = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_' || letter == '-' || letter == '.';
  };
  if (dot == std::string::npos || !std::ranges::all_of(key, is_allowed))
    throw InputError("expected STAGE.KEY, such as link.source.amplitude");
  const std::string stage = key.substr(0, dot);
  if (alterations.written().find(stage) == nullptr) {
    std::vector<std::string> names;
    for (const Node& known : alterations.written().children) names.push_back(known.key);
    throw InputError(fmt::format("there is no stage {}.{}", in_quotes(stage), suggestion(stage, names)));
  }
  if (std::ranges::count(alterations.chain(), stage, &Stage::study_name) == 0)
    throw InputError(fmt::format("neither the objective nor a condition depends on stage {}", stage));
}

// The text as a YAML scalar, whatever it holds.
std::string assigning(const std::string& key, const std::string& text) { return key + "=" + json::string(text); }

// Gives the reader's complaint without its location, which is an assignment that the user has not written.
NumberAsRead read_number(const Alterations& alterations, const std::string& assignment, const std::string& number) {
  try {
    return alterations.read_number(assignment, number);
  } catch (const InputError& error) {
    std::string message = error.what();
    const std::string origin = "--set " + in_quotes(assignment) + ": ";
    throw InputError(message.starts_with(origin) ? message.substr(origin.size()) : message);
  }
}

bool is_relative(const std::string& text) { return text.ends_with('%') || text.ends_with("ppm"); }

bool is_width(const Place& place, const std::string& key) {
  return key == place.number + ".tolerance" || key == place.number + ".normal.1";
}

// A value for the key, with the unit and the checks that the key has in its own stage.
NumberAsRead read_value(const Alterations& alterations, const Place& place, const std::string& key,
                        const std::string& text) {
  if (!is_width(place, key)) return read_number(alterations, assigning(place.number, text), place.number);
  const NumberAsRead whole = read_number(alterations, assigning(key, text), place.number);
  if (is_relative(text)) return {parse_quantity(text, "1"), "1", false};
  return {parse_quantity(text, whole.unit), whole.unit, whole.is_whole};
}

Range make_range(const NumberAsRead& from, const NumberAsRead& to, const std::string& series) {
  const std::string span =
      fmt::format("from {} to {}", format_quantity(from.value, from.unit, 9), format_quantity(to.value, to.unit, 9));
  if (!(from.value < to.value)) throw InputError(fmt::format("the range {} is empty: 'to' must be above 'from'", span));
  if (series.empty() && !from.is_whole) return Range::continuous(from.value, to.value);
  if (series.empty() || series == "whole") {
    if (std::ceil(from.value) > to.value) throw InputError("there is no whole number " + span);
    if (to.value - from.value > most_whole_numbers) throw InputError("there are too many whole numbers " + span);
    return Range::whole(std::ceil(from.value), std::floor(to.value));
  }
  if (from.value <= 0)
    throw InputError(fmt::format("the series {} has only values above 0, unlike the range {}", series, span));
  std::vector<double> values = search::preferred_values(std::stoi(series.substr(1)), from.value, to.value);
  if (from.is_whole) std::erase_if(values, [](double value) { return value != std::floor(value); });
  if (values.empty()) throw InputError(fmt::format("the series {} has no value {}", series, span));
  return Range::listed(std::move(values));
}

// Makes a target move its tolerance's centre. Returns the centre as the study writes it.
std::string aim_at_centre(Target& target, const Place& place, const Alterations& alterations) {
  if (const Node* nominal = place.tolerance->find("nominal")) {
    target.path += ".nominal";
    return nominal->text;
  }
  if (const Node* normal = place.tolerance->find("normal")) {
    target.path += ".normal.0";
    return normal->children[0].text;
  }
  const std::vector<Node>& ends = place.tolerance->find("uniform")->children;
  const double low = read_value(alterations, place, place.number, ends[0].text).value;
  const double high = read_value(alterations, place, place.number, ends[1].text).value;
  target.path += ".uniform";
  target.half_width = (high - low) / 2;
  return json::number((low + high) / 2);
}

// Only a value that the search could have chosen itself.
std::optional<double> admitted(const DesignVariable& variable, const Place& place, const std::string& text,
                               const Alterations& alterations) {
  if (is_width(place, variable.key) && is_relative(text) != variable.is_percentage) return {};
  double value = 0;
  try {
    value = read_value(alterations, place, variable.key, text).value;
  } catch (const InputError&) {
    return {};  // a word, such as auto
  }
  const Range& range = variable.range;
  if (value < range.lowest() || value > range.highest()) return {};
  if (range.is_discrete() && range.stepped(value, 0) != value) return {};
  return value;
}

// Of a key that the study leaves out, as text.
std::optional<std::string> default_of(const std::string& key, const Alterations& alterations) {
  for (const Stage* stage : alterations.chain()) {
    for (const Setting* setting : stage->handle().numbers()) {
      if (setting->number.name == key && !setting->number.axis) return json::number(setting->number.nominal);
    }
  }
  return {};
}

void check_has_tolerance(const std::string& key, const Alterations& alterations) {
  if (!key.ends_with(".tolerance")) return;
  const std::string number = key.substr(0, key.rfind('.'));
  const Node* written = find_place(alterations.written(), number).node;
  if (written == nullptr || !written->is(Node::Form::scalar)) return;
  throw InputError(fmt::format("the study gives {} no tolerance. Write it as {{nominal: {}, tolerance: 5 %}}", number,
                               written->text));
}

DesignVariable read_entry(const Settings& settings, const std::string& item, const std::string& key,
                          const Alterations& alterations) {
  check_key(key, alterations);
  check_has_tolerance(key, alterations);
  const Place place = find_place(alterations.written(), key);
  const std::string& from_text = settings.word(item + ".from");
  const std::string& to_text = settings.word(item + ".to");
  if (is_width(place, key) && is_relative(from_text) != is_relative(to_text))
    throw InputError("expected a percentage at both ends of the range, or at neither");
  NumberAsRead from;
  try {
    from = read_value(alterations, place, key, from_text);
  } catch (const InputError&) {
    if (holds_no_number(place)) throw InputError("it names no number, but " + place.node->found());
    throw;
  }
  const NumberAsRead to = read_value(alterations, place, key, to_text);
  // A netlist's parameter has the unit in which it is written, if any.
  if (from.unit != to.unit && from.unit != "1" && to.unit != "1")
    throw InputError(fmt::format("'from' is in {} and 'to' in {}", from.unit, to.unit));
  DesignVariable variable{
      .key = key,
      .unit = from.unit != "1" ? from.unit : to.unit,
      .range = make_range(from, to, settings.has(item + ".series") ? settings.word(item + ".series") : ""),
      .is_percentage = is_width(place, key) && is_relative(from_text)};
  Target target{key};
  if (place.node != nullptr) {
    const std::string written =
        place.node == place.tolerance ? aim_at_centre(target, place, alterations) : place.node->text;
    variable.as_written = admitted(variable, place, written, alterations);
  } else if (const std::optional<std::string> implied = default_of(key, alterations)) {
    variable.as_written = admitted(variable, place, *implied, alterations);
  }
  // With its tolerance, too, the value must fit its key at both ends.
  for (const double end : {variable.range.lowest(), variable.range.highest()})
    read_number(alterations, variable.assignment(target, end), place.number);
  variable.targets = {target};
  return variable;
}

// Gives a variable one more key, which has been read as if it stood alone.
void join(DesignVariable& variable, const DesignVariable& other) {
  if (other.unit != variable.unit || other.range.count() != variable.range.count())
    throw InputError("it takes other values than " + variable.key);
  if (other.as_written != variable.as_written) variable.as_written.reset();
  variable.targets.push_back(other.targets.front());
}

// With dots before a list's positions.
std::vector<std::string> keys_of(const Settings& settings, const std::string& path) {
  std::vector<std::string> keys;
  if (settings.has(path, Kind::text)) keys.push_back(settings.word(path));
  for (std::size_t i = 0; i < settings.count(path); ++i) keys.push_back(settings.word(fmt::format("{}.{}", path, i)));
  for (std::string& key : keys) {
    std::ranges::replace(key, '[', '.');
    std::erase(key, ']');
  }
  return keys;
}

bool reads_as(const std::string& text, const std::string& unit, double value) {
  try {
    return parse_quantity(text, unit) == value;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

std::string DesignVariable::text(double value) const {
  constexpr int least_digits = 6;  // fewer would write 1200 as 1.2e+03
  constexpr int most_digits = 17;
  for (int digits = least_digits; digits <= most_digits; ++digits) {
    std::string text =
        is_percentage ? fmt::format("{:.{}g} %", 100 * value, digits) : format_quantity(value, unit, digits);
    if (reads_as(text, unit, value) || (is_percentage && digits == most_digits)) return text;
  }
  return json::number(value);
}

std::string DesignVariable::assignment(const Target& target, double value) const {
  if (!target.half_width) return target.path + "=" + text(value);
  // To twelve digits, which drops the sums' rounding errors.
  const auto end = [&](double exact) { return text(parse_number(fmt::format("{:.12g}", exact)).value_or(exact)); };
  return fmt::format("{}=[{}, {}]", target.path, end(value - *target.half_width), end(value + *target.half_width));
}

std::vector<std::string> series_names() { return {"E3", "E6", "E12", "E24", "E48", "E96", "E192", "whole"}; }

std::vector<DesignVariable> read_design_variables(const Settings& settings, const Alterations& alterations) {
  if (settings.count("vary") > most_variables)
    settings.refuse("vary", fmt::format("more than the limit of {} variables", most_variables));
  std::vector<DesignVariable> variables;
  std::vector<std::string> taken;
  for (std::size_t i = 0; i < settings.count("vary"); ++i) {
    const std::string item = fmt::format("vary.{}", i);
    for (const std::string& key : keys_of(settings, item + ".key")) {
      try {
        const DesignVariable alone = read_entry(settings, item, key, alterations);
        const std::string path = alone.targets.front().path + ".";
        const auto overlaps = [&](const std::string& other) {
          return path.starts_with(other) || other.starts_with(path);
        };
        if (std::ranges::any_of(taken, overlaps)) throw InputError("it is varied twice");
        taken.push_back(path);
        if (variables.size() == i) {
          variables.push_back(alone);
        } else {
          join(variables.back(), alone);
        }
      } catch (const InputError& error) {
        settings.refuse(item, fmt::format("cannot vary {}: {}", in_quotes(key), error.what()));
      }
    }
  }
  return variables;
}

std::vector<std::string> assignments_of(const std::vector<DesignVariable>& variables, const search::Values& values) {
  std::vector<std::string> assignments;
  for (std::size_t k = 0; k < variables.size(); ++k) {
    for (const Target& target : variables[k].targets) assignments.push_back(variables[k].assignment(target, values[k]));
  }
  return assignments;
}

std::string describe_design(const std::vector<DesignVariable>& variables, const search::Values& values) {
  std::vector<std::string> parts;
  parts.reserve(variables.size());
  for (std::size_t k = 0; k < variables.size(); ++k)
    parts.push_back(variables[k].key + " = " + variables[k].text(values[k]));
  return fmt::format("{}", fmt::join(parts, ", "));
}

// A key has only plain letters, and a value is a number with its unit, so neither holds a quote.
std::string flags_of(const std::vector<DesignVariable>& variables, const search::Values& values) {
  std::vector<std::string> flags = assignments_of(variables, values);
  for (std::string& flag : flags)
    flag = flag.find(' ') == std::string::npos ? fmt::format("--set {}", flag) : fmt::format("--set '{}'", flag);
  return fmt::format("{}", fmt::join(flags, " "));
}

}  // namespace spurcast
