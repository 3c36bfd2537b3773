// A column's title, taken apart into quantity, qualifiers and unit. Every table's titles are recognised here.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "pipeline/formats/column.hpp"
#include "pipeline/formats/terms.hpp"

namespace spurcast {

// How surely a title is a column's, best first. The user is told of `with_rest` and `by_unit`.
enum class Closeness {
  named,      // one of the column's names and perhaps a unit: "Peak [dBuV/m]"
  by_parts,   // a synonym, or with qualifiers: "PK limit"
  unnamed,    // nothing but the unit: "Trace 1 (dBm)"
  with_rest,  // a name and a unit, then unknown words: "Peak (dBuV/m) rev B"
  by_unit,    // other words, and a unit that only this column has: "Harness (dBuV)"
  none
};

// A column's names and qualifiers, as terms.
struct Pattern {
  explicit Pattern(const Column& wanted);

  const Column* column;
  std::vector<std::string> spellings;
  std::vector<Terms> names;
  Terms qualifiers;
};

struct TitleFit {
  Closeness closeness = Closeness::none;
  std::string unit;           // as written; empty where the title has none
  std::string wrong_unit;     // where the title would fit but for this
  bool has_own_name = false;  // the wrong unit follows one of the column's names
};

class Title {
 public:
  // One way to take the title apart. Which is meant depends on the column: "R_s" is no resistance in seconds.
  struct Split {
    std::string words;  // before the unit
    std::string unit;
    bool is_marked = false;  // by brackets, or by its length: the A of "Trace A" is no ampere
    Terms terms;             // of all but the unit
    Terms rest;              // of what follows the unit
  };

  // `unit_below` is the title's cell in a row of units.
  explicit Title(std::string_view text, std::string_view unit_below = "");

  const std::string& text() const { return text_; }
  const std::vector<Split>& splits() const { return splits_; }

  TitleFit fit(const Pattern& pattern) const;
  // The unit alone, of a title that the user has given to this column.
  TitleFit fit_as_chosen(const Column& column) const;

 private:
  std::string text_;
  std::string unit_below_;
  std::vector<Split> splits_;
  bool has_bracketed_unit_ = false;
};

// The unit in what follows a name, such as " [mm]", "_mm", ", MHz" or " in mm".
std::string unit_in(std::string_view rest);
// The first of the column's units that a value in `written` converts to; empty for none.
std::string unit_for(const Column& column, std::string_view written);

}  // namespace spurcast
