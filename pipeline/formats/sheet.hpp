// A text file seen as lines of cells: where its rows of numbers start, and which lines may be its header.
#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "pipeline/formats/data_file.hpp"
#include "pipeline/formats/title.hpp"

namespace spurcast {

// One line split by one delimiter. Lines count from 0 here, and from 1 in messages.
struct TitleRow {
  std::size_t line = 0;
  std::size_t body = 0;  // the first line after the titles and their row of units
  char delimiter = ',';
  std::vector<Title> titles;
  bool is_comment = false;
  std::optional<std::size_t> first_row;  // where numbers follow at once
};

struct NumberRow {
  std::size_t line = 0;
  char delimiter = ',';
  std::size_t width = 0;
};

class Sheet {
 public:
  // The file must outlive the sheet. Throws InputError for a file that is no text.
  explicit Sheet(const DataFile& file);

  const DataFile& file() const { return *file_; }
  const std::vector<std::string_view>& lines() const { return lines_; }
  const std::vector<TitleRow>& title_rows() const { return title_rows_; }
  // The first row of a run of rows that hold mostly numbers.
  const std::optional<NumberRow>& first_numbers() const { return first_numbers_; }
  // Whether nothing but comments and lines of one cell stands above those.
  bool has_no_titles() const;

  // From a column's name to a title or a position: the study's `columns`.
  const std::map<std::string, std::string>& choices() const { return choices_; }
  // For a reader that knows the order of the columns, whatever stands above them. The user's choices come first.
  void take_in_order(const Layout& columns);

  // The lines from `first` up to `last` as a sheet of their own. They keep their numbers.
  Sheet section(std::size_t first, std::size_t last) const;

 private:
  void survey();

  const DataFile* file_;
  std::shared_ptr<const std::string> text_;
  std::vector<std::string_view> lines_;
  std::map<std::string, std::string> choices_;
  std::vector<TitleRow> title_rows_;
  std::optional<NumberRow> first_numbers_;
};

// Whether a line holds a row of numbers under some delimiter.
std::optional<NumberRow> as_number_row(std::string_view line);

}  // namespace spurcast
