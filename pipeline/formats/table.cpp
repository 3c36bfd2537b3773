#include "pipeline/formats/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <numeric>
#include <optional>

#include "pipeline/error.hpp"
#include "pipeline/formats/cells.hpp"
#include "pipeline/formats/text_encoding.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

constexpr std::size_t most_lines_before_header = 500;
constexpr std::size_t absent = std::string::npos;

struct Header {
  std::size_t line = 0;
  char delimiter = ',';
  std::vector<std::string> titles;
  std::vector<std::size_t> cell;  // of each column
  std::vector<std::string> unit;
  std::string fault;
  std::size_t matched = 0;
};

std::string unit_text(std::string_view rest) {
  rest.remove_prefix(std::min(rest.find_first_not_of(" _/,:.[("), rest.size()));
  if (rest.starts_with("in ")) rest.remove_prefix(3);
  return std::string(trim(rest.substr(0, rest.find_last_of("])"))));
}

// What follows the name in a title such as "Wire radius [mm]"; nothing where the title is another's.
std::optional<std::string> after_name(std::string_view title, std::string_view name) {
  const auto is_gap = [](char c) { return c == ' ' || c == '_' || c == '-'; };
  title.remove_prefix(std::min(title.find_first_not_of("#%! "), title.size()));
  for (const char letter : name) {
    while (!title.empty() && is_gap(title[0])) title.remove_prefix(1);
    if (is_gap(letter)) continue;
    if (title.empty() || std::tolower(static_cast<unsigned char>(title[0])) != static_cast<unsigned char>(letter))
      return {};
    title.remove_prefix(1);
  }
  if (!title.empty() && title.find_first_of(" _/,:.[(") != 0) return {};
  return unit_text(title);
}

Header match(std::string_view line, char delimiter, const std::vector<Column>& columns) {
  Header header{0, delimiter, split_cells(line, delimiter), std::vector(columns.size(), absent),
                std::vector<std::string>(columns.size())};
  std::vector<std::string> misfits(header.titles.size());
  for (std::size_t c = 0; c < columns.size(); ++c) {
    for (std::size_t t = 0; t < header.titles.size(); ++t) {
      for (const std::string& name : columns[c].names) {
        auto unit = after_name(header.titles[t], name);
        if (!unit || header.cell[c] == t) continue;
        // In capitals these can only be milli. MF is left out: it once meant microfarad.
        if (*unit == "MV" || *unit == "MA" || *unit == "MH") (*unit)[0] = 'm';
        if (!unit->empty() && !converts_to(*unit, columns[c].unit)) {
          misfits[t] = columns[c].names[0];
          continue;
        }
        if (header.cell[c] != absent) header.fault = "two columns give " + columns[c].names[0];
        header.cell[c] = t;
        header.unit[c] = *unit;
      }
    }
    if (header.cell[c] != absent) ++header.matched;
  }
  for (std::size_t c = 0; c < columns.size(); ++c) {
    if (header.cell[c] != absent) continue;
    const std::size_t t = std::ranges::find(misfits, columns[c].names[0]) - misfits.begin();
    if (t < misfits.size() && std::ranges::find(header.cell, t) == header.cell.end()) {
      header.fault = fmt::format("in the title {}, what follows '{}' is no unit that converts to {}",
                                 in_quotes(header.titles[t]), columns[c].names[0], columns[c].unit);
    } else if (columns[c].required && header.fault.empty()) {
      header.fault = fmt::format("the header has no column '{}'", columns[c].names[0]);
    }
  }
  return header;
}

// The line that matches best, faulty or not.
Header find_header(const std::vector<std::string_view>& lines, const std::vector<Column>& columns) {
  Header best;
  best.fault = "no header row was found";
  for (std::size_t line = 0; line < std::min(lines.size(), most_lines_before_header); ++line) {
    for (const char delimiter : {'\t', ';', ',', '|', ' '}) {
      Header header = match(lines[line].substr(0, 4096), delimiter, columns);
      header.line = line;
      // A comment that names the columns gives way to a real header below it.
      const bool better = header.matched > best.matched ||
                          (header.matched == best.matched && header.fault.empty() && header.matched > 0 &&
                           (!best.fault.empty() || (line > best.line && lines[best.line].find_first_of("#%!") == 0)));
      if (better) best = std::move(header);
    }
  }
  return best;
}

bool is_comment(std::string_view cell) { return cell.find_first_of("#!%") == 0 || cell.starts_with("//"); }

// "#1,5,20" under "name,x,z" may be a numbered row, or one that was commented out.
bool is_numbered(const Header& header, const std::vector<std::string>& cells) {
  return cells.size() == header.titles.size() && std::ranges::count(header.cell, 0U) == 0 &&
         cells[0].starts_with('#') && parse_number(cells[0].substr(1)) &&
         std::isdigit(static_cast<unsigned char>(cells[0][1])) != 0;
}

// Some files give the units in a row of their own, under the titles.
bool take_units(Header& header, const std::vector<std::string>& cells, const std::vector<Column>& columns) {
  std::vector<std::string> units = header.unit;
  for (std::size_t c = 0; c < columns.size(); ++c) {
    if (header.cell[c] >= cells.size() || cells[header.cell[c]].empty()) continue;
    const std::string unit = unit_text(cells[header.cell[c]]);
    if (parse_number(unit) || !converts_to(unit, columns[c].unit) || (!units[c].empty() && units[c] != unit))
      return false;
    units[c] = unit;
  }
  header.unit = units;
  return true;
}

double read_cell(const std::string& cell, const DecimalMark& mark, const std::string& unit, const Column& column) {
  if (column.allow_empty && (cell.empty() || cell == "-" || lower_case(cell) == "nan")) return std::nan("");
  if (cell.empty()) throw InputError("the cell is empty");
  const std::string plain = mark.plain(cell);
  const double value = parse_quantity(parse_number(plain) ? plain + " " + unit : plain, column.unit);
  if (value >= column.min && value <= column.max) return value;
  throw InputError(fmt::format("expected {} to {}, found {}{}", format_quantity(column.min, column.unit),
                               format_quantity(column.max, column.unit), format_quantity(value, column.unit),
                               value > 0 ? ". Is the unit in the header right?" : ""));
}

}  // namespace

bool has_columns(const DataFile& file, const std::vector<Column>& columns) {
  const std::string text = decode_text(file);
  return find_header(split_lines(text), columns).fault.empty();
}

Table::Table(const DataFile& file, const std::vector<Column>& columns) : name_(file.name) {
  const std::string text = decode_text(file);
  const std::vector<std::string_view> lines = split_lines(text);
  Header header = find_header(lines, columns);
  if (!header.fault.empty()) {
    std::vector<std::string> titles;
    titles.reserve(columns.size());
    for (const Column& column : columns)
      titles.push_back(column.names[0] + (column.is_text ? "" : " [" + column.unit + "]"));
    throw InputError(fmt::format("{}:{}: {}. Expected the columns {}", name_, header.line + 1, header.fault,
                                 fmt::join(titles, ", ")));
  }

  DecimalMark mark;
  for (std::size_t line = header.line + 1; line < lines.size(); ++line) {
    const std::vector<std::string> cells = split_cells(lines[line], header.delimiter);
    if (is_numbered(header, cells)) {
      throw InputError(fmt::format("{}:{}: {} may be a row's name or a comment. Remove the #, or put a space after it",
                                   name_, line + 1, in_quotes(cells[0])));
    }
    if (cells.empty() || (is_comment(cells[0]) && !cells[0].ends_with('!') && cells[0] != "#N/A") ||
        cells == header.titles)
      continue;
    if (cells.size() == 1 && cells[0] == "END") continue;
    if (lines_.empty() && take_units(header, cells, columns)) continue;
    lines_.push_back(line + 1);
    file_rows_.push_back(lines_.size());
    if (cells.size() > header.titles.size() && !is_comment(cells[header.titles.size()])) {
      refuse(lines_.size() - 1, fmt::format("{} cells under {} titles. Do its numbers hold the delimiter?",
                                            cells.size(), header.titles.size()));
    }
    for (std::size_t c = 0; c < columns.size(); ++c) {
      if (!columns[c].is_text && header.cell[c] < cells.size()) mark.observe(cells[header.cell[c]]);
    }
  }
  if (lines_.empty()) throw InputError(name_ + ": the table has a header and no rows");

  for (std::size_t row = 0; row < rows(); ++row) {
    std::vector<std::string> cells = split_cells(lines[lines_[row] - 1], header.delimiter);
    cells.resize(header.titles.size());
    for (std::size_t c = 0; c < columns.size(); ++c) {
      if (header.cell[c] == absent) continue;
      const std::string& cell = cells[header.cell[c]];
      const std::string& name = columns[c].names[0];
      try {
        columns[c].is_text ? texts_[name].push_back(cell)
                           : numbers_[name].push_back(read_cell(cell, mark, header.unit[c], columns[c]));
      } catch (const InputError& error) {
        refuse(row, name + ": " + error.what());
      }
    }
  }
}

std::size_t Table::rows() const { return lines_.size(); }

bool Table::has(std::string_view column) const { return numbers_.contains(column) || texts_.contains(column); }

const std::vector<double>& Table::numbers(std::string_view column) const { return numbers_.at(std::string(column)); }

const std::vector<std::string>& Table::texts(std::string_view column) const { return texts_.at(std::string(column)); }

void Table::sort_by(std::string_view column) {
  const std::vector<double>& keys = numbers(column);
  std::vector<std::size_t> order(rows());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t row) { return keys[row]; });
  for (std::size_t i = 1; i < order.size(); ++i) {
    if (keys[order[i]] == keys[order[i - 1]])
      refuse(order[i], fmt::format("it repeats the {} of {}", column, where(order[i - 1])));
  }
  const auto arrange = [&](auto& values) {
    const auto old = values;
    for (std::size_t i = 0; i < order.size(); ++i) values[i] = old[order[i]];
  };
  arrange(lines_);
  arrange(file_rows_);
  for (auto& entry : numbers_) arrange(entry.second);
  for (auto& entry : texts_) arrange(entry.second);
}

std::string Table::where(std::size_t row) const {
  return fmt::format("row {} (line {})", file_rows_[row], lines_[row]);
}

void Table::refuse(std::size_t row, const std::string& message) const {
  throw InputError(fmt::format("{}: {}: {}", name_, where(row), message));
}

}  // namespace spurcast
