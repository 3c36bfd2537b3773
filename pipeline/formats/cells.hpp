// Lines, cells and the numbers in them, as spreadsheets of any locale write them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace spurcast {

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);
std::string replace_all(std::string text, std::string_view from, std::string_view to);
std::vector<std::string_view> split_lines(std::string_view text);

// Honours double quotes. A space as the delimiter stands for any run of blanks outside brackets.
std::vector<std::string> split_cells(std::string_view line, char delimiter);

// Tells a decimal comma from a thousands separator by all the numbers of a file.
class DecimalMark {
 public:
  void observe(std::string_view cell);
  // With a decimal point and no separators. Throws InputError where the cell can be read in two ways, or in none.
  std::string plain(std::string_view cell) const;

 private:
  bool comma_ = false;
  bool point_ = false;
};

}  // namespace spurcast
