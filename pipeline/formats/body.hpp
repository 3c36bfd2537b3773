// The lines under a header: which of them are rows, and what the user must be told of the rest of the file.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "pipeline/formats/header.hpp"

namespace spurcast {

struct Row {
  std::size_t number;  // among the rows, from 1
  std::size_t line;    // from 1
  std::vector<std::string> cells;
};

// Warns of notes and of further tables. Throws InputError for a line that
// may be a row or a comment, and where there is no row.
std::vector<Row> find_rows(const Sheet& sheet, const Header& header);

// Warns of columns that hold something and are not read, and of those that are read on little evidence.
void warn_of_columns(const Sheet& sheet, const Header& header, const Layout& columns, const std::vector<Row>& rows);

// "line 7", "lines 7 and 9" or "lines 7, 9, 12 and 40 more", from lines that count from 1.
std::string name_lines(const std::vector<std::size_t>& lines);

}  // namespace spurcast
