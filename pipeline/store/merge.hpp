// Copies a stage's blocks into its HDF5 file: each rank reads some of the block files and writes through parallel HDF5.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "pipeline/run/ranks.hpp"
#include "pipeline/store/journal.hpp"

namespace spurcast {

// Both are collective, and return a mark for each block: 1 where it was found whole. A request to stop ends them early.
std::vector<std::uint8_t> find_blocks(const Ranks& ranks, const BlockLayout& layout,
                                      const std::vector<std::string>& block_files);

// `path` is a file from create_stage_file.
std::vector<std::uint8_t> merge_blocks(const Ranks& ranks, const BlockLayout& layout,
                                       const std::vector<std::string>& block_files, const std::filesystem::path& path,
                                       Reasons& reasons);

}  // namespace spurcast
