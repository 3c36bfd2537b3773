#include "pipeline/json.hpp"

#include <fmt/format.h>

#include <cmath>

namespace spurcast::json {

std::string string(std::string_view text) {
  std::string result = "\"";
  for (const char letter : text) {
    if (static_cast<unsigned char>(letter) < 0x20 || letter == 0x7F) {
      result += fmt::format("\\u{:04x}", static_cast<int>(letter));
      continue;
    }
    if (letter == '"' || letter == '\\') result += '\\';
    result += letter;
  }
  return result + '"';
}

std::string number(double value) { return std::isfinite(value) ? fmt::format("{}", value) : "null"; }

std::string array(const std::vector<std::string>& items) { return fmt::format("[{}]", fmt::join(items, ", ")); }

std::string strings(const std::vector<std::string>& texts) {
  std::vector<std::string> items;
  items.reserve(texts.size());
  for (const std::string& text : texts) items.push_back(string(text));
  return array(items);
}

std::string object(const Members& members) {
  std::string result = "{";
  for (const auto& [name, value] : members) result += (result.size() > 1 ? ", " : "") + string(name) + ": " + value;
  return result + "}";
}

}  // namespace spurcast::json
