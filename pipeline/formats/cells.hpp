// Lines, cells and the numbers in them, as spreadsheets of any locale write them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace spurcast {

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);
std::string replace_all(std::string text, std::string_view from, std::string_view to);
// In lower case, without blanks, underscores and inner hyphens: "Quasi-Peak" gives "quasipeak".
std::string squeezed(std::string_view text);
std::vector<std::string_view> split_lines(std::string_view text);

// A double quote at a cell's start quotes it; elsewhere it is a character, as in the title µ".
// A space as the delimiter stands for any run of blanks that no bracket follows. Empty cells at the end are dropped.
std::vector<std::string> split_cells(std::string_view line, char delimiter);

// Whether a line that starts with this cell is a comment. A spreadsheet's errors, such as #REF!, are none.
bool is_comment(std::string_view cell);
// Whether the cell is a number in some locale, perhaps with a prefix or a unit after it.
bool is_number(std::string_view cell);
// Whether the cell says that there is no value: N/A, NaN, a dash and their kin.
bool is_gap(std::string_view cell);

// Tells a decimal mark from a thousands separator by all the numbers of a file.
class DecimalMark {
 public:
  explicit DecimalMark(char delimiter) : commas_delimit_(delimiter == ',') {}

  void observe(std::string_view cell);
  bool is_known() const { return comma_ || point_; }
  // A cell such as 2.000 whose point is taken as decimal only because numbers with exponents have one; or nothing.
  std::string doubtful_cell() const;
  // With a decimal point and no separators. Throws InputError where the cell can be read in two ways, or in none.
  std::string plain(std::string_view cell) const;

 private:
  bool commas_delimit_;  // which only the locales with a decimal point do
  bool comma_ = false;
  bool point_ = false;
  bool plain_point_ = false;       // in a number without an exponent
  std::string grouped_by_points_;  // the first such cell
};

// A cell with a decimal point, in `unit`. A bare number is in the unit of its `title`, which may be empty. The cell
// may have its own unit, or a prefix alone: "700k", "4k7". Throws InputError, without a location.
double cell_value(const std::string& cell, const std::string& title_unit, const std::string& unit);

}  // namespace spurcast
