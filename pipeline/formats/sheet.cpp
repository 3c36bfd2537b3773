#include "pipeline/formats/sheet.hpp"

#include <algorithm>

#include "pipeline/formats/cells.hpp"
#include "pipeline/formats/text_encoding.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

using Lines = std::vector<std::string_view>;
using Cells = std::vector<std::string>;

constexpr auto npos = std::string_view::npos;
constexpr char delimiters[] = {'\t', ';', ',', '|', ' '};
constexpr std::size_t most_lines_before_header = 500;
constexpr std::size_t longest_header = 4096;

bool is_blank(std::string_view line) { return line.find_first_not_of(" \t;,\"") == npos; }

// The next line at or after `line` that is not blank, nor, if so asked, a comment.
std::size_t next_line(const Lines& lines, std::size_t line, bool skip_comments) {
  const auto is_skipped = [&](std::string_view text) {
    return is_blank(text) || (skip_comments && is_comment(trim(text).substr(trim(text).starts_with('"') ? 1 : 0)));
  };
  while (line < lines.size() && is_skipped(lines[line])) ++line;
  return line;
}

Cells cells_at(const Lines& lines, std::size_t line, char delimiter) {
  return line < lines.size() ? split_cells(lines[line].substr(0, longest_header), delimiter) : Cells{};
}

// Some files give the units in a row of their own, under the titles, and perhaps as a comment.
Cells units_at(const Lines& lines, std::size_t line, char delimiter) {
  Cells cells = cells_at(lines, line, delimiter);
  if (!cells.empty()) cells[0].erase(0, cells[0].find_first_not_of("#! "));
  if (delimiter == ' ' && !cells.empty() && cells[0].empty()) cells.erase(cells.begin());
  std::size_t units = 0;
  std::size_t others = 0;
  for (const std::string& cell : cells) {
    if (is_number(cell)) return {};
    if (!cell.empty()) ++(is_unit(unit_in(cell)) ? units : others);
  }
  return units > 0 && units >= others ? cells : Cells{};
}

// Between blanks, a comment's mark and a unit without brackets look like titles of their own.
void join_loose_words(Cells& titles, std::size_t width) {
  if (titles.size() > width && titles[0].find_first_not_of("#%!") == npos) titles.erase(titles.begin());
  for (std::size_t t = titles.size(); t-- > 1 && titles.size() > width;) {
    if (!is_unit(titles[t])) continue;
    titles[t - 1] += " " + titles[t];
    titles.erase(titles.begin() + static_cast<std::ptrdiff_t>(t));
  }
}

std::optional<TitleRow> as_title_row(const Lines& lines, std::size_t line, char delimiter) {
  Cells titles = cells_at(lines, line, delimiter);
  if (titles.empty()) return {};
  TitleRow row{line, line + 1, delimiter, {}, is_comment(titles[0]), {}};
  const std::size_t below = next_line(lines, row.body, false);
  Cells units = units_at(lines, below, delimiter);
  if (!units.empty()) row.body = below + 1;

  const std::size_t first_row = next_line(lines, row.body, true);
  const Cells numbers = cells_at(lines, first_row, delimiter);
  if (std::ranges::any_of(numbers, is_number)) {
    if (delimiter == ' ') join_loose_words(titles, numbers.size());
    if (numbers.size() >= std::min<std::size_t>(2, titles.size())) row.first_row = first_row;
  }
  // Where another delimiter separates the titles, blanks only separate their words.
  const std::string_view rivals = titles.size() == numbers.size() ? ";" : ";,\t";
  if (delimiter == ' ' && lines[line].find_first_of(rivals) != npos) return {};
  // A delimiter that the line lacks makes one title of it all.
  const auto split_row =
      titles.size() == 1 && first_row < lines.size() ? as_number_row(lines[first_row]) : std::nullopt;
  if (split_row && split_row->delimiter != ' ' && titles[0].find(split_row->delimiter) != npos) return {};
  units.resize(titles.size());
  for (std::size_t t = 0; t < titles.size(); ++t) row.titles.emplace_back(titles[t], units[t]);
  return row;
}

// Whether the line ends inside a cell that a quote has opened.
bool ends_in_quotes(std::string_view line) {
  const std::size_t last = line.rfind('"');
  if (last == npos || std::ranges::count(line, '"') % 2 == 0) return false;
  return last == 0 || std::string_view(",;\t").find(line[last - 1]) != npos;
}

// A spreadsheet saves a wrapped cell with its line break inside the quotes. Such a row is joined, and empty lines
// follow it, so that the later lines keep their numbers.
std::string unwrapped(std::string text) {
  constexpr std::size_t most_wraps = 20;
  if (text.find('"') == npos) return text;
  const Lines lines = split_lines(text);
  std::string joined;
  for (std::size_t line = 0; line < lines.size();) {
    std::string row(lines[line]);
    std::size_t count = 1;
    for (; ends_in_quotes(row) && count <= most_wraps && line + count < lines.size(); ++count) {
      if (as_number_row(lines[line + count])) break;  // a stray quote must not swallow rows
      row.append(" ").append(lines[line + count]);
    }
    if (ends_in_quotes(row)) {
      row = lines[line];
      count = 1;
    }
    joined.append(row).append(count, '\n');
    line += count;
  }
  return joined;
}

}  // namespace

std::optional<NumberRow> as_number_row(std::string_view line) {
  for (const char delimiter : delimiters) {
    const Cells cells = split_cells(line.substr(0, longest_header), delimiter);
    const auto numbers = static_cast<std::size_t>(std::ranges::count_if(cells, is_number));
    const bool cuts_a_number = std::ranges::any_of(cells, [](const std::string& cell) {
      return cell.find_first_of("0123456789") == 0 && cell.find(' ') != npos && !is_number(cell);
    });
    if (numbers >= 2 && 2 * numbers > cells.size() && !cuts_a_number && !is_comment(cells[0])) {
      return NumberRow{0, delimiter, cells.size()};
    }
  }
  return {};
}

Sheet::Sheet(const DataFile& file)
    : file_(&file),
      text_(std::make_shared<const std::string>(unwrapped(decode_text(file)))),
      lines_(split_lines(*text_)),
      choices_(file.columns) {
  survey();
}

void Sheet::survey() {
  title_rows_.clear();
  first_numbers_.reset();
  std::size_t line = next_line(lines_, 0, false);
  for (std::size_t seen = 0; seen < most_lines_before_header && line < lines_.size(); ++seen) {
    if (!first_numbers_) {
      const std::size_t next = next_line(lines_, line + 1, true);
      // A lone row of numbers among an instrument's settings is no table.
      const bool goes_on =
          next == lines_.size() || as_number_row(lines_[next]) || is_number(trim(lines_[next]).substr(0, 1));
      first_numbers_ = goes_on ? as_number_row(lines_[line]) : std::nullopt;
      if (first_numbers_) first_numbers_->line = line;
    }
    const bool has_words = lines_[line].find_first_not_of("0123456789eE+-.,;| \t\"") != npos;
    for (const char delimiter : delimiters) {
      std::optional<TitleRow> row = has_words ? as_title_row(lines_, line, delimiter) : std::nullopt;
      if (row) title_rows_.push_back(std::move(*row));
    }
    line = next_line(lines_, line + 1, false);
  }
}

bool Sheet::has_no_titles() const {
  if (!first_numbers_) return false;
  return std::ranges::none_of(title_rows_, [&](const TitleRow& row) {
    return row.line < first_numbers_->line && !row.is_comment && row.delimiter == first_numbers_->delimiter &&
           row.titles.size() >= 2;
  });
}

void Sheet::take_in_order(const Layout& columns) {
  title_rows_.clear();
  for (std::size_t c = 0; c < columns.size(); ++c) choices_.try_emplace(columns[c].name(), std::to_string(c + 1));
}

Sheet Sheet::section(std::size_t first, std::size_t last) const {
  Sheet part = *this;
  part.lines_.resize(last);
  std::fill_n(part.lines_.begin(), first, std::string_view());
  part.survey();
  return part;
}

}  // namespace spurcast
