#include "pipeline/formats/cells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <optional>

#include "pipeline/error.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

constexpr auto npos = std::string_view::npos;
constexpr std::string_view all_digits = "0123456789";

// 1,234,567 for a comma, up to a decimal mark or the end.
bool is_grouped(std::string_view cell, char separator) {
  for (const std::string_view sign : {"-", "+", "\u2212"}) {
    if (cell.starts_with(sign)) cell.remove_prefix(sign.size());
  }
  const auto digits = [&] { return std::min(cell.find_first_not_of(all_digits), cell.size()); };
  if (digits() == 0 || digits() > 3 || cell[0] == '0') return false;
  cell.remove_prefix(digits());
  if (!cell.starts_with(separator)) return false;
  while (cell.starts_with(separator)) {
    cell.remove_prefix(1);
    if (digits() != 3) return false;
    cell.remove_prefix(3);
  }
  return !cell.starts_with('e') && !cell.starts_with('E');
}

// Blanks and apostrophes between digits can only group them.
std::string without_blank_groups(std::string_view cell) {
  std::string text = replace_all(replace_all(std::string(cell), "\u00A0", ""), "\u202F", "");
  for (const char separator : {' ', '\''}) {
    if (is_grouped(text, separator)) std::erase(text, separator);
  }
  return text;
}

struct Prefixed {
  std::string number;
  std::string prefix;
};

// "700k", SPICE's "1meg", or "4k7" and "4R7", in which the letter stands for the decimal point (IEC 60062).
std::optional<Prefixed> split_prefix(std::string_view cell) {
  for (const std::string_view prefix :
       {"meg", "Meg", "MEG", "p", "n", "u", "\u00B5", "\u03BC", "m", "k", "K", "M", "G", "R"}) {
    const std::size_t at = cell.find(prefix);
    if (at == npos) continue;
    const std::string_view decimals = cell.substr(at + prefix.size());
    if (decimals.find_first_not_of(all_digits) != npos) continue;
    std::string number(trim(cell.substr(0, at)));
    if (!decimals.empty()) number += fmt::format(".{}", decimals);
    if (!parse_number(number)) continue;
    if (prefix == "R") return Prefixed{number, ""};
    return Prefixed{number, lower_case(prefix) == "meg" ? "M" : std::string(prefix)};
  }
  return {};
}

}  // namespace

std::string_view trim(std::string_view text) {
  for (std::size_t before = npos; before != text.size();) {
    before = text.size();
    for (const std::string_view blank : {" ", "\t", "\u00A0", "\u200B", "\uFEFF"}) {
      if (text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  std::ranges::transform(result, result.begin(), [](unsigned char c) { return std::tolower(c); });
  return result;
}

std::string replace_all(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
  return text;
}

std::string squeezed(std::string_view text) {
  std::string letters = lower_case(replace_all(std::string(text), "\u00A0", ""));
  std::erase_if(letters, [](char c) { return c == ' ' || c == '_' || c == '-'; });
  return text.starts_with('-') ? "-" + letters : letters;  // -Im(Z) is not Im(Z)
}

std::vector<std::string_view> split_lines(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    lines.push_back(text.substr(0, text.find('\n')));
    text.remove_prefix(std::min(text.size(), lines.back().size() + 1));
  }
  return lines;
}

std::vector<std::string> split_cells(std::string_view line, char delimiter) {
  const bool blanks = delimiter == ' ';
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    const char letter = line[i];
    if (letter == '"' && quoted && line.substr(i + 1).starts_with('"')) {
      cells.back() += letter;
      ++i;
    } else if (letter == '"' && (quoted || trim(cells.back()).empty())) {
      quoted = !quoted;
    } else if (quoted || (letter != delimiter && !(blanks && letter == '\t'))) {
      cells.back() += letter;
    } else if (!blanks || (!cells.back().empty() && line.substr(i + 1).find_first_of("[( \t") != 0)) {
      cells.emplace_back();
    }
  }
  for (std::string& cell : cells) cell = std::string(trim(cell));
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

bool is_comment(std::string_view cell) {
  const bool is_error = cell.starts_with('#') && (cell.ends_with('!') || cell == "#N/A" || cell == "#NAME?");
  return !is_error && (cell.find_first_of("#!%") == 0 || cell.starts_with("//") || cell.starts_with("```"));
}

bool is_number(std::string_view cell) {
  const std::size_t last_digit = cell.find_last_of(all_digits);
  if (last_digit == npos || cell.find_first_of(";\t|") != npos) return false;
  std::string number = without_blank_groups(cell.substr(0, last_digit + 1));
  std::erase_if(number, [](char c) { return c == '.' || c == ','; });
  return parse_number(number) || split_prefix(number);
}

bool is_gap(std::string_view cell) {
  if (cell.find_first_of(all_digits) != npos) return false;
  constexpr std::string_view marks[] = {"-",    "--",  "---", "\u2013", "\u2014", "n/a", "#n/a",
                                        "n.a.", "n.a", "na",  "nan",    "none",   "null"};
  return std::ranges::find(marks, lower_case(cell)) != std::end(marks);
}

void DecimalMark::observe(std::string_view cell) {
  const auto shows = [&](char mark, char other) {
    return (cell.find(mark) != npos && !is_grouped(cell, mark)) ||
           (std::ranges::count(cell, other) > 1 && is_grouped(cell, other));
  };
  comma_ = comma_ || shows(',', '.');
  const bool shows_point = shows('.', ',');
  point_ = point_ || shows_point;
  plain_point_ = plain_point_ || (shows_point && cell.find_first_of("eE") == npos);
  if (grouped_by_points_.empty() && is_grouped(cell, '.')) grouped_by_points_ = cell;
}

std::string DecimalMark::doubtful_cell() const {
  return point_ && !plain_point_ && !commas_delimit_ ? grouped_by_points_ : "";
}

std::string DecimalMark::plain(std::string_view cell) const {
  std::string text = without_blank_groups(cell);
  const bool has_comma = cell.find(',') != npos;
  if (comma_ && point_ && has_comma) {
    throw InputError(in_quotes(cell) + " has a decimal comma, and other numbers have decimal points");
  }
  if (!is_known() && has_comma) {
    throw InputError(
        in_quotes(cell) +
        " may have a decimal comma or a thousands separator; save the file with decimal points and no separators");
  }
  if (!is_known() && !commas_delimit_ && is_grouped(cell, '.')) {
    throw InputError(in_quotes(cell) +
                     " may have a decimal point or a thousands separator, and no other number tells which; save the "
                     "file without separators, or give one number more or fewer than three decimals");
  }
  if (comma_ && point_) return text;
  std::erase(text, comma_ ? '.' : ',');
  std::ranges::replace(text, ',', '.');
  return text;
}

double cell_value(const std::string& cell, const std::string& title_unit, const std::string& unit) {
  if (parse_number(cell)) return parse_quantity(cell + " " + title_unit, unit);
  const std::optional<Prefixed> prefixed = split_prefix(cell);
  const std::string carrier = unit == "1" ? "Hz" : unit;  // a pure number borrows a unit that takes every prefix
  // A length's "m" is its unit, and a level takes no prefix.
  if (!prefixed || prefixed->prefix == unit || !converts_to(prefixed->prefix + carrier, carrier)) {
    return parse_quantity(cell, unit);
  }
  const double title_scale = parse_quantity("1 " + title_unit, unit);
  if (title_scale != 1 && title_scale != parse_quantity("1 " + prefixed->prefix + carrier, carrier)) {
    throw InputError(fmt::format("{} has one prefix, and the title's unit {} has another; write the cell's whole unit",
                                 in_quotes(cell), in_quotes(title_unit)));
  }
  return parse_quantity(prefixed->number + " " + prefixed->prefix + carrier, carrier);
}

}  // namespace spurcast
