#include "pipeline/formats/instrument_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <numbers>
#include <optional>

#include "pipeline/error.hpp"
#include "pipeline/formats/cells.hpp"
#include "pipeline/formats/header.hpp"
#include "pipeline/formats/table.hpp"

namespace spurcast {
namespace {

using Complex = std::complex<double>;

constexpr auto npos = std::string::npos;
constexpr double degree = std::numbers::pi / 180;

// Two numbers that an analyser shows at the angular frequency `omega`.
struct Pair {
  double first;
  double second;
  double omega;
};

struct Form {
  Column first;
  Column second;
  Complex (*impedance)(Pair);
};

Column quantity(std::vector<std::string> names, std::string unit, std::string qualifiers = "") {
  return {.names = std::move(names), .unit = std::move(unit), .qualifiers = std::move(qualifiers), .takes_first = true};
}

Column frequency_column() {
  return {.names = {"frequency"}, .unit = "Hz", .min = 0, .max = 1e12, .known_by_unit = true, .takes_first = true};
}

Column within(Column column, double min, double max) {
  column.min = min;
  column.max = max;
  return column;
}

// A reactance or susceptance with its loss, from D = 1 / Q. Meters differ in the sign of both beyond a resonance.
Complex with_loss(double reactive, double dissipation) { return {std::abs(reactive * dissipation), reactive}; }

// In series Z = Rs + j omega Ls = Rs + 1 / (j omega Cs); in parallel 1 / Z = 1 / Rp + j omega Cp = G + 1 / (j omega
// Lp). Where a file has several pairs the earliest is read: a rounded phase loses a good coil's resistance.
std::vector<Form> forms() {
  const Column rs = quantity({"resistance", "real", "rs"}, "ohm", "impedance series resistance real");
  const Column xs = quantity({"reactance", "imaginary", "xs"}, "ohm", "impedance series reactance imaginary");
  const Column z = within(quantity({"magnitude", "impedance", "|z|", "z"}, "ohm", "impedance magnitude"), 0, HUGE_VAL);
  const Column phase = within(quantity({"phase"}, "deg", "impedance"), -360, 360);
  const Column ls = quantity({"series_inductance", "inductance"}, "H", "impedance");
  const Column cs = quantity({"series_capacitance"}, "F", "impedance");
  const Column rp = quantity({"parallel_resistance"}, "ohm", "impedance admittance");
  const Column xp = quantity({"parallel_reactance"}, "ohm", "impedance admittance");
  const Column lp = quantity({"parallel_inductance"}, "H", "impedance admittance");
  const Column cp = quantity({"parallel_capacitance"}, "F", "impedance admittance");
  const Column g = quantity({"conductance", "admittance real"}, "S", "admittance parallel");
  const Column b = quantity({"susceptance", "admittance imaginary"}, "S", "admittance parallel");
  const Column y = within(quantity({"admittance"}, "S", "magnitude"), 0, HUGE_VAL);
  const Column y_phase = within(quantity({"admittance_phase"}, "deg"), -360, 360);
  const Column q = quantity({"quality"}, "1", "impedance admittance");
  const Column d = quantity({"dissipation"}, "1", "impedance admittance");
  return {{rs, xs, [](Pair p) { return Complex(p.first, p.second); }},
          {z, phase, [](Pair p) { return std::polar(p.first, p.second * degree); }},
          {ls, rs, [](Pair p) { return Complex(p.second, p.omega * p.first); }},
          {cs, rs, [](Pair p) { return Complex(p.second, -1 / (p.omega * p.first)); }},
          {lp, rp, [](Pair p) { return 1.0 / Complex(1 / p.second, -1 / (p.omega * p.first)); }},
          {cp, rp, [](Pair p) { return 1.0 / Complex(1 / p.second, p.omega * p.first); }},
          {xp, rp, [](Pair p) { return 1.0 / Complex(1 / p.second, -1 / p.first); }},
          {g, b, [](Pair p) { return 1.0 / Complex(p.first, p.second); }},
          {y, y_phase, [](Pair p) { return 1.0 / std::polar(p.first, p.second * degree); }},
          {lp, g, [](Pair p) { return 1.0 / Complex(p.second, -1 / (p.omega * p.first)); }},
          {cp, g, [](Pair p) { return 1.0 / Complex(p.second, p.omega * p.first); }},
          {ls, q, [](Pair p) { return with_loss(p.omega * p.first, 1 / p.second); }},
          {ls, d, [](Pair p) { return with_loss(p.omega * p.first, p.second); }},
          {cs, q, [](Pair p) { return with_loss(-1 / (p.omega * p.first), 1 / p.second); }},
          {cs, d, [](Pair p) { return with_loss(-1 / (p.omega * p.first), p.second); }},
          {lp, q, [](Pair p) { return 1.0 / with_loss(-1 / (p.omega * p.first), 1 / p.second); }},
          {lp, d, [](Pair p) { return 1.0 / with_loss(-1 / (p.omega * p.first), p.second); }},
          {cp, q, [](Pair p) { return 1.0 / with_loss(p.omega * p.first, 1 / p.second); }},
          {cp, d, [](Pair p) { return 1.0 / with_loss(p.omega * p.first, p.second); }}};
}

struct FoundForm {
  Form form;
  Layout columns;
};

FoundForm find_form(const Sheet& sheet) {
  const std::vector<Form> all = forms();
  std::vector<Layout> layouts;
  layouts.reserve(all.size());
  for (const Form& form : all) layouts.push_back({frequency_column(), form.first, form.second});
  const auto is_plain = [&](const Layout& layout) {
    const Header header = find_header(sheet, layout);
    return header.fault.empty() && header.row.first_row && !header.row.is_comment;
  };
  const auto plain = std::ranges::find_if(layouts, is_plain);
  const std::size_t best = plain != layouts.end() ? plain - layouts.begin() : best_layout(sheet, layouts);
  return {all[best], layouts[best]};
}

ImpedanceSweep read_sweep_table(const Sheet& sheet) {
  const FoundForm found = find_form(sheet);
  const bool has_header = find_header(sheet, found.columns).fault.empty();
  std::optional<Table> read;
  try {
    read.emplace(sheet, found.columns, Gaps::skip_row);
  } catch (const InputError& error) {
    if (has_header) throw;
    throw InputError(
        fmt::format("{}. Beside the frequency, any of these pairs will do: R-X, |Z| and phase, G-B, Ls or "
                    "Cs with Rs, Q or D, and Lp or Cp with Rp, G, Q or D",
                    error.what()));
  }
  Table& table = *read;
  table.sort_by("frequency");
  if (table.has("series_inductance") && sheet.choices().empty()) {
    const Column series = quantity({"series_inductance"}, "H", "impedance");
    const std::string& title = table.title("series_inductance");
    if (Title(title).fit(Pattern(series)).closeness == Closeness::none) {
      sheet.file().warn(fmt::format("{} is taken as the series inductance Ls; title it Lp if it is the parallel one",
                                    in_quotes(title)));
    }
  }
  ImpedanceSweep sweep{table.numbers("frequency"), {}};
  const std::vector<double>& first = table.numbers(found.form.first.name());
  const std::vector<double>& second = table.numbers(found.form.second.name());
  for (std::size_t i = 0; i < table.rows(); ++i) {
    const Complex impedance = found.form.impedance({first[i], second[i], 2 * std::numbers::pi * sweep.frequency[i]});
    if (!std::isfinite(std::abs(impedance))) table.refuse(i, "these values give no finite impedance");
    sweep.impedance.push_back(impedance);
  }
  return sweep;
}

bool is_touchstone(const Sheet& sheet) {
  const std::string name = lower_case(sheet.file().name);
  const std::string suffix = name.substr(std::min(name.rfind('.'), name.size()));
  const bool counts_ports = suffix.size() == 4 && std::string_view("syz").find(suffix[1]) != npos &&
                            std::isdigit(static_cast<unsigned char>(suffix[2])) != 0 && suffix[3] == 'p';
  if (counts_ports || suffix == ".ts") return true;
  const auto first = std::ranges::find_if(
      sheet.lines(), [](std::string_view line) { return !trim(line).empty() && !trim(line).starts_with('!'); });
  const std::string line = first == sheet.lines().end() ? "" : replace_all(lower_case(trim(*first)), "\t", " ") + " ";
  const auto has = [&](std::string_view word) { return line.find(word) != npos; };
  const bool has_options =
      line.starts_with('#') && has("hz ") && (has(" ri ") || has(" ma ") || has(" db ") || has(" r "));
  return line.starts_with("[version]") || has_options;
}

// The 4294A saves traces A and B one after the other, both titled "Data Trace Real". Its line "MEASURE PARAMETER"
// says what they are.
Form hp4294_form(const Sheet& sheet) {
  const std::vector<Form> all = forms();
  const auto stated = std::ranges::find_if(
      sheet.lines(), [](std::string_view line) { return lower_case(line).find("measure parameter") != npos; });
  const Form& polar = *std::ranges::find(all, "magnitude", [](const Form& form) { return form.first.name(); });
  if (stated == sheet.lines().end()) {
    sheet.file().warn("it names no measure parameter, so traces A and B are taken as magnitude and phase");
    return polar;
  }
  std::string parameter = lower_case(stated->substr(stated->find(':') + 1));
  if (parameter.find("impedance mag phase (deg)") != npos) return polar;
  std::ranges::replace_if(
      parameter, [](char c) { return c == '-' || c == '"' || c == ','; }, ' ');
  std::vector<std::string> words = split_cells(trim(parameter), ' ');
  if (words.size() == 3 && words[0] == "impedance") words.erase(words.begin());
  const auto is = [](const std::string& word, const Column& column) {
    return column.unit != "deg" && Title(word).fit(Pattern(column)).closeness <= Closeness::by_parts;
  };
  for (const Form& form : all) {
    if (words.size() == 2 && is(words[0], form.first) && is(words[1], form.second)) return form;
  }
  throw InputError(
      fmt::format("{}: expected the measure parameter IMPEDANCE MAG PHASE (DEG), or a pair such as R-X or "
                  "Ls-Rs; found {}",
                  sheet.file().name, in_quotes(*stated)));
}

ImpedanceSweep read_hp4294(const Sheet& sheet) {
  const DataFile& file = sheet.file();
  const Form form = hp4294_form(sheet);
  std::vector<std::size_t> headers;
  for (std::size_t i = 0; i < sheet.lines().size(); ++i) {
    if (lower_case(sheet.lines()[i]).find("data trace real") != npos) headers.push_back(i);
  }
  const std::string expectation = file.name + ": expected traces A and B at the same frequencies";
  if (headers.size() != 2) throw InputError(expectation);
  const Layout columns = {frequency_column(),
                          {.names = {"data trace real"}, .unit = "1"},
                          {.names = {"data trace imag"}, .unit = "1", .required = false}};
  Table a(sheet.section(headers[0], headers[1]), columns);
  Table b(sheet.section(headers[1], sheet.lines().size()), columns);
  for (Table* trace : {&a, &b}) {
    trace->sort_by("frequency");
    const auto is_zero = [](double value) { return value == 0; };
    if (trace->has("data trace imag") && !std::ranges::all_of(trace->numbers("data trace imag"), is_zero)) {
      file.warn("the column 'Data Trace Imag' holds numbers, which are not read");
    }
  }
  if (a.numbers("frequency") != b.numbers("frequency")) throw InputError(expectation);
  ImpedanceSweep sweep{a.numbers("frequency"), {}};
  for (std::size_t i = 0; i < a.rows(); ++i) {
    const Pair pair{a.numbers("data trace real")[i], b.numbers("data trace real")[i],
                    2 * std::numbers::pi * sweep.frequency[i]};
    if (pair.first < form.first.min) a.refuse(i, "expected a magnitude, which is not negative");
    sweep.impedance.push_back(form.impedance(pair));
    if (!std::isfinite(std::abs(sweep.impedance.back()))) a.refuse(i, "these values give no finite impedance");
  }
  return sweep;
}

}  // namespace

ImpedanceSweep read_impedance_sweep(const DataFile& file) {
  const Sheet sheet(file);
  if (is_touchstone(sheet)) return read_touchstone(file);
  const auto is_hp4294_title = [](std::string_view line) { return lower_case(line).find("data trace real") != npos; };
  return std::ranges::any_of(sheet.lines(), is_hp4294_title) ? read_hp4294(sheet) : read_sweep_table(sheet);
}

}  // namespace spurcast
