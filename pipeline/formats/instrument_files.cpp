#include "pipeline/formats/instrument_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "pipeline/error.hpp"
#include "pipeline/formats/cells.hpp"
#include "pipeline/formats/table.hpp"
#include "pipeline/formats/text_encoding.hpp"

namespace spurcast {
namespace {

constexpr auto npos = std::string::npos;
constexpr double degree = std::numbers::pi / 180;

const Column frequency_column{{"frequency", "freq", "f"}, "Hz", 0, 1e12};

bool is_touchstone(const DataFile& file, const std::vector<std::string_view>& lines) {
  const std::string name = lower_case(file.name);
  if (name.ends_with(".s1p") || name.ends_with(".s2p") || name.ends_with(".ts")) return true;
  const auto first = std::ranges::find_if(
      lines, [](std::string_view line) { return !trim(line).empty() && !trim(line).starts_with('!'); });
  const std::string line = first == lines.end() ? "" : lower_case(trim(*first));
  return line.starts_with("[version]") ||
         (line.starts_with('#') && line.find("hz ") != npos && line.find(" r ") != npos);
}

// A stretch of a file as a table of its own, under `header`. Blank lines keep the numbers of the others.
DataFile excerpt(const DataFile& file, const std::vector<std::string_view>& lines, std::size_t header_line,
                 std::string_view header) {
  DataFile part{file.name, std::string(header_line, '\n')};
  part.bytes.append(header).push_back('\n');
  for (std::size_t i = header_line + 1; i < lines.size() && trim(lines[i]).find_first_of("0123456789+-.") == 0; ++i) {
    part.bytes.append(lines[i]).push_back('\n');
  }
  return part;
}

// Trace A is the magnitude and trace B the phase, whatever their columns are titled.
ImpedanceSweep read_hp4294(const DataFile& file, const std::vector<std::string_view>& lines) {
  std::vector<Table> traces;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const std::string line = lower_case(lines[i]);
    if (line.find("measure parameter") != npos && line.find("impedance mag phase (deg)") == npos) {
      throw InputError(file.name + ": expected the measure parameter IMPEDANCE MAG PHASE (DEG), found " +
                       in_quotes(lines[i]));
    }
    if (line.find("frequency") > 1 || line.find("data trace") == npos) continue;
    DataFile part = excerpt(file, lines, i, "frequency\tvalue\tunused");
    part.bytes.erase(0, i);  // the header must come early
    traces.emplace_back(part, std::vector<Column>{frequency_column, {{"value"}, "1"}}).sort_by("frequency");
  }
  if (traces.size() != 2 || traces[0].numbers("frequency") != traces[1].numbers("frequency")) {
    throw InputError(file.name + ": expected traces A and B at the same frequencies");
  }
  ImpedanceSweep sweep{traces[0].numbers("frequency"), {}};
  for (std::size_t i = 0; i < traces[0].rows(); ++i) {
    sweep.impedance.push_back(traces[0].numbers("value")[i] * std::polar(1.0, traces[1].numbers("value")[i] * degree));
  }
  return sweep;
}

}  // namespace

ImpedanceSweep read_impedance_sweep(const DataFile& file) {
  const std::string text = decode_text(file);
  const std::vector<std::string_view> lines = split_lines(text);
  if (is_touchstone(file, lines)) return read_touchstone(file);
  if (lower_case(text).find("data trace real") != npos) return read_hp4294(file, lines);

  const std::vector<Column> polar = {frequency_column,
                                     {{"magnitude", "|z|", "z", "impedance", "mag", "z_mag", "abs"}, "ohm", 0},
                                     {{"phase", "theta", "theta-z", "angle", "z_phase", "\u03B8"}, "deg", -360, 360}};
  const std::vector<Column> cartesian = {
      frequency_column,
      {{"resistance", "r", "rs", "real", "re", "re(z)", "z_real"}, "ohm"},
      {{"reactance", "x", "xs", "imaginary", "imag", "im", "im(z)", "z_imag"}, "ohm"}};
  const bool is_polar = has_columns(file, polar);
  Table table(file, is_polar ? polar : cartesian);
  table.sort_by("frequency");
  ImpedanceSweep sweep{table.numbers("frequency"), {}};
  for (std::size_t i = 0; i < table.rows(); ++i) {
    sweep.impedance.push_back(is_polar ? std::polar(table.numbers("magnitude")[i], table.numbers("phase")[i] * degree)
                                       : std::complex(table.numbers("resistance")[i], table.numbers("reactance")[i]));
  }
  return sweep;
}

bool is_receiver_export(const DataFile& file) {
  return lower_case(decode_text(file)).find("\ny-unit;") != std::string::npos;
}

ReceiverTrace read_receiver_trace(const DataFile& file) {
  const std::string text = decode_text(file);
  const std::vector<std::string_view> lines = split_lines(text);
  DataFile table_file = file;
  std::string x_unit = "Hz";
  std::string y_unit;
  // A receiver gives the units in lines of their own, and its rows after "Values".
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const std::vector<std::string> cells = split_cells(lines[i], ';');
    if (cells.size() < 2) continue;
    const std::string key = lower_case(cells[0]);
    if (key == "x-unit") x_unit = cells[1];
    if (key == "y-unit") y_unit = cells[1];
    if (key != "values" || y_unit.empty()) continue;
    table_file = excerpt(file, lines, i, fmt::format("frequency [{}];level [{}];unused", x_unit, y_unit));
    break;
  }
  const auto columns = [](const std::string& unit) {
    return std::vector<Column>{frequency_column, {{"level", "magnitude", "field", "amplitude"}, unit, -300, 300}};
  };
  const std::string unit = has_columns(table_file, columns("dBuV/m")) ? "dBuV/m" : "dBuV";
  const Table table(table_file, columns(unit));
  return {table.numbers("frequency"), table.numbers("level"), unit};
}

}  // namespace spurcast
