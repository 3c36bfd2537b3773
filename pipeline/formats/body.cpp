#include "pipeline/formats/body.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "pipeline/error.hpp"
#include "pipeline/formats/cells.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

using Cells = std::vector<std::string>;

bool is_read(const Header& header, std::size_t cell) {
  return std::ranges::any_of(header.places,
                             [&](const std::optional<Place>& place) { return place && place->cell == cell; });
}

// "#1,5,20" under "name,x,z" may be a numbered row, or one that was commented out.
bool is_numbered(const Header& header, const Cells& cells) {
  return cells.size() == header.row.titles.size() && !is_read(header, 0) && cells[0].starts_with('#') &&
         parse_number(cells[0].substr(1)) && std::isdigit(static_cast<unsigned char>(cells[0][1])) != 0;
}

// Instruments put "TRACE 2:" or "BEGIN CH2_DATA" before a further table.
bool starts_a_section(std::string_view line, const Cells& cells) {
  if (std::isalpha(static_cast<unsigned char>(cells[0][0])) == 0) return false;
  const std::string first = lower_case(cells[0]);
  const bool is_marker = first.starts_with("trace") || first.starts_with("begin") || first.starts_with("scan");
  return is_marker && !as_number_row(line) && std::ranges::count_if(cells, is_number) <= 1;
}

bool is_note(const Header& header, std::string_view line, const Cells& cells) {
  const bool is_one_text = cells.size() == 1 || (header.row.delimiter == ' ' && std::ranges::none_of(cells, is_number));
  return header.row.titles.size() > 1 && is_one_text && std::isalpha(static_cast<unsigned char>(cells[0][0])) != 0 &&
         !is_gap(cells[0]) && !as_number_row(line);
}

bool is_total(const std::string& cell) {
  const std::string word = squeezed(cell);
  return word == "total" || word == "totals" || word == "grandtotal" || word == "sum";
}

void warn_of_numbers(const Sheet& sheet, std::size_t first, std::size_t last, std::size_t least_width,
                     const char* what) {
  std::vector<std::size_t> lines;
  for (std::size_t line = first; line < last; ++line) {
    const std::optional<NumberRow> row = as_number_row(sheet.lines()[line]);
    if (row && row->width >= least_width) lines.push_back(line + 1);
  }
  if (lines.empty()) return;
  sheet.file().warn(fmt::format("{} is not read: {}", what, name_lines(lines)));
}

// Such a column is for people, and says nothing about the numbers.
bool is_for_remarks(const Title& title) {
  constexpr std::string_view words[] = {"note",    "notes",       "comment", "comments", "remark",
                                        "remarks", "description", "name",    "label"};
  return std::ranges::find(words, lower_case(title.text())) != std::end(words);
}

}  // namespace

std::string name_lines(const std::vector<std::size_t>& lines) {
  constexpr std::size_t most_named = 3;
  if (lines.size() == 1) return fmt::format("line {}", lines[0]);
  const std::size_t listed = std::min(lines.size() - 1, most_named);
  const std::string last =
      listed + 1 == lines.size() ? std::to_string(lines.back()) : fmt::format("{} more", lines.size() - listed);
  return fmt::format("lines {} and {}",
                     fmt::join(lines.begin(), lines.begin() + static_cast<std::ptrdiff_t>(listed), ", "), last);
}

std::vector<Row> find_rows(const Sheet& sheet, const Header& header) {
  const DataFile& file = sheet.file();
  const std::vector<std::string_view>& lines = sheet.lines();
  const bool has_titles = header.row.body > header.row.line;
  const Cells titles = has_titles ? split_cells(lines[header.row.line], header.row.delimiter) : Cells{};
  warn_of_numbers(sheet, 0, header.row.line, header.row.titles.size(), "what stands above the header");

  std::vector<Row> rows;
  std::vector<std::size_t> notes;
  for (std::size_t line = header.row.body; line < lines.size(); ++line) {
    Cells cells = split_cells(lines[line], header.row.delimiter);
    if (cells.empty() || cells == titles) continue;
    if (is_numbered(header, cells)) {
      throw InputError(fmt::format("{}:{}: {} may be a row's name or a comment. Remove the #, or put a space after it",
                                   file.name, line + 1, in_quotes(cells[0])));
    }
    if (is_comment(cells[0]) || (cells.size() == 1 && cells[0] == "END")) continue;
    if (!rows.empty() && starts_a_section(lines[line], cells)) {
      warn_of_numbers(sheet, line, lines.size(), 2, "a further trace");
      break;
    }
    if (is_note(header, lines[line], cells)) {
      notes.push_back(line + 1);
    } else {
      rows.push_back({rows.size() + 1, line + 1, std::move(cells)});
    }
  }
  if (rows.size() > 1 && std::ranges::any_of(rows.back().cells, is_total)) {
    file.warn(fmt::format("the row of totals, line {}, is not read", rows.back().line));
    rows.pop_back();
  }
  if (rows.empty()) throw InputError(file.name + ": the table has a header and no rows");
  if (!notes.empty()) {
    file.warn(fmt::format("text among the rows, such as {}, is not read: {}", in_quotes(trim(lines[notes[0] - 1])),
                          name_lines(notes)));
  }
  return rows;
}

void warn_of_columns(const Sheet& sheet, const Header& header, const Layout& columns, const std::vector<Row>& rows) {
  const DataFile& file = sheet.file();
  const std::vector<Title>& titles = header.row.titles;
  const auto named = [&](std::size_t cell) {
    return titles[cell].text().empty() ? std::to_string(cell + 1) : in_quotes(titles[cell].text());
  };
  std::vector<std::size_t> unread;
  for (std::size_t cell = 0; cell < titles.size(); ++cell) {
    if (!is_read(header, cell)) unread.push_back(cell);
  }
  std::vector<bool> matters(titles.size());
  for (std::size_t r = 0; r < rows.size() && !unread.empty(); ++r) {
    const Cells& cells = rows[r].cells;
    for (const std::size_t cell : unread) {
      if (matters[cell] || cell >= cells.size() || cells[cell].empty()) continue;
      matters[cell] = !is_for_remarks(titles[cell]) || is_number(cells[cell]);
    }
  }
  std::vector<std::string> left;
  for (const std::size_t cell : unread) {
    if (matters[cell]) left.push_back(named(cell));
  }
  std::vector<std::string> taken;
  for (std::size_t c = 0; c < columns.size(); ++c) {
    const std::optional<Place>& place = header.places[c];
    if (!place) continue;
    taken.push_back(fmt::format("{} as {}", named(place->cell), columns[c].name()));
    if (place->closeness >= Closeness::with_rest) {
      file.warn(fmt::format("the column {} is read as {}, though its title is not fully understood", named(place->cell),
                            columns[c].name()));
    }
  }
  if (left.empty()) return;
  file.warn(fmt::format("the {} {} {} not read. Read are {}; the file's `columns` in a study chooses others",
                        left.size() == 1 ? "column" : "columns", fmt::join(left, ", "), left.size() == 1 ? "is" : "are",
                        fmt::join(taken, ", ")));
}

}  // namespace spurcast
