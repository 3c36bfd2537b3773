// Writing a stage's HDF5 file, all but the results' values. docs/results.md describes the format.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "pipeline/plan/stage.hpp"

namespace spurcast {

// In seconds. The first four are summed over the ranks.
struct Timing {
  double compute = 0;
  double wait = 0;
  double input = 0;
  double output = 0;
  double wall = 0;
  double serial = 0;  // the part of `wall` that no number of ranks would shorten
  int ranks = 1;
};

// The axes, the attributes, the drawn values, and room for every kept result. Returns their offsets, as in FileIndex.
std::vector<std::uint64_t> create_stage_file(const Stage& stage, const std::filesystem::path& path,
                                             const std::string& program_version);

// Adds what is known only once the results are complete and the stage has concluded.
void finish_stage_file(const Stage& stage, const std::filesystem::path& path, const Timing& timing);

// A little above the file's size.
double stage_file_bytes(const Stage& stage);

}  // namespace spurcast
