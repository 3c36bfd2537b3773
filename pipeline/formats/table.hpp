// The one reader of the tables that a study names, as people, instruments and spreadsheets save them.
#pragma once

#include <cstddef>
#include <limits>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "pipeline/formats/data_file.hpp"

namespace spurcast {

struct Column {
  std::vector<std::string> names;  // its name, then other titles that it may have; case and spacing do not count
  std::string unit;                // see units.hpp; a header without a unit means this one
  double min = -std::numeric_limits<double>::infinity();
  double max = std::numeric_limits<double>::infinity();
  bool required = true;
  bool is_text = false;
  bool allow_empty = false;  // an empty cell is NaN
};

class Table {
 public:
  // Throws InputError, naming the file, the line and the cause. A table has at least one row.
  Table(const DataFile& file, const std::vector<Column>& columns);

  std::size_t rows() const;
  bool has(std::string_view column) const;
  const std::vector<double>& numbers(std::string_view column) const;  // in the column's unit
  const std::vector<std::string>& texts(std::string_view column) const;

  // For tables whose order means nothing. A repeated value is an error that names both rows.
  void sort_by(std::string_view column);

  // "row 3 (line 5)", as the file has it
  std::string where(std::size_t row) const;
  // Throws InputError, naming the file and the row.
  [[noreturn]] void refuse(std::size_t row, const std::string& message) const;

 private:
  std::string name_;
  std::vector<std::size_t> lines_;
  std::vector<std::size_t> file_rows_;
  std::map<std::string, std::vector<double>, std::less<>> numbers_;
  std::map<std::string, std::vector<std::string>, std::less<>> texts_;
};

// Whether some line of the file is a header with all the required columns.
bool has_columns(const DataFile& file, const std::vector<Column>& columns);

}  // namespace spurcast
