// Tables that describe a transponder's front end, as measured on a bench. Voltages are peak, angles are in degrees,
// and the rest is SI. All readers throw InputError.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "pipeline/formats/data_file.hpp"

namespace spurcast {

// The parallel R and C at two or more ascending voltages.
struct LoadRows {
  std::vector<double> voltage;
  std::vector<double> resistance;
  std::vector<double> capacitance;
};

LoadRows read_load_rows(const DataFile& file);

struct SpurRow {
  double amplitude;  // the source's
  double harmonic;   // a whole number
  double power;      // dBm at the analyser
  double phase;
};

// In the file's order. No two rows have the same amplitude and harmonic.
std::vector<SpurRow> read_spur_rows(const DataFile& file, int highest_harmonic);

// One null of the compensation bench.
struct CompensationRow {
  double generator_voltage;
  double compensation_voltage;
  double compensation_phase;
  std::optional<double> range_resistance;
  std::optional<double> unbalance;  // dBm
};

struct ImpedanceRow {
  double voltage;
  double magnitude;
  double angle;
};

// A file holds one of the two kinds of rows.
struct ReadingRows {
  std::vector<CompensationRow> compensations;
  std::vector<ImpedanceRow> impedances;
  std::vector<std::string> where;  // "row 3 (line 5)" for each row, for a message
};

ReadingRows read_reading_rows(const DataFile& file);

}  // namespace spurcast
