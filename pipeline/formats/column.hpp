// What a reader asks of one column of a table.
#pragma once

#include <limits>
#include <string>
#include <vector>

namespace spurcast {

struct Column {
  // Its name, then other names of the same thing. Synonyms and spellings need no listing: see terms.hpp.
  std::vector<std::string> names;
  std::string unit;  // see units.hpp; a title without a unit means this one
  double min = -std::numeric_limits<double>::infinity();
  double max = std::numeric_limits<double>::infinity();
  bool required = true;
  bool is_text = false;
  bool allow_empty = false;  // an empty cell, or one such as N/A, is NaN
  // Words that a title may have beside a name without meaning something else: "limit" beside "peak".
  std::string qualifiers;
  // Tried in turn where the title's unit does not convert to `unit`. The reader asks Table::unit which it got.
  std::vector<std::string> other_units;
  std::string stated_unit;     // what the file says elsewhere, for a title without a unit
  bool known_by_unit = false;  // no other column of this table has such a unit, so any title with it will do
  bool takes_first = false;    // instruments save several traces side by side

  const std::string& name() const { return names.front(); }
};

// The columns of one form of table.
using Layout = std::vector<Column>;

}  // namespace spurcast
