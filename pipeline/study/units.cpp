#include "pipeline/study/units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <numbers>
#include <utility>

#include "pipeline/error.hpp"

namespace spurcast {
namespace {

struct Dimension {
  std::string_view unit;
  std::string_view noun;
  bool takes_prefix;
  bool takes_mega;  // where it cannot be meant, "MH" is a slip for "mH" and is refused
};

constexpr Dimension dimensions[] = {
    {"1", "a pure number", false, false},
    {"m", "a length", true, false},
    {"m2", "an area", false, false},
    {"m3", "a volume", false, false},
    {"s", "a time", true, false},
    {"Hz", "a frequency", true, true},
    {"V", "a voltage", true, false},
    {"A", "a current", true, false},
    {"W", "a power", true, false},
    {"ohm", "a resistance", true, true},
    {"S", "a conductance", true, false},
    {"F", "a capacitance", true, false},
    {"H", "an inductance", true, false},
    {"T", "a flux density", true, false},
    {"K", "a temperature", false, false},
    {"degC", "a temperature", false, false},
    {"deg", "an angle", false, false},
    {"S/m", "a conductivity", true, true},
    {"V/m", "a field strength", true, false},
    {"A/m", "a field strength", true, false},
    {"W/m3", "a power density", true, true},
};

// A value as written times `factor` times ten to the `exponent` is in the unit.
struct Scale {
  int exponent = 0;
  double factor = 1;
};

// A spelling that is no prefix with the unit. Letter case does not count.
struct Alias {
  std::string_view written;
  std::string_view unit;
  Scale scale;
};

constexpr Alias aliases[] = {
    {"%", "1", {-2}},         {"ppm", "1", {-6}},      {"-", "1", {}},
    {"cm", "m", {-2}},        {"mm", "m", {-3}},       {"in", "m", {-4, 254}},
    {"inch", "m", {-4, 254}}, {"mil", "m", {-7, 254}}, {"cm2", "m2", {-4}},
    {"mm2", "m2", {-6}},      {"cm3", "m3", {-6}},     {"mm3", "m3", {-9}},
    {"degree", "deg", {}},    {"degrees", "deg", {}},  {"rad", "deg", {0, 180 / std::numbers::pi}},
    {"mw/cm3", "W/m3", {3}},  {"volt", "V", {}},       {"volts", "V", {}},
    {"hertz", "Hz", {}},      {"db1/m", "dB/m", {}},   {"dbc", "dB", {}},
    {"db", "dBc", {}},        {"*", "deg", {}},        {"radians", "deg", {0, 180 / std::numbers::pi}},
    {"dB/meter", "dB/m", {}}, {"dBm-1", "dB/m", {}},   {"henry", "H", {}},
    {"farad", "F", {}},       {"siemens", "S", {}},
};

// A decibel unit, and the linear unit whose logarithm it is.
struct Level {
  std::string_view name;
  std::string_view linear;
  int reference;      // the power of ten that 0 dB stands for
  double per_decade;  // 20 for an amplitude, 10 for a power
};

constexpr Level levels[] = {
    {"dBV", "V", 0, 20},     {"dBmV", "V", -3, 20},     {"dBuV", "V", -6, 20},     {"dBA", "A", 0, 20},
    {"dBmA", "A", -3, 20},   {"dBuA", "A", -6, 20},     {"dBW", "W", 0, 10},       {"dBm", "W", -3, 10},
    {"dBV/m", "V/m", 0, 20}, {"dBmV/m", "V/m", -3, 20}, {"dBuV/m", "V/m", -6, 20}, {"dBuA/m", "A/m", -6, 20},
};

bool same_letters(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, [](unsigned char x, unsigned char y) { return std::tolower(x) == std::tolower(y); });
}

const Dimension* find_dimension(std::string_view unit) {
  const auto* found = std::ranges::find(dimensions, unit, &Dimension::unit);
  return found == std::end(dimensions) ? nullptr : found;
}

const Level* find_level(std::string_view name) {
  const auto* found = std::ranges::find_if(levels, [&](const Level& level) { return same_letters(level.name, name); });
  return found == std::end(levels) ? nullptr : found;
}

using Spelling = std::pair<std::string_view, std::string_view>;

std::string respell(std::string_view text, std::initializer_list<Spelling> spellings) {
  std::string result;
  while (!text.empty()) {
    const auto* found = std::ranges::find_if(spellings, [&](const Spelling& s) { return text.starts_with(s.first); });
    result += found == spellings.end() ? text.substr(0, 1) : found->second;
    text.remove_prefix(found == spellings.end() ? 1 : found->first.size());
  }
  return result;
}

// Word processors write their own minus sign and blanks.
std::string plain_number_text(std::string_view text) {
  return respell(text, {{"\u2212", "-"}, {"\u00A0", " "}, {"\u202F", " "}, {"\u2009", " "}, {"\t", " "}});
}

// In ASCII, without blanks and brackets.
std::string plain_unit(std::string_view written) {
  std::string unit = respell(plain_number_text(written), {{"\u00B5", "u"},
                                                          {"\u03BC", "u"},
                                                          {"\u039C", "u"},
                                                          {"\u03A9", "ohm"},
                                                          {"\u2126", "ohm"},
                                                          {"\u03C9", "ohm"},
                                                          {"\u00B0", "deg"},
                                                          {"\u00BA", "deg"},
                                                          {"\u00B2", "2"},
                                                          {"\u00B3", "3"},
                                                          {"^", ""},
                                                          {" ", ""},
                                                          {"(", ""},
                                                          {")", ""}});
  if (unit.size() >= 4 && same_letters(std::string_view(unit).substr(unit.size() - 4), "ohms")) unit.pop_back();
  return unit;
}

std::optional<int> prefix_exponent(char letter, const Dimension& dimension) {
  switch (letter) {
    case 'a': return -18;
    case 'f': return -15;
    case 'p':
    case 'P': return -12;
    case 'n':
    case 'N': return -9;
    case 'u':
    case 'U': return -6;
    case 'm': return -3;
    case 'k':
    case 'K': return 3;
    case 'M': return dimension.takes_mega ? std::optional(6) : std::nullopt;
    case 'g':
    case 'G': return dimension.takes_mega ? std::optional(9) : std::nullopt;
    default: return std::nullopt;
  }
}

std::optional<Scale> linear_scale(std::string_view written, std::string_view unit) {
  // Letter case is forgiven, except where it makes another unit.
  const auto names_unit = [&](std::string_view text) {
    return unit == "s" || unit == "S" || unit == "m" || unit == "K" ? text == unit : same_letters(text, unit);
  };
  if (names_unit(written)) return Scale{};
  if (unit == "Hz" && written == "mhz") return Scale{6};  // typed without capitals; millihertz is mHz
  for (const Alias& alias : aliases) {
    if (alias.unit == unit && same_letters(alias.written, written)) return alias.scale;
  }
  const Dimension* dimension = find_dimension(unit);
  if (dimension == nullptr || !dimension->takes_prefix || written.empty() || !names_unit(written.substr(1))) return {};
  const auto exponent = prefix_exponent(written[0], *dimension);
  return exponent ? std::optional(Scale{*exponent}) : std::nullopt;
}

// A number as written, and the text that follows it.
struct Decimal {
  std::string_view mantissa;
  long exponent = 0;
  std::string_view rest;

  // The prefix joins the decimal exponent, so that the value is rounded once.
  double value(Scale scale = {}) const {
    const std::string text = fmt::format("{}e{}", mantissa, exponent + scale.exponent);
    double number = std::nan("");
    std::from_chars(text.data(), text.data() + text.size(), number);
    return number * scale.factor + 0.0;  // no negative zero
  }
};

std::optional<Decimal> leading_decimal(std::string_view text) {
  const auto digits_end = [&](std::size_t at) {
    return std::min(text.find_first_not_of("0123456789", at), text.size());
  };
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  const bool plus = text.starts_with('+');
  if (plus) text.remove_prefix(1);
  const std::size_t sign = !plus && text.starts_with('-') ? 1 : 0;
  std::size_t end = digits_end(sign);
  const bool point = text.substr(end).starts_with('.');
  if (point) end = digits_end(end + 1);
  if (end == sign + (point ? 1 : 0)) return {};

  Decimal decimal{text.substr(0, end), 0, text.substr(end)};
  if (decimal.rest.starts_with('e') || decimal.rest.starts_with('E')) {
    const bool negative = decimal.rest.substr(1).starts_with('-');
    const std::size_t first = end + (negative || decimal.rest.substr(1).starts_with('+') ? 2 : 1);
    const std::size_t last = digits_end(first);
    if (last == first) return decimal;
    int size = 0;
    if (std::from_chars(text.data() + first, text.data() + last, size).ec != std::errc()) return {};
    decimal.exponent = negative ? -size : size;
    decimal.rest = text.substr(last);
  }
  return decimal;
}

std::optional<double> convert(const Decimal& decimal, std::string_view written, std::string_view unit) {
  if (written.empty()) return decimal.value();
  if (const auto scale = linear_scale(written, unit)) return decimal.value(*scale);
  const Level* from = find_level(written);
  const Level* to = find_level(unit);
  if (from != nullptr && from->linear == unit)
    return std::pow(10, decimal.value() / from->per_decade + from->reference);
  if (to == nullptr) return {};
  if (from != nullptr && from->linear == to->linear) {
    return decimal.value() + to->per_decade * (from->reference - to->reference);
  }
  if (const auto scale = linear_scale(written, to->linear)) {
    return to->per_decade * std::log10(decimal.value({scale->exponent - to->reference, scale->factor}));
  }
  return {};
}

std::string expected(std::string_view unit) {
  const Dimension* dimension = find_dimension(unit);
  if (unit == "1" || unit.empty()) return "a pure number";
  return fmt::format("{} in {}", dimension != nullptr ? dimension->noun : "a value", unit);
}

}  // namespace

std::optional<double> parse_number(std::string_view text) {
  const std::string plain = plain_number_text(text);
  const auto decimal = leading_decimal(plain);
  if (!decimal || decimal->rest.find_first_not_of(' ') != std::string_view::npos) return {};
  const double value = decimal->value();
  return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

bool converts_to(std::string_view written, std::string_view unit) {
  return convert({"1", 0, ""}, plain_unit(written), unit).has_value();
}

bool is_unit(std::string_view written) {
  const std::string plain = plain_unit(written);
  if (plain.empty()) return false;
  const auto takes_it = [&](std::string_view unit) { return convert({"1", 0, ""}, plain, unit).has_value(); };
  return std::ranges::any_of(dimensions, takes_it, &Dimension::unit) || takes_it("dB") || takes_it("dB/m");
}

double parse_quantity(std::string_view text, std::string_view unit) {
  const auto refuse = [&](std::string_view hint) {
    return InputError(fmt::format("expected {}, found {}{}", expected(unit), in_quotes(text), hint));
  };
  const std::string plain = plain_number_text(text);
  const auto decimal = leading_decimal(plain);
  if (!decimal) throw refuse(", which is not a finite number");
  if (decimal->rest.starts_with(',')) throw refuse("; write a decimal point, and no thousands separator");
  const std::string written = plain_unit(decimal->rest);
  const auto value = convert(*decimal, written, unit);
  if (!value) {
    for (const Dimension& other : dimensions) {
      if (other.unit != unit && linear_scale(written, other.unit) && written.ends_with(other.unit)) {
        throw refuse(fmt::format(", which is {}", other.noun));
      }
    }
    throw refuse(fmt::format("; {} is not a unit for it", in_quotes(written)));
  }
  if (!std::isfinite(*value)) throw refuse(", which is not a finite number");
  return *value;
}

std::string format_quantity(double value, std::string_view unit, int digits) {
  if (unit.empty() || unit == "1") return fmt::format("{:.{}g}", value, digits);
  if (unit == "m2" && std::abs(value) < 0.1) return fmt::format("{:.{}g} cm2", value * 1e4, digits);
  if (unit == "m3" && std::abs(value) < 0.01) return fmt::format("{:.{}g} cm3", value * 1e6, digits);
  const Dimension* dimension = find_dimension(unit);
  if (dimension == nullptr || !dimension->takes_prefix || value == 0 || !std::isfinite(value)) {
    return fmt::format("{:.{}g} {}", value, digits, unit);
  }
  constexpr std::string_view prefixes[] = {"f", "p", "n", "u", "m", "", "k", "M", "G"};
  constexpr int unprefixed = 5;    // its place in that list
  constexpr double nudge = 1e-12;  // keeps an exact power of 1000 from falling below its logarithm
  // Round first: 999.99 mV is 1 V.
  const double rounded = parse_number(fmt::format("{:.{}e}", value, digits - 1)).value_or(value);
  const int step = std::clamp(static_cast<int>(std::floor(std::log10(std::abs(rounded)) / 3 + nudge)), -unprefixed,
                              dimension->takes_mega ? 3 : 1);
  return fmt::format("{:.{}g} {}{}", rounded / std::pow(1e3, step), std::max(digits, 3), prefixes[step + unprefixed],
                     unit);
}

}  // namespace spurcast
