#include "pipeline/formats/spice/numbers.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

namespace spurcast::spice {
namespace {

struct Suffix {
  std::string_view letters;
  int exponent;
  double factor = 1;
};
constexpr Suffix suffixes[] = {{"meg", 6}, {"mil", -7, 254}, {"t", 12}, {"g", 9},   {"k", 3},  {"r", 0},
                               {"m", -3},  {"u", -6},        {"n", -9}, {"p", -12}, {"f", -15}};

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

std::string_view take_digits(std::string_view& text) {
  const std::string_view digits = text.substr(0, std::ranges::find_if_not(text, is_digit) - text.begin());
  text.remove_prefix(digits.size());
  return digits;
}

int take_exponent(std::string_view& text) {
  constexpr std::size_t most_digits = 4;
  if (!text.starts_with('e')) return 0;
  std::string_view rest = text.substr(1);
  const bool is_negative = rest.starts_with('-');
  if (is_negative || rest.starts_with('+')) rest.remove_prefix(1);
  const std::string_view digits = take_digits(rest);
  if (digits.empty()) return 0;
  text = rest;
  const int size = digits.size() > most_digits ? 9999 : std::stoi(std::string(digits));
  return is_negative ? -size : size;
}

// The suffix joins the decimal exponent, so that the value is rounded once.
std::optional<double> take_scaled(std::string_view& text) {
  std::string_view rest = text;
  std::string mantissa(take_digits(rest));
  const bool has_point = rest.starts_with('.');
  if (has_point) {
    rest.remove_prefix(1);
    mantissa += "." + std::string(take_digits(rest));
  }
  if (mantissa.empty() || mantissa == ".") return {};
  int exponent = take_exponent(rest);
  double factor = 1;
  for (const Suffix& suffix : suffixes) {
    if (!rest.starts_with(suffix.letters)) continue;
    rest.remove_prefix(suffix.letters.size());
    if (!has_point && exponent == 0) mantissa += "." + std::string(take_digits(rest));
    exponent += suffix.exponent;
    factor = suffix.factor;
    break;
  }
  mantissa += "e" + std::to_string(exponent);
  double value = NAN;
  std::from_chars(mantissa.data(), mantissa.data() + mantissa.size(), value);
  if (!std::isfinite(value * factor)) return {};
  text = rest;
  return value * factor;
}

}  // namespace

std::string folded(std::string_view text) {
  constexpr std::pair<std::string_view, std::string_view> spellings[] = {
      {"\u00B5", "u"}, {"\u03BC", "u"}, {"\u03A9", "ohm"}, {"\u2126", "ohm"}, {"\u00A0", " "}, {"\u2212", "-"}};
  std::string plain;
  while (!text.empty()) {
    const char letter = text.front();
    std::size_t taken = 1;
    plain += letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter == '\t' ? ' ' : letter;
    for (const auto& [written, meant] : spellings) {
      if (letter != written.front() || !text.starts_with(written)) continue;
      plain.pop_back();
      plain += meant;
      taken = written.size();
    }
    text.remove_prefix(taken);
  }
  return plain;
}

std::optional<double> take_number(std::string_view& text) {
  const std::optional<double> value = take_scaled(text);
  while (value && !text.empty() && text.front() >= 'a' && text.front() <= 'z') text.remove_prefix(1);
  return value;
}

std::optional<double> suffixed_number(std::string_view text) {
  std::string plain = folded(text);
  std::erase(plain, ' ');
  std::string_view rest = plain;
  const bool is_negative = rest.starts_with('-');
  if (is_negative) rest.remove_prefix(1);
  const std::optional<double> value = take_scaled(rest);
  if (!value || !rest.empty()) return {};
  return is_negative ? -*value : *value;
}

}  // namespace spurcast::spice
