#include "pipeline/formats/cells.hpp"

#include <algorithm>
#include <cctype>

#include "pipeline/error.hpp"

namespace spurcast {
namespace {

constexpr auto npos = std::string_view::npos;

// 1,234,567 for a comma, up to a decimal mark or the end.
bool is_grouped(std::string_view cell, char separator) {
  if (cell.starts_with('-') || cell.starts_with('+')) cell.remove_prefix(1);
  const auto digits = [&] { return std::min(cell.find_first_not_of("0123456789"), cell.size()); };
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
    if (letter == '"') {
      if (!quoted && i > 0 && line[i - 1] == '"') cells.back() += letter;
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

void DecimalMark::observe(std::string_view cell) {
  const auto shows = [&](char mark, char other) {
    return (cell.find(mark) != npos && !is_grouped(cell, mark)) ||
           (std::ranges::count(cell, other) > 1 && is_grouped(cell, other));
  };
  comma_ = comma_ || shows(',', '.');
  point_ = point_ || shows('.', ',');
}

std::string DecimalMark::plain(std::string_view cell) const {
  // Some locales group digits with a no-break space.
  std::string text = replace_all(replace_all(std::string(cell), "\u00A0", ""), "\u202F", "");
  const bool has_comma = cell.find(',') != npos;
  if (comma_ && point_ && has_comma)
    throw InputError(in_quotes(cell) + " has a decimal comma, and other numbers have decimal points");
  if (!comma_ && !point_ && has_comma) {
    throw InputError(
        in_quotes(cell) +
        " may have a decimal comma or a thousands separator; save the file with decimal points and no separators");
  }
  if (comma_ && point_) return text;
  std::erase(text, comma_ ? '.' : ',');
  std::ranges::replace(text, ',', '.');
  return text;
}

}  // namespace spurcast
