#include "pipeline/formats/bench_files.hpp"

#include <cmath>
#include <map>
#include <utility>

#include "pipeline/formats/header.hpp"
#include "pipeline/formats/table.hpp"

namespace spurcast {
namespace {

// "rms" is no qualifier here, so a column of rms voltages is refused rather than taken for peak values.
Column peak_voltage(std::vector<std::string> names, double least) {
  return {.names = std::move(names),
          .unit = "V",
          .min = least,
          .max = 1e5,
          .qualifiers = "peak p amplitude voltage load input"};
}

Layout compensation_columns() {
  return {peak_voltage({"generator_voltage", "u1"}, 1e-9),
          peak_voltage({"compensation_voltage", "u2"}, 1e-12),
          {.names = {"compensation_phase", "phi2", "phase"}, .unit = "deg", .min = -360, .max = 360},
          {.names = {"range_resistance", "r_rng"}, .unit = "ohm", .min = 0, .max = 1e9, .required = false},
          {.names = {"unbalance", "ub"}, .unit = "dBm", .min = -300, .max = 60, .required = false}};
}

Layout impedance_columns() {
  return {peak_voltage({"voltage", "amplitude", "u", "v"}, 0),
          {.names = {"impedance", "z", "magnitude"},
           .unit = "ohm",
           .min = 1e-6,
           .max = 1e15,
           .qualifiers = "impedance magnitude"},
          {.names = {"angle", "phase"}, .unit = "deg", .min = -180, .max = 180, .qualifiers = "impedance"}};
}

}  // namespace

LoadRows read_load_rows(const DataFile& file) {
  Table table(
      file,
      {peak_voltage({"voltage", "amplitude", "u", "v"}, 0),
       {.names = {"resistance", "r"}, .unit = "ohm", .min = 1e-3, .max = 1e15, .qualifiers = "parallel load input"},
       {.names = {"capacitance", "c"}, .unit = "F", .min = 0, .max = 1e-3, .qualifiers = "parallel load input"}},
      Gaps::skip_row);
  if (table.rows() < 2) table.refuse(0, "this is the only row, and a load's table needs two or more");
  table.sort_by("voltage");
  return {table.numbers("voltage"), table.numbers("resistance"), table.numbers("capacitance")};
}

std::vector<SpurRow> read_spur_rows(const DataFile& file, int highest_harmonic) {
  Column amplitude = peak_voltage({"amplitude", "voltage"}, 1e-9);
  amplitude.qualifiers = "peak amplitude voltage source generator";
  const Table table(file,
                    {amplitude,
                     {.names = {"harmonic", "n", "order"},
                      .unit = "1",
                      .min = 1,
                      .max = static_cast<double>(highest_harmonic),
                      .qualifiers = "harmonic number no"},
                     {.names = {"power", "level"}, .unit = "dBm", .min = -300, .max = 60, .qualifiers = "spur level"},
                     {.names = {"phase", "angle"}, .unit = "deg", .min = -720, .max = 720, .qualifiers = "spur"}});
  std::vector<SpurRow> spurs;
  std::map<std::pair<double, double>, std::size_t> seen;
  for (std::size_t i = 0; i < table.rows(); ++i) {
    const SpurRow spur{table.numbers("amplitude")[i], table.numbers("harmonic")[i], table.numbers("power")[i],
                       table.numbers("phase")[i]};
    if (spur.harmonic != std::round(spur.harmonic)) table.refuse(i, "expected a whole number as the harmonic");
    const auto entry = seen.emplace(std::pair(spur.amplitude, spur.harmonic), i);
    if (!entry.second) table.refuse(i, "this amplitude and harmonic are also in " + table.where(entry.first->second));
    spurs.push_back(spur);
  }
  return spurs;
}

ReadingRows read_reading_rows(const DataFile& file) {
  const Sheet sheet(file);
  const std::vector<Layout> layouts = {impedance_columns(), compensation_columns()};
  const bool has_impedances = find_header(sheet, layouts[0]).fault.empty();
  const Table table(sheet, layouts[has_impedances ? 0 : best_layout(sheet, layouts)]);
  ReadingRows rows;
  for (std::size_t i = 0; i < table.rows(); ++i) {
    const auto at = [&](std::string_view column) { return table.numbers(column)[i]; };
    const auto if_given = [&](std::string_view column) {
      return table.has(column) ? std::optional(at(column)) : std::nullopt;
    };
    rows.where.push_back(table.where(i));
    if (has_impedances) {
      rows.impedances.push_back({at("voltage"), at("impedance"), at("angle")});
    } else {
      rows.compensations.push_back({at("generator_voltage"), at("compensation_voltage"), at("compensation_phase"),
                                    if_given("range_resistance"), if_given("unbalance")});
    }
  }
  return rows;
}

}  // namespace spurcast
