#include "pipeline/plan/settings_reader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "pipeline/error.hpp"
#include "pipeline/formats/connection.hpp"
#include "pipeline/hash.hpp"
#include "pipeline/json.hpp"
#include "pipeline/plan/planner.hpp"
#include "pipeline/study/free_unit.hpp"
#include "pipeline/study/units.hpp"
#include "pipeline/study/variation.hpp"

namespace spurcast {
namespace {

using Form = Node::Form;

std::string join(const std::string& group, const std::string& name) {
  return group.empty() ? name : group + "." + name;
}

template <class Test>
const Key* first(const std::vector<const Key*>& keys, Test test) {
  const auto found = std::ranges::find_if(keys, test);
  return found == keys.end() ? nullptr : *found;
}

const Key* of_kind(const std::vector<const Key*>& keys, Kind kind) {
  return first(keys, [&](const Key* key) { return key->kind == kind; });
}

const std::vector<std::string> file_keys = {"name", "columns", "connection"};

bool describes_file(const Node& map) {
  return std::ranges::any_of(file_keys, [&](const std::string& key) { return map.find(key) != nullptr; });
}

// Takes `columns` and `connection` from a file's map, and adds them to its resolved form.
void read_file_hints(const Node& map, const std::string& path, DataFile& file, json::Members& resolved) {
  if (const Node* columns = map.find("columns")) {
    const std::string expected = "expected a map such as {frequency: 1, level: Trace A}, found ";
    if (!columns->is(Form::map)) columns->refuse(path + ".columns", expected + columns->found());
    json::Members titles;
    for (const Node& column : columns->children) {
      if (!column.is(Form::scalar)) column.refuse(path + ".columns", expected + column.found());
      file.columns[column.key] = column.text;
      titles.emplace_back(column.key, json::string(column.text));
    }
    resolved.emplace_back("columns", json::object(titles));
  }
  if (const Node* connection = map.find("connection")) {
    if (std::ranges::count(connection_words, connection->text) == 0) {
      connection->refuse(path + ".connection",
                         fmt::format("expected {}, found {}.{}", fmt::join(connection_words, " or "),
                                     connection->found(), suggestion(connection->text, connection_words)));
    }
    file.connection = connection->text;
    resolved.emplace_back("connection", json::string(file.connection));
  }
}

std::string expectation(const Key& key) {
  switch (key.kind) {
    case Kind::quantity:
      return key.unit == "1" || key.unit.empty() || key.unit == free_unit ? "a number" : "a value in " + key.unit;
    case Kind::integer: return "a whole number";
    case Kind::word:
      return key.choices.size() > 12 ? fmt::format("one of {} to {}", key.choices.front(), key.choices.back())
                                     : fmt::format("{}", fmt::join(key.choices, " or "));
    case Kind::text: return "a text";
    case Kind::boolean: return "true or false";
    case Kind::file: return "a file's name";
    case Kind::stage:
      return fmt::format("the name of a {}{}stage", fmt::join(key.choices, " or "), key.choices.empty() ? "" : " ");
    case Kind::result: return "STAGE.RESULT";
    case Kind::group: break;
  }
  return "";
}

std::string expectation(const Shape& shape, const std::vector<const Key*>& keys) {
  std::vector<std::string> forms;
  for (const Key* key : keys) {
    if (key->kind != Kind::group) forms.push_back(expectation(*key));
  }
  if (shape.is_list())
    forms.push_back(shape.item.empty() ? fmt::format("a list of {}", shape.positions.size()) : "a list");
  if (shape.has_own_keys()) return "a map from names to values";
  std::vector<std::string> names;
  for (const Shape& member : shape.members) names.push_back(member.name);
  if (!names.empty()) forms.push_back(fmt::format("a map with keys among {}", fmt::join(names, ", ")));
  return fmt::format("{}", fmt::join(forms, ", or "));
}

}  // namespace

std::string SettingsReader::read(const Node& node) {
  Shape shape = make_shape(stage_.job());
  const Key job = key::text("job", "");
  shape.members.insert(shape.members.begin(), Shape{"job", {&job}, {}, {}, {}});
  return read_group(shape, node, {});
}

std::string SettingsReader::full(const std::string& path) const {
  return path.empty() ? stage_.study_name() : stage_.study_name() + "." + path;
}

Setting& SettingsReader::add(Kind kind, const Node& node, const Place& place) {
  Setting& setting = stage_.settings_.entries_[place.path];
  setting.kind = kind;
  setting.written = place.written;
  setting.where = node.where;
  return setting;
}

const Setting* SettingsReader::sibling(std::string group, const std::string& name) const {
  while (true) {
    const auto found = stage_.settings_.entries_.find(join(group, name));
    if (found != stage_.settings_.entries_.end()) return &found->second;
    if (group.empty()) return nullptr;
    const std::size_t dot = group.rfind('.');
    group.resize(dot == std::string::npos ? 0 : dot);
  }
}

SettingsReader::Keys SettingsReader::active(Keys keys, const std::string& group) const {
  const auto excluded = [&](const Key* key) {
    if (key->condition_key.empty()) return false;
    const Setting* word = sibling(group, key->condition_key);
    return word == nullptr || std::ranges::find(key->condition_words, word->text) == key->condition_words.end();
  };
  // A condition on a group or a list covers all that is in it.
  const Key* container = of_kind(keys, Kind::group);
  const bool closed = container != nullptr && container == keys.front() && excluded(container) &&
                      std::ranges::count(keys, container->path, &Key::path) == 1;
  std::erase_if(keys, [&](const Key* key) { return closed || excluded(key); });
  return keys;
}

std::string SettingsReader::read_value(const Shape& shape, const Node& node, const Place& place) {
  if (const SweptAxis* choice =
          is_sweep(node) && !place.is_chosen ? planner_.choices().choice_at(full(place.path)) : nullptr)
    return read_choice(shape, node, place, *choice);
  const Keys keys = active(shape.keys, place.group);
  const Key* numeric = first(keys, is_numeric);
  const bool varies = is_sweep(node) || is_tolerance(node);
  if (node.is(Form::map)) {
    if (of_kind(keys, Kind::file) != nullptr && describes_file(node)) return read_file(node, place);
    if (numeric != nullptr && (varies || shape.members.empty())) return read_number(*numeric, node, place);
    if (!shape.members.empty()) return read_group(shape, node, place);
    if (is_sweep(node) && !shape.item.empty() && first(shape.item[0].keys, is_numeric) != nullptr) {
      return read_range(shape.item[0], node, place);
    }
  } else if (node.is(Form::list)) {
    if (shape.is_list()) return read_list(shape, node, place);
  } else if (node.is(Form::scalar)) {
    if (std::string resolved = read_scalar(keys, node, place); !resolved.empty()) return resolved;
    if (!shape.item.empty() && !shape.item[0].is_list() &&
        first(keys, [](const Key* k) { return k->kind != Kind::group; }) == nullptr) {
      return read_list(shape, Node{Form::list, "", "", node.where, {node}}, place);
    }
  } else if (!shape.members.empty() && first(keys, [](const Key* key) { return key->is_implied; }) != nullptr) {
    return read_group(shape, Node{Form::map, "", "", node.where, {}}, place);
  }
  const Key* word = of_kind(keys, Kind::word);
  const std::string hint = node.is(Form::list) && !keys.empty() && !place.is_chosen
                               ? " For a sweep, write {values: [...]}."
                           : word != nullptr ? suggestion(node.text, word->choices)
                                             : "";
  node.refuse(full(place.path), fmt::format("expected {}, found {}.{}", expectation(shape, keys), node.found(), hint));
}

std::string SettingsReader::read_group(const Shape& shape, const Node& node, const Place& place) {
  if (shape.has_own_keys()) return read_own_keys(shape.members[0], node, place);
  std::vector<std::string> names;
  names.reserve(shape.members.size());
  for (const Shape& member : shape.members) names.push_back(member.name);
  node.allow_only(full(place.path), names);
  add(Kind::group, node, place);

  json::Members resolved;
  for (const Shape& member : shape.members) {
    const Place inner{join(place.path, member.name), place.path, place.written, true};
    const Node* child = node.find(member.name);
    const Keys declared = member.governing_keys();
    if (child != nullptr && !declared.empty() && active(declared, place.path).empty()) {
      if (serves_other_case(declared, place.path)) continue;
      const Key& key = *declared.front();
      const Setting* word = sibling(place.path, key.condition_key);
      child->refuse(full(inner.path),
                    word != nullptr ? fmt::format("this key does not go with '{}: {}'", key.condition_key, word->text)
                                    : fmt::format("this key needs '{}: {}'", key.condition_key,
                                                  fmt::join(key.condition_words, " or ")));
    }
    std::string value = child != nullptr ? read_value(member, *child, inner) : read_absent(member, node, inner);
    if (!value.empty()) resolved.emplace_back(member.name, std::move(value));
  }
  return json::object(resolved);
}

std::string SettingsReader::read_own_keys(const Shape& each, const Node& node, const Place& place) {
  Setting& group = add(Kind::group, node, place);
  json::Members resolved;
  for (const Node& child : node.children) {
    if (!is_plain_word(child.key))
      child.refuse(full(place.path), "expected a name of letters, digits and '_', found " + in_quotes(child.key));
    group.names.push_back(child.key);
    resolved.emplace_back(child.key, read_value(each, child, {join(place.path, child.key), place.path, true}));
  }
  return json::object(resolved);
}

// Returns nothing for a key that stays absent.
std::string SettingsReader::read_absent(const Shape& shape, const Node& parent, Place place) {
  const Keys keys = active(shape.governing_keys(), place.group);
  place.written = false;
  for (const Key* key : keys) {
    if (key->fallback) return read_value(shape, parse_document(*key->fallback, parent.where, false), place);
    if (key->is_implied) return read_group(shape, Node{Form::map, "", "", parent.where, {}}, place);
  }
  if (const Key* key = first(keys, [](const Key* k) { return k->is_required; })) {
    parent.refuse(full(place.path), fmt::format("missing; expected {} ({})",
                                                expectation(shape, active(shape.keys, place.group)), key->help));
  }
  return "";
}

std::string SettingsReader::read_list(const Shape& shape, const Node& node, const Place& place) {
  const std::size_t given = node.children.size();
  if (shape.item.empty() && given > shape.positions.size()) {
    node.refuse(full(place.path), fmt::format("expected a list of {}, found one of {}", shape.positions.size(), given));
  }
  if (given == 0 &&
      first(active(shape.governing_keys(), place.group), [](const Key* key) { return key->is_required; }) != nullptr) {
    node.refuse(full(place.path), "expected one or more items, found an empty list");
  }
  Setting& list = add(Kind::group, node, place);
  std::vector<std::string> resolved;
  for (std::size_t i = 0; i < std::max(given, shape.positions.size()); ++i) {
    const Shape& item = i < shape.positions.size() ? shape.positions[i] : shape.item[0];
    const Place inner{join(place.path, std::to_string(i)), place.group, place.written};
    std::string value = i < given ? read_value(item, node.children[i], inner) : read_absent(item, node, inner);
    if (!value.empty()) resolved.push_back(std::move(value));
  }
  list.count = resolved.size();
  return json::array(resolved);
}

// A list of numbers written like a sweep. It makes no axis.
std::string SettingsReader::read_range(const Shape& item, const Node& node, const Place& place) {
  constexpr std::uint64_t longest = 100'000;
  const Key& key = *first(item.keys, is_numeric);
  const NumberReader reader(key, key.unit, full(place.path));
  for (const char* name : {"axis", "labels"}) {
    if (node.find(name) != nullptr)
      node.refuse(full(place.path), fmt::format("this is a list, not a sweep: it takes no '{}'", name));
  }
  if (reader.sweep_length(node) > longest)
    node.refuse(full(place.path), fmt::format("more than the limit of {} values", longest));
  Node list{Form::list, "", "", node.where, {}};
  for (const double value : reader.sweep(node))
    list.children.push_back({Form::scalar, "", json::number(value), node.where, {}});
  return read_list(Shape{"", {}, {}, {item}, {}}, list, place);
}

// Returns nothing where none of the kinds fits.
std::string SettingsReader::read_scalar(const Keys& keys, const Node& node, const Place& place) {
  const std::string plain = folded(node.text);
  if (const Key* key = of_kind(keys, Kind::word)) {
    const auto word = std::ranges::find(key->choices, plain, folded);
    if (word != key->choices.end()) return json::string(add(Kind::word, node, place).text = *word);
  }
  if (of_kind(keys, Kind::boolean) != nullptr) {
    const bool yes = plain == "true" || plain == "yes" || plain == "on";
    if (yes || plain == "false" || plain == "no" || plain == "off")
      return add(Kind::boolean, node, place).text = yes ? "true" : "false";
  }
  const auto alternatives =
      std::ranges::count_if(keys, [](const Key* key) { return key->kind != Kind::group && !is_numeric(key); });
  const Key* numeric = first(keys, is_numeric);
  const bool may_be_file = of_kind(keys, Kind::file) != nullptr;
  if (numeric != nullptr && (alternatives == 0 || begins_like_number(plain))) {
    if (!may_be_file || !names_file(node.text, *numeric)) return read_number(*numeric, node, place);
  }
  for (const Kind kind : {Kind::stage, Kind::result}) {
    const Key* key = of_kind(keys, kind);
    if (key != nullptr && (!may_be_file || planner_.has_stage(node.text))) return read_reference(*key, node, place);
  }
  if (may_be_file) return read_file(node, place);
  if (of_kind(keys, Kind::text) != nullptr) return json::string(add(Kind::text, node, place).text = node.text);
  return "";
}

std::string SettingsReader::read_number(const Key& key, const Node& node, const Place& place) {
  if (key.unit == free_unit) {
    Node plain = node;
    Key with_unit = key;
    with_unit.unit = take_free_unit(plain, full(place.path));
    return read_number(with_unit, plain, place);
  }
  const Setting* subject = key.unit_key.empty() ? nullptr : sibling(place.group, key.unit_key);
  Setting& setting = add(key.kind, node, place);
  Number& number = setting.number;
  number.name = full(place.path);
  number.owner = &stage_;
  number.unit = subject != nullptr && subject->named.result != nullptr ? subject->named.result->unit : key.unit;
  const NumberReader reader(key, number.unit, number.name);
  if (node.is(Form::scalar) || (place.is_chosen && is_sweep(node))) {
    const std::size_t step = node.is(Form::scalar) ? 0 : chosen_step(reader, node, place);
    number.nominal = node.is(Form::scalar) ? reader.value(node) : reader.sweep(node)[step];
    number.lowest = number.nominal;
    number.highest = number.nominal;
    return json::number(number.nominal);
  }
  if (key.is_fixed) node.refuse(number.name, "expected a single value or a sweep: this key takes no tolerance");
  if (!is_sweep(node) && !is_tolerance(node)) {
    node.allow_only(number.name, {"from", "to", "step", "count", "scale", "axis", "values", "normal", "uniform",
                                  "nominal", "tolerance"});
    node.refuse(number.name, "expected a sweep (from and to, or values) or a tolerance (normal, uniform or nominal)");
  }
  std::string resolved = is_tolerance(node) ? planner_.bind_tolerance(stage_, number, key, reader.tolerance(node), node)
                                            : planner_.bind_sweep(stage_, number, key, reader, node);
  setting.axes.add(number.axis);
  stage_.axes_.add(number.axis);
  return resolved;
}

std::string SettingsReader::read_reference(const Key& key, const Node& node, const Place& place) {
  const std::string path = full(place.path);
  const std::size_t dot = key.kind == Kind::result ? node.text.find('.') : node.text.size();
  if (dot == std::string::npos) node.refuse(path, "expected STAGE.RESULT, found " + node.found());
  const Stage& named = planner_.plan_input(stage_, node.text.substr(0, dot), node, path);
  // A result is read with its choices as axes, but a handle knows one case only.
  const Stage& input = key.kind == Kind::stage ? case_of(named) : named;
  if (!key.choices.empty() && std::ranges::find(key.choices, input.job().name) == key.choices.end()) {
    node.refuse(
        path, fmt::format("expected {}, found {}, whose job is {}", expectation(key), node.found(), input.job().name));
  }
  Setting& setting = add(key.kind, node, place);
  setting.named.stage = &input;
  setting.axes = input.tasks().front().axes;
  if (key.kind == Kind::result) {
    const std::string name = node.text.substr(dot + 1);
    setting.named.result = input.find_result(name);
    if (setting.named.result == nullptr) node.refuse(path, no_such_result(input, name));
    setting.axes = setting.named.result->point_axes;
  }
  stage_.add_input(input);
  stage_.axes_.add(setting.axes);
  return json::string(node.text);
}

std::filesystem::path SettingsReader::find_file(std::string name) const {
  const std::filesystem::path folder = planner_.study().path.parent_path();
  std::error_code unreadable;
  // A study written on Windows separates folders with backslashes.
  if (!std::filesystem::exists(folder / name, unreadable)) std::ranges::replace(name, '\\', '/');
  return folder / name;
}

// For a text that begins like a number, such as "./rod.csv" or "3301C.csv", where the key takes either.
bool SettingsReader::names_file(const std::string& text, const Key& numeric) const {
  try {
    parse_quantity(text, numeric.unit);
    return false;
  } catch (const InputError&) {
    std::error_code unreadable;
    return has_extension(text) || std::filesystem::exists(find_file(text), unreadable);
  }
}

std::string SettingsReader::read_file(const Node& node, const Place& place) {
  const std::string path = full(place.path);
  const Node* name = &node;
  if (node.is(Form::map)) {
    node.allow_only(path, file_keys);
    name = node.find("name");
    if (name == nullptr || !name->is(Form::scalar)) node.refuse(path + ".name", "expected the file's name");
  }
  const std::filesystem::path found = find_file(name->text);
  DataFile& file = add(Kind::file, node, place).file;
  try {
    file = read_data_file(found);
  } catch (const InputError& error) {
    node.refuse(path, error.what());
  }
  json::Members resolved = {{"file", json::string(found.filename().string())},
                            {"hash", json::string(digest(file.bytes))}};
  if (node.is(Form::map)) read_file_hints(node, path, file, resolved);
  return json::object(resolved);
}

}  // namespace spurcast
