// Levels over frequency: antenna factors, and the traces of spectrum analysers and EMI receivers.
// All readers throw InputError.
#pragma once

#include <string>
#include <vector>

#include "pipeline/formats/data_file.hpp"

namespace spurcast {

// Frequencies are in Hz, above 0, and strictly ascending.
struct LevelRows {
  std::vector<double> frequency;
  std::vector<double> level;
  std::string unit;
};

// In dB/m, with two rows or more.
LevelRows read_antenna_factor(const DataFile& file);

// In `unit`, which is dBuV or dBuA, with two rows or more. dBm is taken to be measured in 50 ohm.
LevelRows read_spectrum(const DataFile& file, const std::string& unit);

// In dBuV/m, with two rows or more.
LevelRows read_field_levels(const DataFile& file);

// In dBuV/m, or in dBuV where the file has the receiver's input.
LevelRows read_receiver_trace(const DataFile& file);

}  // namespace spurcast
