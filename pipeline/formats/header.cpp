#include "pipeline/formats/header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "pipeline/error.hpp"
#include "pipeline/formats/cells.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

// What the titles of one row offer a column.
struct Finding {
  std::optional<Place> place;
  std::string fault;
  std::optional<std::size_t> wrong_title;  // the one that the fault is about, where its unit is wrong
};

std::string wrong_unit_fault(const Title& title, const std::string& unit, const Column& column) {
  return fmt::format("the title {} gives {} in {}, which is no unit that converts to {}", in_quotes(title.text()),
                     column.name(), in_quotes(unit), column.unit == "1" ? "a pure number" : column.unit);
}

Finding recognise(const std::vector<Title>& titles, const Pattern& pattern) {
  const Column& column = *pattern.column;
  Finding found;
  Finding misfit;
  for (std::size_t t = 0; t < titles.size(); ++t) {
    const TitleFit fit = titles[t].fit(pattern);
    if (fit.closeness == Closeness::none) {
      // A title that only resembles an optional column's is left unread, which the user is told.
      if (!fit.wrong_unit.empty() && (column.required || fit.has_own_name) && !misfit.wrong_title) {
        misfit = {{}, wrong_unit_fault(titles[t], fit.wrong_unit, column), t};
      }
    } else if (!found.place || fit.closeness < found.place->closeness) {
      found = {Place{t, fit.closeness, fit.unit}};
    } else if (fit.closeness == found.place->closeness &&
               (!column.takes_first || fit.closeness == Closeness::by_unit)) {
      found.fault = fmt::format("two columns give {}: {} and {}", column.name(),
                                in_quotes(titles[found.place->cell].text()), in_quotes(titles[t].text()));
    }
  }
  // A title that names the column says more than another's unit does.
  const bool is_guess = found.place && found.place->closeness == Closeness::by_unit;
  return !found.place || (is_guess && misfit.wrong_title) ? misfit : found;
}

std::optional<std::size_t> position_in(std::string_view words) {
  constexpr double most_columns = 1e4;
  const std::optional<double> number = parse_number(words);
  if (!number || *number < 1 || *number > most_columns || *number != std::round(*number)) return {};
  return static_cast<std::size_t>(*number) - 1;
}

// A title may be named with or without its unit.
std::vector<std::size_t> cells_named(const std::vector<Title>& titles, const std::string& words) {
  if (const auto position = position_in(words))
    return *position < titles.size() ? std::vector{*position} : std::vector<std::size_t>{};
  std::vector<std::size_t> whole;
  std::vector<std::size_t> without_unit;
  const auto is_meant = [&](const Title::Split& split) {
    return squeezed(split.words) == squeezed(words) && is_unit(split.unit);
  };
  for (std::size_t t = 0; t < titles.size() && !words.empty(); ++t) {
    const std::vector<Title::Split>& splits = titles[t].splits();
    if (!splits.empty() && squeezed(splits[0].words) == squeezed(words)) whole.push_back(t);
    if (std::ranges::any_of(splits, is_meant)) without_unit.push_back(t);
  }
  return whole.empty() ? without_unit : whole;
}

// The user's choice is a title or a position, and then perhaps a unit: "QPD", "2" or "2 [dBm]".
Finding follow_choice(const std::vector<Title>& titles, const Column& column, const std::string& choice) {
  const Title chosen(choice);
  for (const Title::Split& split : chosen.splits()) {
    const std::vector<std::size_t> cells = cells_named(titles, split.words);
    if (cells.empty() || (!split.unit.empty() && !is_unit(split.unit))) continue;
    if (cells.size() > 1) return {{}, fmt::format("two columns have the title {}; give a position", in_quotes(choice))};
    const Title& title = titles[cells[0]];
    if (!split.unit.empty()) {
      if (unit_for(column, split.unit).empty()) return {{}, wrong_unit_fault(chosen, split.unit, column)};
      return {Place{cells[0], Closeness::named, split.unit}};
    }
    const TitleFit fit = title.fit_as_chosen(column);
    if (fit.closeness == Closeness::none) return {{}, wrong_unit_fault(title, fit.wrong_unit, column)};
    return {Place{cells[0], Closeness::named, fit.unit}};
  }
  return {{},
          fmt::format("`columns` gives {} as {}, and the file has no such column", column.name(), in_quotes(choice))};
}

// Where two columns want one title, the user's choice wins, and then the closer fit.
void settle_claims(std::vector<Finding>& findings, const Sheet& sheet, const Layout& columns) {
  const auto strength = [&](std::size_t c, const Place& place) {
    return std::tuple(!sheet.choices().contains(columns[c].name()), place.closeness);
  };
  for (std::size_t c = 0; c < findings.size(); ++c) {
    for (std::size_t other = 0; other < findings.size(); ++other) {
      const std::optional<Place>& own = findings[c].place;
      const std::optional<Place>& rival = findings[other].place;
      if (other == c || !rival) continue;
      if (findings[c].wrong_title == rival->cell) findings[c] = {};
      if (!own || own->cell != rival->cell) continue;
      if (strength(other, *rival) < strength(c, *own)) {
        findings[c] = {};
      } else if (strength(other, *rival) == strength(c, *own)) {
        findings[c].fault =
            fmt::format("column {} would be both {} and {}", own->cell + 1, columns[c].name(), columns[other].name());
      }
    }
  }
}

Header match(const Sheet& sheet, const TitleRow& row, const Layout& columns, const std::vector<Pattern>& patterns) {
  std::vector<Finding> findings;
  for (const Pattern& pattern : patterns) {
    const auto choice = sheet.choices().find(pattern.column->name());
    findings.push_back(choice == sheet.choices().end() ? recognise(row.titles, pattern)
                                                       : follow_choice(row.titles, *pattern.column, choice->second));
  }
  settle_claims(findings, sheet, columns);
  Header header;
  for (const Finding& finding : findings) {
    header.places.push_back(finding.place);
    if (finding.place || finding.wrong_title) ++header.recognised;
    if (header.fault.empty()) header.fault = finding.fault;
  }
  for (std::size_t c = 0; c < columns.size() && header.fault.empty(); ++c) {
    if (columns[c].required && !header.places[c])
      header.fault = fmt::format("the header has no column '{}'", columns[c].name());
  }
  return header;
}

// Greater is better.
auto merit(const Header& header, const TitleRow& row) {
  int distance = 0;
  for (const std::optional<Place>& place : header.places) distance += place ? static_cast<int>(place->closeness) : 0;
  const bool works = header.fault.empty() && row.first_row;
  return std::tuple(works, works && !row.is_comment, header.recognised, header.fault.empty(), row.first_row.has_value(),
                    -distance);
}

// A position fits any line, so the header is the line above the numbers, or there is none.
TitleRow row_above(const Sheet& sheet, const NumberRow& numbers) {
  for (const TitleRow& row : sheet.title_rows()) {
    const bool is_wide = row.is_comment ? row.titles.size() == numbers.width : row.titles.size() >= 2;
    if (row.first_row == numbers.line && row.delimiter == numbers.delimiter && is_wide) return row;
  }
  return {numbers.line, numbers.line, numbers.delimiter, std::vector(numbers.width, Title("")), false, numbers.line};
}

bool has_positions(const Sheet& sheet) {
  return std::ranges::any_of(sheet.choices(), [](const auto& choice) {
    const Title chosen(choice.second);
    return std::ranges::any_of(chosen.splits(), [](const Title::Split& split) {
      return position_in(split.words) && (split.unit.empty() || is_unit(split.unit));
    });
  });
}

std::string unknown_choice(const Sheet& sheet, const Layout& columns) {
  for (const auto& choice : sheet.choices()) {
    if (std::ranges::find(columns, choice.first, &Column::name) != columns.end()) continue;
    return fmt::format("`columns` names {}, which is no column of this table", in_quotes(choice.first));
  }
  return "";
}

}  // namespace

Header find_header(const Sheet& sheet, const Layout& columns) {
  const std::vector<Pattern> patterns(columns.begin(), columns.end());
  std::vector<TitleRow> by_position;
  const std::optional<NumberRow>& numbers = sheet.first_numbers();
  if (numbers && has_positions(sheet)) by_position.push_back(row_above(sheet, *numbers));

  Header best;
  const TitleRow* best_row = nullptr;
  for (const TitleRow& row : by_position.empty() ? sheet.title_rows() : by_position) {
    Header header = match(sheet, row, columns, patterns);
    if (header.recognised == 0 && !row.first_row) continue;
    // Of equally good comments, the one nearest to the numbers is the header.
    const bool is_better =
        best_row == nullptr || merit(header, row) > merit(best, *best_row) ||
        (merit(header, row) == merit(best, *best_row) && best_row->is_comment && row.line > best_row->line);
    if (!is_better) continue;
    best = std::move(header);
    best_row = &row;
  }
  if (best_row != nullptr) best.row = *best_row;
  if (best_row == nullptr || (best.recognised == 0 && sheet.choices().empty() && sheet.has_no_titles())) {
    best = {};
    best.places.resize(columns.size());
    best.fault = "no header row was found";
  }
  if (std::string fault = unknown_choice(sheet, columns); !fault.empty()) {
    best.fault = std::move(fault);
    best.recognised = 0;
  }
  return best;
}

std::size_t best_layout(const Sheet& sheet, const std::vector<Layout>& layouts) {
  std::vector<decltype(merit({}, {}))> merits;
  for (const Layout& layout : layouts) {
    const Header header = find_header(sheet, layout);
    merits.push_back(merit(header, header.row));
  }
  return static_cast<std::size_t>(std::ranges::max_element(merits) - merits.begin());
}

}  // namespace spurcast
