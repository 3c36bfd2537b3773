#include "pipeline/formats/level_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "pipeline/error.hpp"
#include "pipeline/formats/cells.hpp"
#include "pipeline/formats/header.hpp"
#include "pipeline/formats/table.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

// P = U^2 / R, with 1 mW in 50 ohm against 1 uV.
const double dbuv_at_zero_dbm = 90 + 10 * std::log10(50.0);
// An analyser's input takes 1 W at most, so a higher level is not in dBm.
constexpr double highest_dbm = 30;
// No receiver's noise floor is this low in dBuV at the bandwidths of CISPR 16.
constexpr double lowest_usual_dbuv = -30;
// CISPR's lowest band starts here. A table that ends below it is not in hertz.
constexpr double lowest_band_start = 9e3;

// What an instrument says above its rows, in lines such as "y-Unit;dBuV;" and "! FREQ UNIT Hz".
struct Preamble {
  std::string frequency_unit;
  std::string level_unit;
  std::optional<double> rows;
};

Preamble read_preamble(const Sheet& sheet) {
  const auto is_one_of = [](const std::string& key, std::initializer_list<std::string_view> keys) {
    return std::ranges::find(keys, key) != keys.end();
  };
  Preamble preamble;
  const std::size_t end = sheet.first_numbers() ? sheet.first_numbers()->line : 0;
  for (std::size_t i = 0; i < end; ++i) {
    std::string line(sheet.lines()[i]);
    std::ranges::replace_if(
        line, [](char c) { return std::string_view(";,:=\t!#\"").find(c) != std::string_view::npos; }, ' ');
    const std::string_view words = trim(line);
    const std::size_t gap = words.rfind(' ');
    if (gap == std::string_view::npos) continue;
    std::string key = squeezed(words.substr(0, gap));
    if (key.ends_with('s')) key.pop_back();
    const std::string value = unit_in(words.substr(gap));
    if (is_one_of(key, {"xunit", "xaxisunit", "frequnit", "frequencyunit"})) preamble.frequency_unit = value;
    if (is_one_of(key, {"yunit", "yaxisunit", "dataunit", "levelunit", "amplitudeunit", "traceunit"}) ||
        (key == "unit" && lower_case(value).starts_with("db"))) {
      preamble.level_unit = value;
    }
    if (key == "value") preamble.rows = parse_number(value);
  }
  return preamble;
}

Column frequency_column(double least) {
  return {.names = {"frequency"}, .unit = "Hz", .min = least, .max = 1e12, .known_by_unit = true, .takes_first = true};
}

Column level_column(std::vector<std::string> names, const std::string& unit) {
  return {.names = std::move(names), .unit = unit, .min = -300, .max = 300, .known_by_unit = true};
}

// Reads the first form whose titles say what they are, or else the best. A file without titles has the frequency
// first and the level second.
Table read_levels(const DataFile& file, std::vector<Layout> layouts) {
  Sheet sheet(file);
  const Preamble preamble = read_preamble(sheet);
  for (Layout& layout : layouts) {
    layout[0].stated_unit = preamble.frequency_unit;
    layout[1].stated_unit = preamble.level_unit;
  }
  const auto is_plain = [&](const Layout& layout) {
    const Header header = find_header(sheet, layout);
    const std::optional<Place>& level = header.places[1];
    return header.fault.empty() && level && level->closeness <= Closeness::by_parts;
  };
  const auto plain = std::ranges::find_if(layouts, is_plain);
  const Layout& columns = plain != layouts.end() ? *plain : layouts[best_layout(sheet, layouts)];

  const Header header = find_header(sheet, columns);
  const bool has_titles = header.fault.empty() || header.recognised == columns.size();
  // Titles that stand apart from the numbers are an instrument's settings, if it states its units there too.
  const bool are_settings = !header.row.first_row && !preamble.level_unit.empty();
  const bool is_untitled = are_settings || (!has_titles && (sheet.has_no_titles() || !preamble.level_unit.empty()));
  if (is_untitled) sheet.take_in_order(columns);
  Table table(sheet, columns, Gaps::skip_row);

  const bool is_too_low =
      !table.states_unit("frequency") && std::ranges::max(table.numbers("frequency")) < lowest_band_start;
  if (is_too_low && table.title("frequency").empty()) {
    throw InputError(file.name +
                     ": the file has no titles, and its frequencies are too low to be in Hz. Add titles with units, "
                     "or say in the study: {name: FILE, columns: {frequency: '1 [MHz]'}}");
  }
  if (is_too_low) file.warn("the frequencies have no unit and are taken as Hz, but all lie below 9 kHz");
  if (preamble.rows && *preamble.rows > static_cast<double>(table.rows())) {
    file.warn(fmt::format("it announces {} values, and {} were read. Is it cut short?", *preamble.rows, table.rows()));
  }
  return table;
}

// The unit of a trace that states none. Under a title it is the one that was asked for, as in any table.
std::string assumed_unit(const DataFile& file, const Table& table, const std::string& asked) {
  std::vector<double> levels = table.numbers("level");
  std::ranges::sort(levels);
  const double median = levels[(levels.size() - 1) / 2];
  constexpr std::string_view remedy =
      "Say which in a title such as 'Level (dBm)', or in the study: {name: FILE, columns: {level: '2 [dBm]'}}";
  if (!table.title("level").empty()) {
    if (median < lowest_usual_dbuv) {
      file.warn(
          fmt::format("the levels have no unit and are taken as {}, but are low enough to be dBm. {}", asked, remedy));
    }
    return asked;
  }
  // A bare trace comes straight from an analyser's input, so it is no field.
  const std::string high = asked == "dBuA" ? asked : "dBuV";
  const bool is_dbm = levels.back() <= highest_dbm && median < 0 && asked != "dBuA";
  if (!is_dbm && levels.back() <= highest_dbm) {
    throw InputError(fmt::format("{}: the levels have no unit, and may be {} or dBm. {}", file.name, high, remedy));
  }
  file.warn(fmt::format("the levels have no unit. By their size they are taken as {}. {}",
                        is_dbm ? "dBm in 50 ohm" : high, remedy));
  return is_dbm ? "dBm" : high;
}

LevelRows read_trace(const DataFile& file, const std::string& unit, const std::vector<std::string>& other_units) {
  Column level = level_column(
      {"level", "magnitude", "amplitude", "voltage", "current", "field", "power", "reading", "peak", "max"}, unit);
  level.qualifiers = "level magnitude amplitude peak max pos positive hold clear write rms e common mode cm harness";
  level.other_units = other_units;
  level.takes_first = true;
  // Of several detectors the peak is read, since no other reads higher.
  Column any_detector = level;
  any_detector.names.insert(any_detector.names.end(), {"quasi_peak", "average", "rms"});
  const Table table = read_levels(file, {{frequency_column(0), level}, {frequency_column(0), any_detector}});

  const std::string written = table.states_unit("level") ? table.unit("level") : assumed_unit(file, table, unit);
  const double offset = written == "dBm" ? dbuv_at_zero_dbm : 0;
  // A scan in several ranges measures each border twice.
  std::map<double, double> highest;
  for (std::size_t i = 0; i < table.rows(); ++i) {
    const double value = table.numbers("level")[i] + offset;
    double& kept = highest.try_emplace(table.numbers("frequency")[i], value).first->second;
    kept = std::max(kept, value);
  }
  if (highest.size() < table.rows()) {
    file.warn(fmt::format("{} of the rows repeat a frequency; the highest level at each is read",
                          table.rows() - highest.size()));
  }
  if (highest.erase(0) > 0) file.warn("the level at 0 Hz is not read");
  if (highest.empty()) table.refuse(0, "expected a frequency above 0 Hz");

  LevelRows rows{{}, {}, written == "dBm" ? "dBuV" : written};
  for (const auto& point : highest) {
    rows.frequency.push_back(point.first);
    rows.level.push_back(point.second);
  }
  return rows;
}

void require_two_rows(const DataFile& file, const LevelRows& rows) {
  if (rows.level.size() < 2)
    throw InputError(file.name + ": only one row has a level; give a constant level as a number");
}

}  // namespace

LevelRows read_antenna_factor(const DataFile& file) {
  Column factor = level_column({"level", "antenna_factor", "factor", "correction", "k", "magnitude"}, "dB/m");
  factor.qualifiers = "antenna factor correction e electric field rod monopole";
  // Calibration sheets also head the factor dB, or dBuV/m for the field that gives 1 uV.
  factor.other_units = {"dB", "dBuV/m"};
  Table table = read_levels(file, {{frequency_column(1), factor}});
  table.sort_by("frequency");
  const std::string& title = table.title("level");
  if (table.unit("level") != "dB/m" && !file.columns.contains("level")) {
    // Under another name, such as "Gain (dB)" or "Level (dBuV/m)", those units mean something else.
    factor.names = {"antenna_factor", "factor", "correction", "k"};
    if (table.unit("level") == "dB") factor.names.emplace_back("level");
    const Closeness closeness = Title(title).fit(Pattern(factor)).closeness;
    if (closeness == Closeness::by_unit) {
      throw InputError(
          fmt::format("{}: the column {} is in {}, and its title does not call it an antenna factor. If it is "
                      "one, give it the unit dB/m",
                      file.name, in_quotes(title), table.unit("level")));
    }
  }
  if (title.empty() && !table.states_unit("level")) file.warn("the file has no titles, and is read as Hz and dB/m");
  LevelRows rows{table.numbers("frequency"), table.numbers("level"), "dB/m"};
  require_two_rows(file, rows);
  return rows;
}

LevelRows read_spectrum(const DataFile& file, const std::string& unit) {
  // A current probe's dBm would need its transfer impedance.
  LevelRows rows =
      read_trace(file, unit, unit == "dBuV" ? std::vector<std::string>{"dBm"} : std::vector<std::string>{});
  require_two_rows(file, rows);
  return rows;
}

LevelRows read_field_levels(const DataFile& file) {
  LevelRows rows = read_receiver_trace(file);
  if (rows.unit != "dBuV/m") {
    throw InputError(file.name +
                     ": expected field strengths, but the levels read as a receiver's input. Add the antenna factor "
                     "to them if they lack it, and give them a title such as 'level (dBuV/m)'");
  }
  if (rows.level.size() < 2) throw InputError(file.name + ": expected levels at two frequencies or more");
  return rows;
}

LevelRows read_receiver_trace(const DataFile& file) { return read_trace(file, "dBuV/m", {"dBuV", "dBm"}); }

}  // namespace spurcast
