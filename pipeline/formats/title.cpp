#include "pipeline/formats/title.hpp"

#include <algorithm>

#include "pipeline/formats/cells.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

constexpr auto npos = std::string_view::npos;
constexpr std::string_view before_unit = " _/,:.[(";
// A longer cell is prose, and taking it apart in every way would be slow.
constexpr std::size_t longest_title = 120;

Title::Split split_at(std::string_view title, std::size_t at) {
  const std::string_view words = title.substr(0, at);
  const std::string_view rest = title.substr(at);
  const std::size_t bracket = rest.find_last_of("])");
  Title::Split split{std::string(trim(words)), unit_in(rest), false, terms_of(words), {}};
  split.is_marked = bracket != npos || split.unit.size() > 1 || rest.starts_with('_');
  if (bracket != npos) split.rest = terms_of(trim(replace_all(std::string(rest.substr(bracket + 1)), "-", " ")));
  split.terms.insert(split.rest.begin(), split.rest.end());
  return split;
}

// The title has all terms of one name, and otherwise only qualifiers.
bool has_parts(const Terms& terms, const Pattern& pattern) {
  return std::ranges::any_of(pattern.names, [&](const Terms& name) {
    const auto belongs = [&](const std::string& term) {
      return name.contains(term) || pattern.qualifiers.contains(term);
    };
    return std::ranges::includes(terms, name) && std::ranges::all_of(terms, belongs);
  });
}

Closeness closeness_of(const Title::Split& split, bool has_unit, const Pattern& pattern) {
  const bool named = std::ranges::find(pattern.spellings, squeezed(split.words)) != pattern.spellings.end();
  if (named && split.rest.empty()) return Closeness::named;
  if (has_parts(split.terms, pattern)) return Closeness::by_parts;
  if (named && std::ranges::none_of(split.rest, is_known_term)) return Closeness::with_rest;
  if (!pattern.column->known_by_unit || !has_unit) return Closeness::none;
  return split.terms.empty() ? Closeness::unnamed : Closeness::by_unit;
}

// In capitals these can only be milli. MF is left out: it once meant microfarad.
std::string with_milli(std::string unit) {
  const std::string letters = replace_all(unit, " ", "");
  if (letters == "MV" || letters == "MA" || letters == "MH") unit[0] = 'm';
  return unit;
}

}  // namespace

std::string unit_in(std::string_view rest) {
  rest.remove_prefix(std::min(rest.find_first_not_of(before_unit), rest.size()));
  if (lower_case(rest).starts_with("in ")) rest.remove_prefix(3);
  const std::string unit(trim(rest.substr(0, rest.find_last_of("])"))));
  // Titles that must be identifiers spell dB/m as dB_per_m or dB_m.
  return with_milli(replace_all(replace_all(unit, "_per_", "/"), "_", "/"));
}

std::string unit_for(const Column& column, std::string_view written) {
  if (converts_to(written, column.unit)) return column.unit;
  const auto found =
      std::ranges::find_if(column.other_units, [&](const std::string& unit) { return converts_to(written, unit); });
  return found == column.other_units.end() ? "" : *found;
}

Pattern::Pattern(const Column& wanted) : column(&wanted) {
  for (const std::string& name : wanted.names) {
    spellings.push_back(squeezed(name));
    names.push_back(terms_of(name));
  }
  // One by one, since neighbours in the list make no phrase.
  for (const std::string& word : split_cells(wanted.qualifiers, ' ')) qualifiers.merge(terms_of(word));
}

Title::Title(std::string_view text, std::string_view unit_below)
    : text_(text), unit_below_(is_gap(unit_in(unit_below)) ? "" : unit_in(unit_below)) {
  text.remove_prefix(std::min(text.find_first_not_of("#%! "), text.size()));
  if (text.empty() || text.size() > longest_title) return;
  const std::string title = replace_all(std::string(text), "\u00A0", " ");
  splits_.push_back(split_at(title, title.size()));
  splits_.push_back(split_at(title, 0));
  for (std::size_t at = 1; at < title.size(); ++at) {
    const bool starts_gap = before_unit.find(title[at]) != npos && before_unit.find(title[at - 1]) == npos;
    if (!starts_gap) continue;
    splits_.push_back(split_at(title, at));
    has_bracketed_unit_ =
        has_bracketed_unit_ || (title.find_first_of("])", at) != npos && is_unit(splits_.back().unit));
  }
}

TitleFit Title::fit(const Pattern& pattern) const {
  const Column& column = *pattern.column;
  TitleFit best;
  for (const Split& split : splits_) {
    if (split.unit.empty() && has_bracketed_unit_) continue;  // the S of "Real (S)" does not say "series"
    const bool from_below = split.unit.empty() && !column.is_text;
    const std::string& unit = from_below ? unit_below_ : split.unit;
    const Closeness closeness = closeness_of(split, !unit.empty() && (from_below || split.is_marked), pattern);
    if (closeness >= best.closeness) continue;
    const bool contradicted = !unit_below_.empty() && !column.is_text && unit != unit_below_;
    if (unit.empty() || (!contradicted && !unit_for(column, unit).empty())) {
      best = {closeness, unit};
    } else if (closeness <= Closeness::by_parts && best.closeness == Closeness::none && !column.is_text) {
      best.wrong_unit = contradicted ? unit + " over " + unit_below_ : unit;
      best.has_own_name = best.has_own_name || closeness == Closeness::named;
    }
  }
  return best;
}

TitleFit Title::fit_as_chosen(const Column& column) const {
  if (column.is_text) return {Closeness::named};
  std::string wrong_unit;
  for (const Split& split : splits_) {
    if (split.unit.empty() || !split.is_marked) continue;
    if (!unit_for(column, split.unit).empty()) return {Closeness::named, split.unit};
    // What follows is part of this unit: the "uV" of "dB(uV/m)".
    if (split.unit.size() > 1 && is_unit(split.unit)) return {Closeness::none, "", split.unit, true};
    if (!split.words.empty() && text_.find_first_of("[(") != npos) wrong_unit = split.unit;
  }
  if (!unit_below_.empty()) wrong_unit = unit_for(column, unit_below_).empty() ? unit_below_ : "";
  if (!wrong_unit.empty()) return {Closeness::none, "", wrong_unit, true};
  return {Closeness::named, unit_below_};
}

}  // namespace spurcast
