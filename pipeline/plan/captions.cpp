#include "pipeline/plan/captions.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "pipeline/study/choices.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

constexpr std::size_t most_named_keys = 3;
constexpr int digits = 6;  // as Axes::describe has

std::string value_text(const Number& number, std::uint64_t step) {
  return format_quantity(number.on_axis(step), number.unit, digits);
}

// With its stage, where another key has the same name.
std::string key_text(const Number& number, const std::vector<const Number*>& all) {
  const std::string name = default_axis_name(number.name);
  const auto namesakes =
      std::ranges::count(all, name, [](const Number* other) { return default_axis_name(other->name); });
  return namesakes > 1 ? number.name : name;
}

}  // namespace

AxisRef captioned(const Axis& axis, const Stage& stage) {
  std::map<std::string, const Number*> by_name;  // a replay's come again
  for (const Number* number : stage.varied_numbers()) {
    if (number->axis->id == axis.id) by_name[number->name] = number;
  }
  std::vector<const Number*> numbers;
  numbers.reserve(by_name.size());
  for (const auto& entry : by_name) numbers.push_back(entry.second);
  const auto namesake =
      std::ranges::find(numbers, axis.name, [](const Number* number) { return default_axis_name(number->name); });

  auto result = std::make_shared<Axis>(axis);
  result->captions.clear();
  if (namesake != numbers.end() && (*namesake)->name == axis.description) return result;  // its values are those
  for (std::uint64_t step = 0; step < axis.size(); ++step) {
    std::vector<std::string> parts;
    for (std::size_t k = 0; k < std::min(numbers.size(), most_named_keys); ++k)
      parts.push_back(key_text(*numbers[k], numbers) + " " + value_text(*numbers[k], step));
    if (numbers.size() > most_named_keys) parts.push_back(fmt::format("{} more", numbers.size() - most_named_keys));
    result->captions.push_back(namesake != numbers.end() ? value_text(**namesake, step)
                                                         : fmt::format("#{} ({})", step + 1, fmt::join(parts, ", ")));
  }
  return result;
}

}  // namespace spurcast
