// The part of the settings' reader that gives a case its values of the swept words and files.
#include <algorithm>

#include "pipeline/plan/cases.hpp"
#include "pipeline/plan/planner.hpp"
#include "pipeline/plan/settings_reader.hpp"

namespace spurcast {

// Checks that the sweep is as long as its axis.
std::size_t SettingsReader::chosen_step(const NumberReader& reader, const Node& sweep, const Place& place) {
  const std::string path = full(place.path);
  const std::string& identity = planner_.choices().choice_at(path)->identity;
  return choices_at_.index[planner_.axis_id(identity, reader.sweep_length(sweep), sweep.where + ": " + path)];
}

std::string SettingsReader::read_choice(const Shape& shape, const Node& node, Place place, const SweptAxis& choice) {
  Chosen chosen{planner_.choice_axis(choice)};
  choices_.add(chosen.axis);
  place.is_chosen = true;
  const Node* value = &node;
  if (const Node* values = node.find("values")) {
    const Key any;
    const std::size_t step = chosen_step(NumberReader(any, "1", full(place.path)), node, place);
    value = &values->children[step];
    for (const Node& each : values->children) chosen.words.push_back(folded(each.text));
  }
  const bool is_left_out = value->is(Node::Form::null) && place.may_be_absent;
  chosen.resolved = is_left_out ? read_absent(shape, node, place) : read_value(shape, *value, place);
  const auto shown = shown_as_.find(place.path);
  std::string resolved = shown != shown_as_.end() ? shown->second : chosen.resolved;
  chosen_[place.path] = std::move(chosen);
  return resolved;
}

// Such as the diodes' branches, where the load's model is swept from `diodes` to `linear`.
bool SettingsReader::serves_other_case(const Keys& declared, const std::string& group) const {
  return std::ranges::any_of(declared, [&](const Key* key) {
    const Setting* word = sibling(group, key->condition_key);
    return std::ranges::any_of(chosen_, [&](const auto& swept) {
      const auto entry = stage_.settings_.entries_.find(swept.first);
      return entry != stage_.settings_.entries_.end() && &entry->second == word &&
             std::ranges::any_of(key->condition_words, [&](const std::string& allowed) {
               return std::ranges::count(swept.second.words, folded(allowed)) > 0;
             });
    });
  });
}

void SettingsReader::take_settings_of(const Stage& one) {
  const auto variation = [](const Setting& setting) {
    return std::pair(setting.number.axis != nullptr, setting.number.owner != nullptr);
  };
  for (const auto& [path, setting] : one.settings_.entries_) {
    const auto known = stage_.settings_.entries_.find(path);
    if (known != stage_.settings_.entries_.end() && variation(known->second) >= variation(setting)) continue;
    Setting& copy = stage_.settings_.entries_[path];
    copy = setting;
    copy.file = {};
    if (copy.number.owner != nullptr) copy.number.owner = &stage_;
  }
}

void SettingsReader::put_on_axis(const std::string& path, const AxisRef& axis, std::vector<double> values) {
  const auto entry = stage_.settings_.entries_.find(path);
  if (entry == stage_.settings_.entries_.end() || entry->second.number.owner == nullptr) return;
  entry->second.number.axis = axis;
  entry->second.number.on_axis = [all = std::move(values)](std::uint64_t i) { return all[i]; };
}

const Stage& SettingsReader::case_of(const Stage& input) {
  if (input.cases() != nullptr) choices_.add(input.cases()->axes());
  return case_at(input, choices_at_);
}

}  // namespace spurcast
