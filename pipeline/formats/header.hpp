// Finds a table's header in a sheet, and gives each wanted column its place under it.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "pipeline/formats/sheet.hpp"

namespace spurcast {

struct Place {
  std::size_t cell = 0;
  Closeness closeness = Closeness::named;
  std::string unit;  // as written; empty where the file gives none
};

struct Header {
  TitleRow row;                              // its titles are empty where the file has none
  std::vector<std::optional<Place>> places;  // one for each column of the layout
  std::size_t recognised = 0;                // columns that have a title, if only one with a wrong unit
  std::string fault;                         // why the table cannot be read; empty if it can
};

// The line that fits best, faulty or not.
Header find_header(const Sheet& sheet, const Layout& columns);

// Of the forms that a file may have, the one that fits best, faulty or not. The earlier wins a tie.
std::size_t best_layout(const Sheet& sheet, const std::vector<Layout>& layouts);

}  // namespace spurcast
