// A customer's own limits on the radiated field.
#pragma once

#include <string>
#include <vector>

#include "pipeline/formats/data_file.hpp"

namespace spurcast {

// A band in Hz, and its limits in dBuV/m. A detector without a limit has NaN, and one at least has a limit.
struct LimitRow {
  std::string name;
  double from;
  double to;
  double peak;
  double quasi_peak;
  double average;
};

// In the file's order. Throws InputError.
std::vector<LimitRow> read_limit_rows(const DataFile& file);

}  // namespace spurcast
