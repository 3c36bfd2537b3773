// The one reader of the tables that a study names, as people, instruments and spreadsheets save them.
// Whatever it passes over, it names in a warning of the file.
#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "pipeline/formats/column.hpp"
#include "pipeline/formats/data_file.hpp"

namespace spurcast {

class Sheet;
struct Header;
struct Row;

// What becomes of a row with N/A in a column that needs a number. The rows of a sampled curve can spare one.
enum class Gaps { refuse, skip_row };

class Table {
 public:
  // Throws InputError, naming the file, the line and the cause. A table has at least one row.
  Table(const DataFile& file, const Layout& columns, Gaps gaps = Gaps::refuse);
  Table(const Sheet& sheet, const Layout& columns, Gaps gaps = Gaps::refuse);

  std::size_t rows() const { return origins_.size(); }
  bool has(std::string_view column) const;
  const std::vector<double>& numbers(std::string_view column) const;
  const std::vector<std::string>& texts(std::string_view column) const;
  // That of the numbers: the column's own, or one of its other units.
  const std::string& unit(std::string_view column) const;
  // Whether the file, or the user, has said in which unit the column is.
  bool states_unit(std::string_view column) const;
  const std::string& title(std::string_view column) const;

  // For tables whose order means nothing. A repeated value is an error that names both rows.
  void sort_by(std::string_view column);

  // "row 3 (line 5)", as the file has it
  std::string where(std::size_t row) const;
  // Throws InputError, naming the file and the row.
  [[noreturn]] void refuse(std::size_t row, const std::string& message) const;

 private:
  // Both count from 1.
  struct Origin {
    std::size_t row;
    std::size_t line;
  };
  struct Values {
    std::string title;
    std::string unit;
    bool states_unit = false;
    std::vector<double> numbers;
    std::vector<std::string> texts;
  };

  void read_values(const DataFile& file, const Header& header, const Layout& columns, const std::vector<Row>& body);

  std::string file_name_;
  std::vector<Origin> origins_;
  std::map<std::string, Values, std::less<>> columns_;
};

}  // namespace spurcast
