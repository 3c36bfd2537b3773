#include "pipeline/formats/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "pipeline/error.hpp"
#include "pipeline/formats/body.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

using Cells = std::vector<std::string>;

[[noreturn]] void refuse_header(const Sheet& sheet, const Header& header, const Layout& columns) {
  std::vector<std::string> wanted;
  for (const Column& column : columns) {
    const bool has_unit = !column.is_text && column.unit != "1";
    wanted.push_back(column.name() + (has_unit ? " [" + column.unit + "]" : "") +
                     (column.required ? "" : " (optional)"));
  }
  std::vector<std::string> found;
  for (const Title& title : header.row.titles) {
    if (!title.text().empty()) found.push_back(in_quotes(title.text()));
  }
  throw InputError(
      fmt::format("{}:{}: {}. Expected the columns {}{}. A study can name them by title or position, as in "
                  "{{name: FILE, columns: {{{}: 1}}}}",
                  sheet.file().name, header.row.line + 1, header.fault, fmt::join(wanted, ", "),
                  found.empty() ? "" : fmt::format("; found {}", fmt::join(found, ", ")), columns[0].name()));
}

// SCPI instruments write 9.91e37 for "not a number" and 9.9e37 for an overload.
bool is_overload(const std::string& cell) {
  if (!cell.ends_with("37")) return false;
  const double size = std::abs(parse_number(replace_all(cell, ",", ".")).value_or(0));
  return size == 9.9e37 || size == 9.91e37;
}

double read_number(const std::string& cell, const DecimalMark& mark, const std::string& written,
                   const std::string& unit, const Column& column) {
  if (column.allow_empty && (cell.empty() || is_gap(cell))) return std::nan("");
  if (cell.empty()) throw InputError("the cell is empty");
  const double value = cell_value(mark.plain(cell), written, unit);
  if (value >= column.min && value <= column.max) return value;
  throw InputError(fmt::format("expected {} to {}, found {}{}", format_quantity(column.min, unit),
                               format_quantity(column.max, unit), format_quantity(value, unit),
                               value > 0 ? ". Is the unit in the header right?" : ""));
}

// The columns that are read decide. Where they cannot, the other numbers of the table may.
DecimalMark find_mark(const Sheet& sheet, const Header& header, const Layout& columns,
                      const std::vector<std::size_t>& rows) {
  DecimalMark of_read(header.row.delimiter);
  DecimalMark of_all(header.row.delimiter);
  for (const std::size_t line : rows) {
    const Cells cells = split_cells(sheet.lines()[line], header.row.delimiter);
    for (std::size_t c = 0; c < columns.size(); ++c) {
      const std::optional<Place>& place = header.places[c];
      if (!place || columns[c].is_text || place->cell >= cells.size() || is_gap(cells[place->cell])) continue;
      of_read.observe(cells[place->cell]);
    }
    for (std::size_t cell = 0; cell < cells.size() && !of_read.is_known(); ++cell) {
      if (parse_number(replace_all(cells[cell], ",", "."))) of_all.observe(cells[cell]);
    }
  }
  return of_read.is_known() ? of_read : of_all;
}

}  // namespace

bool has_columns(const DataFile& file, const Layout& columns) {
  return find_header(Sheet(file), columns).fault.empty();
}

Table::Table(const DataFile& file, const Layout& columns, Gaps gaps) : Table(Sheet(file), columns, gaps) {}

Table::Table(const Sheet& sheet, const Layout& columns, Gaps gaps) : file_name_(sheet.file().name) {
  if (!sheet.file().connection.empty()) {
    throw InputError(file_name_ + ": `connection` is for a Touchstone file, and this is a table");
  }
  const Header header = find_header(sheet, columns);
  if (!header.fault.empty()) refuse_header(sheet, header, columns);
  const std::vector<std::size_t> lines = find_rows(sheet, header);

  const std::size_t width = header.row.titles.size();
  std::size_t widest = 0;
  for (const std::size_t line : lines) {
    origins_.push_back({origins_.size() + 1, line + 1});
    const Cells cells = split_cells(sheet.lines()[line], header.row.delimiter);
    widest = std::max(widest, cells.size());
    if (cells.size() > width && !is_comment(cells[width])) {
      refuse(rows() - 1,
             fmt::format("{} cells under {} titles. Do its numbers hold the delimiter?", cells.size(), width));
    }
  }
  if (header.row.delimiter == ' ' && widest < width) {
    refuse(0, fmt::format("{} cells under {} titles. Does a title hold a blank?", widest, width));
  }
  if (gaps == Gaps::skip_row) skip_gaps(sheet, header, columns);
  read_values(sheet, header, columns);
  warn_of_columns(sheet, header, columns, lines);
}

void Table::skip_gaps(const Sheet& sheet, const Header& header, const Layout& columns) {
  const auto has_gap = [&](const Origin& origin) {
    const Cells cells = split_cells(sheet.lines()[origin.line - 1], header.row.delimiter);
    for (std::size_t c = 0; c < columns.size(); ++c) {
      const std::optional<Place>& place = header.places[c];
      if (!place || columns[c].is_text || columns[c].allow_empty || place->cell >= cells.size()) continue;
      if (is_gap(cells[place->cell]) || is_overload(cells[place->cell])) return true;
    }
    return false;
  };
  std::vector<Origin> kept;
  std::vector<std::size_t> skipped;
  for (const Origin& origin : origins_) {
    if (has_gap(origin)) {
      skipped.push_back(origin.line);
    } else {
      kept.push_back(origin);
    }
  }
  if (kept.empty()) refuse(0, "this row lacks a value, and so does every other");
  origins_ = std::move(kept);
  if (!skipped.empty()) {
    sheet.file().warn(fmt::format("rows that lack a value are left out: {}", name_lines(skipped)));
  }
}

void Table::read_values(const Sheet& sheet, const Header& header, const Layout& columns) {
  struct Source {
    const Column* column;
    std::size_t cell;
    std::string written_unit;
    Values* values;
  };
  std::vector<Source> sources;
  for (std::size_t c = 0; c < columns.size(); ++c) {
    const std::optional<Place>& place = header.places[c];
    if (!place) continue;
    const std::string& written = place->unit.empty() ? columns[c].stated_unit : place->unit;
    Values& values = columns_[columns[c].name()];
    values = {header.row.titles[place->cell].text(), unit_for(columns[c], written), !written.empty()};
    if (values.unit.empty() && !columns[c].is_text) {
      throw InputError(fmt::format("{}: the file gives {} in {}, which does not convert to {}", file_name_,
                                   columns[c].name(), in_quotes(written), columns[c].unit));
    }
    sources.push_back({&columns[c], place->cell, written, &values});
  }
  std::vector<std::size_t> lines;
  for (const Origin& origin : origins_) lines.push_back(origin.line - 1);
  const DecimalMark mark = find_mark(sheet, header, columns, lines);

  for (std::size_t row = 0; row < rows(); ++row) {
    Cells cells = split_cells(sheet.lines()[lines[row]], header.row.delimiter);
    cells.resize(header.row.titles.size());
    for (const Source& source : sources) {
      const std::string& cell = cells[source.cell];
      if (source.column->is_text) {
        source.values->texts.push_back(cell);
        continue;
      }
      try {
        source.values->numbers.push_back(
            read_number(cell, mark, source.written_unit, source.values->unit, *source.column));
      } catch (const InputError& error) {
        refuse(row, source.column->name() + ": " + error.what());
      }
      // A cell may carry the unit that its title lacks.
      if (row == 0 && !parse_number(replace_all(cell, ",", "."))) source.values->states_unit = true;
    }
  }
}

bool Table::has(std::string_view column) const { return columns_.contains(column); }

const std::vector<double>& Table::numbers(std::string_view column) const {
  return columns_.at(std::string(column)).numbers;
}

const std::vector<std::string>& Table::texts(std::string_view column) const {
  return columns_.at(std::string(column)).texts;
}

const std::string& Table::unit(std::string_view column) const { return columns_.at(std::string(column)).unit; }

bool Table::states_unit(std::string_view column) const { return columns_.at(std::string(column)).states_unit; }

const std::string& Table::title(std::string_view column) const { return columns_.at(std::string(column)).title; }

void Table::sort_by(std::string_view column) {
  const std::vector<double>& keys = numbers(column);
  std::vector<std::size_t> order(rows());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t row) { return keys[row]; });
  for (std::size_t i = 1; i < order.size(); ++i) {
    if (keys[order[i]] == keys[order[i - 1]]) {
      refuse(order[i], fmt::format("it repeats the {} of {}", column, where(order[i - 1])));
    }
  }
  const auto arrange = [&](auto& values) {
    const auto old = values;
    for (std::size_t i = 0; i < old.size(); ++i) values[i] = old[order[i]];
  };
  arrange(origins_);
  for (auto& entry : columns_) {
    arrange(entry.second.numbers);
    arrange(entry.second.texts);
  }
}

std::string Table::where(std::size_t row) const {
  return fmt::format("row {} (line {})", origins_[row].row, origins_[row].line);
}

void Table::refuse(std::size_t row, const std::string& message) const {
  throw InputError(fmt::format("{}: {}: {}", file_name_, where(row), message));
}

}  // namespace spurcast
