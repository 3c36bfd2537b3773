#include "pipeline/study/variation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <filesystem>

#include "pipeline/error.hpp"
#include "pipeline/study/study.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

bool has_any(const Node& node, std::initializer_list<std::string_view> keys) {
  return std::ranges::any_of(keys, [&](std::string_view key) { return node.find(key) != nullptr; });
}

// Takes the rounding error out of from + i * step, so that a sweep passes through exactly 0 and exactly 20 mm.
class DecimalGrid {
 public:
  explicit DecimalGrid(double largest)
      : scale_(largest > 0 ? std::pow(10.0L, 12 - std::floor(std::log10(static_cast<long double>(largest)))) : 1) {}

  double snap(double value) const {
    const auto scaled = static_cast<double>(value * scale_);
    const double whole = std::rint(scaled);
    return std::abs(scaled - whole) < 0.01 ? static_cast<double>(whole / scale_) + 0.0 : value;
  }

 private:
  long double scale_;
};

}  // namespace

bool is_sweep(const Node& node) { return has_any(node, {"from", "to", "values"}); }

bool is_tolerance(const Node& node) { return has_any(node, {"normal", "uniform", "nominal"}); }

std::string folded(std::string_view word) {
  std::string result;
  for (const unsigned char letter : word) {
    if (letter != ' ') result += static_cast<char>(std::tolower(letter));
  }
  return result;
}

// 0xE2 begins the Unicode minus sign.
bool begins_like_number(const std::string& text) { return text.find_first_of("0123456789+-.\xE2") == 0; }

bool has_extension(const std::string& text) {
  const std::string extension = std::filesystem::path(text).extension();
  return extension.size() > 1 && std::isalpha(static_cast<unsigned char>(extension[1])) != 0;
}

std::string range_text(const Key& key) {
  const auto text = [&](double value) { return format_quantity(value, key.unit, 9); };
  if (std::isinf(key.min) && std::isinf(key.max)) return "any";
  if (std::isinf(key.max)) return "at least " + text(key.min);
  return std::isinf(key.min) ? "at most " + text(key.max) : text(key.min) + " to " + text(key.max);
}

double NumberReader::quantity(const Node& node) const {
  if (!node.is(Node::Form::scalar)) node.refuse(path_, "expected a number, found " + node.found());
  try {
    return parse_quantity(node.text, unit_);
  } catch (const InputError& error) {
    node.refuse(path_, error.what());
  }
}

void NumberReader::check(const Node& node, double value) const {
  if (key_.kind == Kind::integer && value != std::floor(value)) {
    node.refuse(path_, fmt::format("expected a whole number, found {}", value));
  }
  if (value >= key_.min && value <= key_.max) return;
  const std::string hint = unit_ == "1" || (value <= 0 && key_.min >= 0) ? ""
                           : parse_number(node.text)
                               ? fmt::format(". A bare number is in {}: is a unit missing?", unit_)
                               : ". Is the unit right?";
  node.refuse(path_, fmt::format("expected {}, found {}{}", range_text(key_),
                                 node.text.empty() ? format_quantity(value, unit_, 9) : node.found(), hint));
}

double NumberReader::value(const Node& node) const {
  const double result = quantity(node);
  check(node, result);
  return result;
}

const Node& NumberReader::need(const Node& node, const std::string& name) const {
  const Node* child = node.find(name);
  if (child == nullptr) node.refuse(path_, fmt::format("'{}' is missing", name));
  return *child;
}

std::uint64_t NumberReader::sweep_length(const Node& node) const {
  if (const Node* values = node.find("values")) {
    node.allow_only(path_, {"values", "axis", "labels"});
    if (!values->is(Node::Form::list)) values->refuse(path_, "expected a list of values, found " + values->found());
    if (values->children.empty()) values->refuse(path_, "expected one or more values, found an empty list");
    return values->children.size();
  }
  node.allow_only(path_, {"from", "to", "step", "count", "scale", "axis", "labels"});
  const double from = value(need(node, "from"));
  const double to = value(need(node, "to"));
  const Node* step = node.find("step");
  const Node* count = node.find("count");
  if ((step == nullptr) == (count == nullptr)) node.refuse(path_, "a sweep takes either 'step' or 'count'");
  double length = 0;
  if (step != nullptr) {
    const double size = quantity(*step);
    if (size == 0 || (to - from) / size < 0) {
      step->refuse(path_, "expected a step that leads from 'from' to 'to', found " + step->found());
    }
    const double steps = (to - from) / size;
    length = std::floor(steps + 1e-9 * (1 + steps / 1e3)) + 1;
    if (length == 1 && from != to)
      step->refuse(path_, "the step " + step->found() + " is longer than the whole sweep. Is its unit missing?");
  } else {
    length = parse_number(count->text).value_or(0);
    if (length != std::floor(length) || length < (from == to ? 1 : 2)) {
      count->refuse(path_, "expected a count of 2 or more, found " + count->found());
    }
  }
  if (length > max_axis_length) {
    node.refuse(path_, fmt::format("the sweep has {:.4g} points, more than the limit of {} for one axis", length,
                                   max_axis_length));
  }
  return static_cast<std::uint64_t>(length);
}

std::vector<double> NumberReader::sweep(const Node& node) const {
  std::vector<double> values(sweep_length(node));
  if (const Node* listed = node.find("values")) {
    std::ranges::transform(listed->children, values.begin(), [&](const Node& item) { return value(item); });
    return values;
  }
  const double from = value(need(node, "from"));
  const double to = value(need(node, "to"));
  const Node* step = node.find("step");
  const Node* scale = node.find("scale");
  const bool logarithmic = scale != nullptr && scale->text == "log";
  if (scale != nullptr && !logarithmic && scale->text != "linear") {
    scale->refuse(path_, "expected the scale 'linear' or 'log', found " + scale->found());
  }
  if (logarithmic && step != nullptr) step->refuse(path_, "a log sweep takes 'count', not 'step'");
  if (logarithmic && from * to <= 0) node.refuse(path_, "a log sweep can neither reach nor cross 0");

  const double intervals = std::max(1.0, static_cast<double>(values.size() - 1));
  const double stride = step != nullptr ? quantity(*step) : (logarithmic ? std::log(to / from) : to - from) / intervals;
  const DecimalGrid grid(std::max(std::abs(from), std::abs(to)));
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double along = stride * static_cast<double>(i);
    values[i] = logarithmic ? from * std::exp(along) : grid.snap(from + along);
    values[i] = std::clamp(values[i], std::min(from, to), std::max(from, to));
    if (key_.kind != Kind::integer) continue;
    if (logarithmic) values[i] = std::round(values[i]);
    check(node, values[i]);
  }
  values.front() = from;
  if (step == nullptr) values.back() = to;
  return values;
}

const Node& NumberReader::pair(const Node& node, std::string_view meaning) const {
  if (!node.is(Node::Form::list) || node.children.size() != 2) {
    node.refuse(path_, fmt::format("expected {}: [{}], found {}", node.key, meaning, node.found()));
  }
  return node;
}

double NumberReader::spread(const Node& node, double mean) const {
  const bool relative = node.text.ends_with('%') || node.text.ends_with("ppm");
  const double size = relative ? NumberReader(key_, "1", path_).quantity(node) : quantity(node);
  if (size < 0) node.refuse(path_, "a deviation or tolerance cannot be negative; found " + node.found());
  if (relative && mean == 0) node.refuse(path_, "a percentage of 0 is nothing: give the deviation with its unit");
  return relative ? size * std::abs(mean) : size;
}

Distribution NumberReader::tolerance(const Node& node) const {
  Distribution result{false, 0, 0, key_.min, key_.max};
  if (const Node* normal = node.find("normal")) {
    node.allow_only(path_, {"normal"});
    result.is_normal = true;
    result.mean = value(pair(*normal, "mean, standard deviation").children[0]);
    result.spread = spread(normal->children[1], result.mean);
  } else if (const Node* uniform = node.find("uniform")) {
    node.allow_only(path_, {"uniform"});
    const double low = value(pair(*uniform, "low, high").children[0]);
    const double high = value(uniform->children[1]);
    if (high < low) uniform->refuse(path_, "expected uniform: [low, high], found the higher value first");
    result.mean = (low + high) / 2;
    result.spread = (high - low) / 2;
  } else {
    node.allow_only(path_, {"nominal", "tolerance"});
    result.mean = value(need(node, "nominal"));
    result.spread = spread(need(node, "tolerance"), result.mean);
    if (key_.kind == Kind::integer) result.spread = std::floor(result.spread + 1e-9);
    check(node, result.mean - result.spread);
    check(node, result.mean + result.spread);
  }
  // Draws of a whole number are rounded; half a unit more gives the two ends their full share.
  if (key_.kind == Kind::integer && !result.is_normal) result.spread += 0.5 - 1e-9;
  return result;
}

}  // namespace spurcast
