// Writing a stage's HDF5 file, all but the results' values. docs/results.md describes the format.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

#include "pipeline/plan/stage.hpp"

namespace spurcast {

// Seconds, summed over the ranks.
struct Timing {
  double compute = 0;
  double wait = 0;
  double input = 0;
  double output = 0;
};

// The axes, the attributes, the drawn values, and room for every result.
void create_stage_file(const Stage& stage, const std::filesystem::path& path, const std::string& program_version);

void record_timing(const std::filesystem::path& path, const Timing& timing, double wall_seconds, int ranks);

// A little above the file's size.
double stage_file_bytes(const Stage& stage);

}  // namespace spurcast
