#include "pipeline/study/choices.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <set>

#include "pipeline/error.hpp"
#include "pipeline/study/shape.hpp"
#include "pipeline/study/variation.hpp"

namespace spurcast {
namespace {

using Form = Node::Form;

// A sweep as the study writes it.
struct Found {
  const Node* node;
  std::string key;  // STAGE.KEY
  bool makes_choice;
  const Key* fixed;    // where it sweeps the numbers of a fixed key
  bool reads_results;  // its job names results, and so takes a choice as it takes any axis
};

const Key* numeric_key(const Shape& shape) {
  const auto found = std::ranges::find_if(shape.keys, is_numeric);
  return found == shape.keys.end() ? nullptr : *found;
}

// Null unless the node is a sweep of `values`.
const Node* listed_values(const Node& node) {
  const Node* values = node.find("values");
  return values != nullptr && values->is(Form::list) ? values : nullptr;
}

bool are_all_numbers(const Shape& shape, const Node& sweep) {
  const Node* values = listed_values(sweep);
  if (values == nullptr) return true;
  const bool has_other_forms =
      !std::ranges::all_of(shape.keys, is_numeric) || !shape.members.empty() || shape.is_list();
  const bool may_be_file = std::ranges::count(shape.keys, Kind::file, &Key::kind) > 0;
  return std::ranges::all_of(values->children, [&](const Node& item) {
    if (!item.is(Form::scalar)) return !has_other_forms && !item.is(Form::null);
    return !has_other_forms || (begins_like_number(item.text) && !(may_be_file && has_extension(item.text)));
  });
}

// A list of numbers may be written like a sweep.
bool is_range(const Shape& shape, const Node& sweep) {
  if (shape.item.empty() || numeric_key(shape.item[0]) == nullptr) return false;
  const Node* values = listed_values(sweep);
  return values == nullptr || std::ranges::all_of(values->children, [](const Node& n) { return n.is(Form::scalar); });
}

class Finder {
 public:
  Finder(const Job& job, std::vector<Found>& found)
      : reads_results_(std::ranges::count(job.keys, Kind::result, &Key::kind) > 0), found_(found) {}

  void search_below(const Shape& shape, const Node& node, const std::string& key) {
    for (std::size_t i = 0; i < node.children.size(); ++i) {
      const Node& child = node.children[i];
      if (child.children.empty()) continue;
      if (const Shape* inner = node.is(Form::map) ? member_of(shape, child.key) : item_of(shape, i))
        search(*inner, child, fmt::format("{}.{}", key, node.is(Form::map) ? child.key : std::to_string(i)));
    }
  }

 private:
  static const Shape* member_of(const Shape& shape, const std::string& name) {
    const auto found = std::ranges::find(shape.members, shape.has_own_keys() ? "*" : name, &Shape::name);
    return found == shape.members.end() ? nullptr : &*found;
  }

  static const Shape* item_of(const Shape& shape, std::size_t i) {
    if (i < shape.positions.size()) return &shape.positions[i];
    return shape.item.empty() ? nullptr : shape.item.data();
  }

  void search(const Shape& shape, const Node& node, const std::string& key) {
    const Key* numeric = numeric_key(shape);
    if (numeric != nullptr && is_sweep(node) && are_all_numbers(shape, node)) {
      found_.push_back({&node, key, numeric->is_fixed, numeric->is_fixed ? numeric : nullptr, reads_results_});
    } else if (listed_values(node) != nullptr && !shape.has_own_keys() && !is_range(shape, node)) {
      for (const Node& item : listed_values(node)->children) refuse_variation(shape, item, key);
      found_.push_back({&node, key, true, nullptr, reads_results_});
    } else {
      search_below(shape, node, key);
    }
  }

  // A value within a swept one has no path of its own, by which its axis and its draws are known.
  void refuse_variation(const Shape& shape, const Node& item, const std::string& key) {
    const std::size_t before = found_.size();
    search(shape, item, key);
    if (found_.size() > before || holds_tolerance(item)) {
      item.refuse(
          key,
          "a swept value cannot hold a sweep or a tolerance. Sweep its keys one by one on a shared axis, or run "
          "each value into a folder of its own and compare them with 'spurcast report A B'");
    }
  }

  static bool holds_tolerance(const Node& node) {
    return is_tolerance(node) || std::ranges::any_of(node.children, holds_tolerance);
  }

  bool reads_results_;
  std::vector<Found>& found_;
};

std::vector<Found> find_sweeps(const Node& stages, const Catalog& catalog) {
  std::vector<Found> found;
  for (const Node& stage : stages.children) {
    const Node* name = stage.find("job");
    const auto job = std::ranges::find(catalog.jobs, name != nullptr ? name->text : "", &Job::name);
    if (job != catalog.jobs.end()) Finder(*job, found).search_below(make_shape(*job), stage, stage.key);
  }
  return found;
}

// In YAML's flow style, without the parts that only name an axis.
std::string text_of(const Node& node) {
  if (node.is(Form::null)) return "none";
  if (node.is(Form::scalar)) return node.text;
  std::vector<std::string> parts;
  for (const Node& child : node.children) {
    if (child.key == "axis" || child.key == "labels") continue;
    parts.push_back(node.is(Form::map) ? child.key + ": " + text_of(child) : text_of(child));
  }
  const std::string joined = fmt::format("{}", fmt::join(parts, ", "));
  return node.is(Form::map) ? "{" + joined + "}" : "[" + joined + "]";
}

// Equal values, as a shared axis may have, are told apart by their positions.
std::vector<std::string> labels_of(const Node& values) {
  std::vector<std::string> texts;
  for (const Node& item : values.children) texts.push_back(text_of(item));
  std::vector<std::string> labels = texts;
  for (std::size_t i = 0; i < texts.size(); ++i) {
    if (std::ranges::count(texts, texts[i]) > 1) labels[i] += fmt::format(" #{}", i + 1);
  }
  return labels;
}

std::uint64_t length_of(const Found& sweep) {
  static const Key any_number = key::quantity("", "1", 0, 0, "");
  const Key& key = sweep.fixed != nullptr ? *sweep.fixed : any_number;
  return NumberReader(key, key.unit, sweep.key).sweep_length(*sweep.node);
}

void make_choice(const Found& sweep, SweptAxis& axis) {
  if (length_of(sweep) > max_cases) {
    sweep.node->refuse(sweep.key,
                       fmt::format("more than the limit of {} values for a key that is no ordinary number", max_cases));
  }
  if (axis.is_choice) return;
  axis.is_choice = true;
  axis.key = sweep.key;
  axis.origin = sweep.node->where + ": " + sweep.key;
  if (sweep.fixed == nullptr) {
    axis.labels = labels_of(*listed_values(*sweep.node));
  } else {
    axis.unit = sweep.fixed->unit;
    axis.values = NumberReader(*sweep.fixed, axis.unit, sweep.key).sweep(*sweep.node);
  }
}

std::vector<std::string> written_labels(const Node& list, const std::string& key) {
  std::vector<std::string> labels;
  std::set<std::string> seen;
  if (!list.is(Form::list) || list.children.empty())
    list.refuse(key, "expected a list of labels, one for each value, found " + list.found());
  for (const Node& label : list.children) {
    if (!label.is(Form::scalar)) label.refuse(key, "expected a text as a label, found " + label.found());
    if (!seen.insert(label.text).second) label.refuse(key, "the label " + label.found() + " is listed twice");
    labels.push_back(label.text);
  }
  return labels;
}

std::string identity_of(const Found& sweep) {
  const Node* name = sweep.node->find("axis");
  if (name == nullptr) return sweep.key;
  if (!is_plain_word(name->text) || name->text == "sample")
    name->refuse(sweep.key, "expected a plain word other than 'sample' as the axis's name, found " + name->found());
  return name->text;
}

std::string stage_of(const std::string& key) { return key.substr(0, key.find('.')); }

}  // namespace

std::string default_axis_name(const std::string& path) {
  const std::size_t dot = path.rfind('.');
  const std::string last = path.substr(dot + 1);
  return std::isdigit(static_cast<unsigned char>(last[0])) != 0 ? default_axis_name(path.substr(0, dot)) + "_" + last
                                                                : last;
}

Choices::Choices(const Node& stages, const Catalog& catalog) {
  const std::vector<Found> found = find_sweeps(stages, catalog);
  std::map<std::string, const Node*> first_sweeps;
  std::set<std::pair<std::string, std::string>> own_choices;  // a stage and an axis
  for (const Found& sweep : found) {
    const std::string identity = identity_of(sweep);
    const std::string name = identity == sweep.key ? default_axis_name(sweep.key) : identity;
    SweptAxis& axis = axes_.try_emplace(identity, SweptAxis{identity, name, sweep.key}).first->second;
    const Node* first = first_sweeps.try_emplace(identity, sweep.node).first->second;
    if (first != sweep.node && text_of(*first) != text_of(*sweep.node)) axis.is_mixed = true;
    if (!sweep.makes_choice) continue;
    make_choice(sweep, axis);
    own_choices.emplace(stage_of(sweep.key), identity);
  }
  std::set<std::string> labelled;
  for (const Found& sweep : found) {
    SweptAxis& axis = axes_.at(identity_of(sweep));
    const bool is_own = own_choices.contains({stage_of(sweep.key), axis.identity});
    sweeps_[sweep.key] = {axis.identity, axis.is_choice && (is_own || !sweep.reads_results)};
    const Node* list = sweep.node->find("labels");
    if (list == nullptr) continue;
    const std::vector<std::string> labels = written_labels(*list, sweep.key);
    const std::size_t steps = std::max(axis.labels.size(), axis.values.size());
    if (!labelled.insert(axis.identity).second && labels != axis.labels)
      list->refuse(sweep.key, "another sweep gives the axis " + axis.name + " other labels");
    if (axis.is_choice && labels.size() != steps)
      list->refuse(sweep.key, fmt::format("expected {} labels, one for each value, found {}", steps, labels.size()));
    axis.labels = labels;
    axis.values.clear();
    axis.unit = "1";
  }
}

const SweptAxis* Choices::axis_of(const std::string& key) const {
  const auto found = sweeps_.find(key);
  return found == sweeps_.end() ? nullptr : &axes_.at(found->second.identity);
}

const SweptAxis* Choices::choice_at(const std::string& key) const {
  const auto found = sweeps_.find(key);
  return found != sweeps_.end() && found->second.is_chosen ? axis_of(key) : nullptr;
}

}  // namespace spurcast
