#include "pipeline/formats/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "pipeline/error.hpp"
#include "pipeline/formats/body.hpp"
#include "pipeline/formats/cells.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

[[noreturn]] void refuse_header(const Sheet& sheet, const Header& header, const Layout& columns) {
  std::vector<std::string> wanted;
  wanted.reserve(columns.size());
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

// The places of the columns of numbers, or only of those in which no cell may be empty.
std::vector<std::size_t> number_cells(const Header& header, const Layout& columns, bool only_needed) {
  std::vector<std::size_t> cells;
  for (std::size_t c = 0; c < columns.size(); ++c) {
    const std::optional<Place>& place = header.places[c];
    if (place && !columns[c].is_text && !(only_needed && columns[c].allow_empty)) cells.push_back(place->cell);
  }
  return cells;
}

// The columns that are read decide. Where they cannot, the other numbers of the table may.
DecimalMark find_mark(const Header& header, const Layout& columns, const std::vector<Row>& body) {
  const std::vector<std::size_t> read = number_cells(header, columns, false);
  DecimalMark mark(header.row.delimiter);
  for (const Row& row : body) {
    for (const std::size_t cell : read) {
      if (!is_gap(row.cells[cell])) mark.observe(row.cells[cell]);
    }
  }
  if (mark.is_known()) return mark;
  for (const Row& row : body) {
    for (const std::string& cell : row.cells) {
      if (cell.find_first_of(".,") != std::string::npos && parse_number(replace_all(cell, ",", ".")))
        mark.observe(cell);
    }
  }
  return mark;
}

std::string unit_after_number(std::string_view cell) {
  const std::string rest(trim(cell.substr(cell.find_last_of("0123456789") + 1)));
  return is_number(cell) && is_unit(rest) ? rest : "";
}

std::string place_of(std::size_t row, std::size_t line) { return fmt::format("row {} (line {})", row, line); }

[[noreturn]] void refuse_row(const DataFile& file, const Row& row, const std::string& message) {
  throw InputError(fmt::format("{}: {}: {}", file.name, place_of(row.number, row.line), message));
}

// Gives each row one cell for each title.
void fit_to_titles(const DataFile& file, const TitleRow& header, std::vector<Row>& body) {
  const std::size_t width = header.titles.size();
  std::size_t widest = 0;
  for (Row& row : body) {
    const std::size_t cells = row.cells.size();
    if (cells > width && !is_comment(row.cells[width])) {
      refuse_row(file, row, fmt::format("{} cells under {} titles. Do its numbers hold the delimiter?", cells, width));
    }
    widest = std::max(widest, cells);
    row.cells.resize(width);
  }
  if (header.delimiter == ' ' && widest < width) {
    refuse_row(file, body[0], fmt::format("{} cells under {} titles. Does a title hold a blank?", widest, width));
  }
}

void skip_gaps(const DataFile& file, const std::vector<std::size_t>& needed, std::vector<Row>& body) {
  const auto has_gap = [&](const Row& row) {
    return std::ranges::any_of(
        needed, [&](std::size_t cell) { return is_gap(row.cells[cell]) || is_overload(row.cells[cell]); });
  };
  std::vector<std::size_t> skipped;
  for (const Row& row : body) {
    if (has_gap(row)) skipped.push_back(row.line);
  }
  if (skipped.empty()) return;
  if (skipped.size() == body.size()) refuse_row(file, body[0], "this row lacks a value, and so does every other");
  file.warn("rows that lack a value are left out: " + name_lines(skipped));
  std::erase_if(body, has_gap);
}

}  // namespace

Table::Table(const DataFile& file, const Layout& columns, Gaps gaps) : Table(Sheet(file), columns, gaps) {}

Table::Table(const Sheet& sheet, const Layout& columns, Gaps gaps) : file_name_(sheet.file().name) {
  const DataFile& file = sheet.file();
  if (!file.connection.empty())
    throw InputError(file.name + ": `connection` is for a Touchstone file, and this is a table");
  const Header header = find_header(sheet, columns);
  if (!header.fault.empty()) refuse_header(sheet, header, columns);
  std::vector<Row> body = find_rows(sheet, header);
  fit_to_titles(file, header.row, body);
  if (gaps == Gaps::skip_row) skip_gaps(file, number_cells(header, columns, true), body);
  for (const Row& row : body) origins_.push_back({row.number, row.line});
  read_values(file, header, columns, body);
  warn_of_columns(sheet, header, columns, body);
}

void Table::read_values(const DataFile& file, const Header& header, const Layout& columns,
                        const std::vector<Row>& body) {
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
    std::string written = place->unit.empty() ? columns[c].stated_unit : place->unit;
    if (written.empty() && !columns[c].other_units.empty()) written = unit_after_number(body[0].cells[place->cell]);
    Values& values = columns_[columns[c].name()];
    values = {header.row.titles[place->cell].text(), unit_for(columns[c], written), !written.empty()};
    if (values.unit.empty() && !columns[c].is_text) {
      throw InputError(fmt::format("{}: the file gives {} in {}, which does not convert to {}", file_name_,
                                   columns[c].name(), in_quotes(written), columns[c].unit));
    }
    sources.push_back({&columns[c], place->cell, written, &values});
  }
  const DecimalMark mark = find_mark(header, columns, body);
  if (!mark.doubtful_cell().empty()) {
    file.warn(
        fmt::format("the point in {} is taken as a decimal point, as in the numbers with exponents. If it separates "
                    "thousands, save the file without separators",
                    in_quotes(mark.doubtful_cell())));
  }

  for (std::size_t row = 0; row < rows(); ++row) {
    for (const Source& source : sources) {
      const std::string& cell = body[row].cells[source.cell];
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
      if (row == 0 && !parse_number(mark.plain(cell))) source.values->states_unit = true;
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

std::string Table::where(std::size_t row) const { return place_of(origins_[row].row, origins_[row].line); }

void Table::refuse(std::size_t row, const std::string& message) const {
  throw InputError(fmt::format("{}: {}: {}", file_name_, where(row), message));
}

}  // namespace spurcast
