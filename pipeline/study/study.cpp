#include "pipeline/study/study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <set>

#include "pipeline/error.hpp"
#include "pipeline/formats/data_file.hpp"
#include "pipeline/formats/text_encoding.hpp"
#include "pipeline/study/units.hpp"
#include "pipeline/study/variation.hpp"

namespace spurcast {
namespace {

using Form = Node::Form;

std::vector<std::string> child_keys(const Node& map) {
  std::vector<std::string> keys;
  keys.reserve(map.children.size());
  for (const Node& child : map.children) keys.push_back(child.key);
  return keys;
}

// "load.branches[0].count", as the reference writes a list's item, is "load.branches.0.count".
std::string dotted(std::string path) {
  std::ranges::replace(path, '[', '.');
  std::erase(path, ']');
  return path;
}

// Sets, or for a null value removes, the node at a dotted path, making groups on the way.
void assign(Node& parent, std::string_view path, Node value) {
  const std::string name(path.substr(0, path.find('.')));
  const bool last = name.size() == path.size();
  if (name.empty()) value.refuse("", "expected STAGE.KEY=VALUE");
  auto child = std::ranges::find(parent.children, name, &Node::key);
  if (parent.is(Form::list)) {
    const auto position = parse_number(name);
    if (!position || *position < 0 || *position != std::floor(*position) ||
        *position >= static_cast<double>(parent.children.size())) {
      value.refuse("", fmt::format("expected a position from 0 in a list of {}, found {}", parent.children.size(),
                                   in_quotes(name)));
    }
    child = parent.children.begin() + static_cast<std::ptrdiff_t>(*position);
  } else if (child == parent.children.end()) {
    if (value.is(Form::null)) value.refuse("", fmt::format("there is no key {} to remove", in_quotes(name)));
    parent.form = Form::map;
    child = parent.children.insert(child, Node{Form::map, name, "", value.where, {}});
  }
  if (!last) return assign(*child, path.substr(name.size() + 1), std::move(value));
  if (value.is(Form::null)) {
    parent.children.erase(child);
  } else {
    value.key = child->key;
    *child = std::move(value);
  }
}

void apply_override(Node& root, const std::string& assignment) {
  const std::string origin = "--set " + in_quotes(assignment);
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos || equals + 1 == assignment.size())
    throw InputError(origin + ": expected STAGE.KEY=VALUE");
  std::string path = dotted(assignment.substr(0, equals));
  Node value = parse_document(decode_text({origin, assignment.substr(equals + 1)}), origin, false);
  if (std::ranges::count(path, '.') > std::ptrdiff_t{max_document_depth})
    value.refuse("", "the key is nested too deeply");

  const std::string first = path.substr(0, path.find('.'));
  const Node* stages = root.find("stages");
  if (first != path && stages != nullptr) {
    if (stages->find(first) != nullptr) {
      path = "stages." + path;
    } else if (root.find(first) == nullptr) {
      value.refuse("",
                   fmt::format("there is no stage {}.{}", in_quotes(first), suggestion(first, child_keys(*stages))));
    }
  }
  assign(root, path, std::move(value));
}

std::uint64_t whole_number(const Node& node, std::uint64_t min, std::uint64_t max) {
  std::uint64_t value = 0;
  const char* end = node.text.data() + node.text.size();
  const auto parsed = std::from_chars(node.text.data(), end, value);
  bool whole = parsed.ec == std::errc() && parsed.ptr == end;
  if (const auto number = parse_number(node.text); !whole && number && *number >= 0 && *number < 0x1p53) {
    value = static_cast<std::uint64_t>(*number);  // 1e6
    whole = static_cast<double>(value) == *number;
  }
  if (!whole || value < min || value > max) {
    node.refuse(node.key,
                fmt::format("expected a whole number from {} to the limit of {}, found {}", min, max, node.found()));
  }
  return value;
}

void check_format(const Node& root) {
  const Node* format = root.find("format");
  if (format == nullptr) root.refuse("format", fmt::format("missing; begin the study with 'format: {}'", study_format));
  if (whole_number(*format, 1, UINT32_MAX) > study_format) {
    format->refuse(
        "format",
        fmt::format("the study has format {}, which is newer than format {} that this spurcast reads; upgrade spurcast",
                    format->text, study_format));
  }
}

void check_stages(const Node& stages) {
  if (!stages.is(Form::map) || stages.children.empty()) {
    stages.refuse("stages", "expected a map of one or more named stages, found " +
                                (stages.is(Form::map) ? "none" : stages.found()));
  }
  if (stages.children.size() > max_stages)
    stages.refuse("stages", fmt::format("more than the limit of {} stages", max_stages));
  std::set<std::string> folded;
  for (const Node& stage : stages.children) {
    if (!is_plain_word(stage.key)) {
      stage.refuse(
          "stages",
          "expected a plain word as a stage's name (a letter, then letters, digits, '_' or '-'; at most 64), found " +
              in_quotes(stage.key));
    }
    std::string name = stage.key;
    std::ranges::transform(name, name.begin(), [](unsigned char c) { return std::tolower(c); });
    if (!folded.insert(name).second) {
      stage.refuse(stage.key, "another stage's name differs only in case; on some disks they would share a file");
    }
  }
}

void find_tolerances(const Node& node, const std::string& path, std::vector<std::string>& found) {
  if (is_tolerance(node) && path.find('.') != std::string::npos) return found.push_back(path);
  for (std::size_t i = 0; i < node.children.size(); ++i) {
    const Node& child = node.children[i];
    if (child.children.empty()) continue;
    const std::string name = node.is(Form::map) ? child.key : std::to_string(i);
    find_tolerances(child, path.empty() ? name : fmt::format("{}.{}", path, name), found);
  }
}

Sampling read_sampling(const Node* node) {
  if (node == nullptr) return Sampling::random;
  const std::vector<std::string> names = {"random", "latin_hypercube", "sobol"};
  const auto found = std::ranges::find(names, node->text);
  if (found == names.end()) {
    node->refuse("sampling", fmt::format("expected one of {}, found {}.{}", fmt::join(names, ", "), node->found(),
                                         suggestion(node->text, names)));
  }
  return static_cast<Sampling>(found - names.begin());
}

std::vector<Correlation> read_correlations(const Node& list, const std::vector<std::string>& tolerances) {
  constexpr std::string_view shape = "expected a list of [STAGE.KEY, STAGE.KEY, coefficient], found ";
  if (!list.is(Form::list)) list.refuse("correlations", std::string(shape) + list.found());
  std::vector<Correlation> correlations;
  std::set<std::pair<std::string, std::string>> pairs;
  for (const Node& row : list.children) {
    if (!row.is(Form::list) || row.children.size() != 3) row.refuse("correlations", std::string(shape) + row.found());
    const std::string first = dotted(row.children[0].text);
    const std::string second = dotted(row.children[1].text);
    for (const std::string& name : {first, second}) {
      if (std::ranges::find(tolerances, name) != tolerances.end()) continue;
      row.refuse("correlations",
                 fmt::format("{} is not a tolerance of this study.{}", in_quotes(name), suggestion(name, tolerances)));
    }
    if (first == second) row.refuse("correlations", "expected two different tolerances, found " + first + " twice");
    if (!pairs.insert(std::minmax(first, second)).second) row.refuse("correlations", "this pair is listed twice");
    const auto coefficient = parse_number(row.children[2].text);
    if (!coefficient || std::abs(*coefficient) >= 1) {
      row.refuse("correlations",
                 "expected a coefficient strictly between -1 and 1 (the matrix must be positive definite), found " +
                     row.children[2].found());
    }
    correlations.push_back({first, second, *coefficient});
  }
  return correlations;
}

Sampler read_sampler(const Node& root, const Node& stages) {
  std::vector<std::string> tolerances;
  find_tolerances(stages, "", tolerances);
  const Node* seed_node = root.find("seed");
  const Node* samples_node = root.find("samples");
  const Node* list = root.find("correlations");
  const std::uint64_t seed = seed_node != nullptr ? whole_number(*seed_node, 0, UINT64_MAX) : 0;
  const std::uint64_t samples = samples_node != nullptr ? whole_number(*samples_node, 1, max_axis_length) : 0;
  const Sampling method = read_sampling(root.find("sampling"));
  auto correlations = list != nullptr ? read_correlations(*list, tolerances) : std::vector<Correlation>();
  try {
    return {seed, samples, method, std::move(tolerances), std::move(correlations)};
  } catch (const InputError& error) {
    (list != nullptr ? *list : root).refuse("", error.what());
  }
}

}  // namespace

Study with_overrides(Study study, const std::vector<std::string>& overrides) {
  Node root{Form::map, "", "", study.stages.where, {}};
  root.children.push_back(std::move(study.stages));
  for (const std::string& assignment : overrides) {
    apply_override(root, assignment);
    study.overrides.push_back(assignment);
  }
  study.stages = std::move(root.children.front());
  return study;
}

Study read_study(const std::filesystem::path& path, const std::vector<std::string>& overrides) {
  const DataFile file = read_data_file(path, max_document_bytes);
  std::string text = file.bytes.empty() ? "" : decode_text(file);
  Node root = parse_document(text, file.name);
  if (root.is(Form::null)) root.refuse("", "the study is empty; expected 'format' and 'stages'");
  if (!root.is(Form::map)) root.refuse("", "expected a study, with 'format' and 'stages', found " + root.found());
  for (const std::string& assignment : overrides) apply_override(root, assignment);

  // A newer study may have keys that are unknown here, so its format is the better message.
  if (root.find("format") != nullptr) check_format(root);
  root.allow_only("", {"format", "stages", "samples", "seed", "sampling", "correlations", "keep"});
  check_format(root);
  const Node* stages = root.find("stages");
  if (stages == nullptr) root.refuse("stages", "missing; expected a map of named stages");
  check_stages(*stages);
  const Node* keep = root.find("keep");
  return {path,
          std::move(text),
          overrides,
          *stages,
          read_sampler(root, *stages),
          keep != nullptr ? std::optional(*keep) : std::nullopt};
}

}  // namespace spurcast
